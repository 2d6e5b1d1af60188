// SPDX-License-Identifier: GPL-2.0-only
#include "trial/machine.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <linux/mount.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/reboot.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/swap.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "board/sysfs.h"

/* The kernel's PROC_PID_INIT_INO. In any other namespace, reboot() ends only the container. */
#define FIRST_PID_NAMESPACE 0xeffffffcU
#define NICEST (-20)

static int checked(long result)
{
	return result < 0 ? -errno : (int)result;
}

static int open_watchdog(const char *path)
{
	return checked(open(path, O_WRONLY | O_CLOEXEC));
}

static int borrow_watchdog(pid_t holder, int its_fd)
{
	int process = checked(syscall(SYS_pidfd_open, holder, 0)), fd;

	if (process < 0)
		return process;
	fd = checked(syscall(SYS_pidfd_getfd, process, its_fd, 0));
	close(process);
	return fd;
}

static int control_watchdog(int fd, unsigned long request, int *value)
{
	return checked(ioctl(fd, request, value));
}

static int freeze(int fd, bool frozen)
{
	return checked(ioctl(fd, frozen ? FIFREEZE : FITHAW, 0));
}

/* Unlike mount(), this leaves every other option as it is. */
static int make_read_only(int fd, bool read_only)
{
	int context = checked(syscall(SYS_fspick, fd, "", FSPICK_CLOEXEC | FSPICK_EMPTY_PATH));
	int err;

	if (context < 0)
		return context;
	err = checked(syscall(SYS_fsconfig, context, FSCONFIG_SET_FLAG, read_only ? "ro" : "rw",
			      NULL, 0));
	if (!err)
		err = checked(syscall(SYS_fsconfig, context, FSCONFIG_CMD_RECONFIGURE, NULL, NULL,
				      0));
	close(context);
	return err;
}

static int swap(const char *path, bool on, int priority)
{
	if (!on)
		return checked(swapoff(path));
	return checked(swapon(path, priority < 0 ? 0 : SWAP_FLAG_PREFER | priority));
}

static void take_precedence(void)
{
	setpriority(PRIO_PROCESS, 0, NICEST);
	mlockall(MCL_CURRENT);
}

static int restart(void)
{
	reboot(RB_AUTOBOOT);
	return sysfs_write("/proc", "sysrq-trigger", "b") ?: -EIO;
}

int machine_open(struct machine *machine, const char *root, struct message *msg)
{
	static const struct machine_calls real = {
		open_watchdog, borrow_watchdog, control_watchdog, freeze, make_read_only,
		swap,	       take_precedence, restart,
	};
	struct stat namespace;

	*machine = (struct machine){ root };
	if (*root)
		return message_fail(
			msg, -EPERM,
			"under another root than /, a board is only read; tune it from its own system");
	if (geteuid())
		return message_fail(msg, -EACCES, "only root can tune; run this with sudo");
	if (!stat("/proc/self/ns/pid", &namespace) && namespace.st_ino != FIRST_PID_NAMESPACE)
		return message_fail(
			msg, -EPERM,
			"a container cannot restart the board; tune it from its own system");
	machine->calls = &real;
	return 0;
}
