// SPDX-License-Identifier: GPL-2.0-only
#include "tests/support/mock-machine.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/watchdog.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "tests/support/unit.h"

#define OLD_TIMEOUT_S 44

static struct mock_machine *mock;

int mock_machine_note(const char *format, ...)
{
	size_t length = strlen(mock->log);
	char call[256];
	va_list args;

	va_start(args, format);
	vsnprintf(call, sizeof(call), format, args);
	va_end(args);
	if (mock->refused && !strncmp(call, mock->refused, strlen(mock->refused)))
		return mock->refusal;
	snprintf(mock->log + length, sizeof(mock->log) - length, "%s; ", call);
	return 0;
}

static int open_watchdog(const char *path)
{
	return mock_machine_note("open %s", strrchr(path, '/') + 1) ?: open(path, O_WRONLY);
}

static int borrow_watchdog(pid_t holder, int its_fd)
{
	return mock_machine_note("borrow %d %d", holder, its_fd) ?: open("/dev/null", O_WRONLY);
}

static int control_watchdog(int fd, unsigned long request, int *value)
{
	mock->n_fed += request == WDIOC_KEEPALIVE;
	if (request == WDIOC_GETTIMEOUT)
		*value = OLD_TIMEOUT_S;
	if (request == WDIOC_SETTIMEOUT)
		return mock_machine_note("timeout %d", *value);
	return request == WDIOC_SETOPTIONS ? mock_machine_note("disarm") : 0;
}

static int hold(int fd, const char *verb, bool held)
{
	char link[32], path[PATH_MAX] = "";
	const char *below;
	int err;

	snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
	assert_true(readlink(link, path, sizeof(path) - 1) > 0);
	below = strstr(path, mock->root) + strlen(mock->root);
	/* FAT cannot freeze. */
	if (!strcmp(verb, "freeze") && strstr(below, "fat"))
		return -EOPNOTSUPP;
	err = mock_machine_note("%s %s", verb, *below ? below : "/");
	if (!err)
		mock->n_held += held ? 1 : -1;
	return err;
}

static int freeze(int fd, bool frozen)
{
	return hold(fd, frozen ? "freeze" : "thaw", frozen);
}

static int make_read_only(int fd, bool read_only)
{
	return hold(fd, read_only ? "ro" : "rw", read_only);
}

static int swap(const char *path, bool on, int priority)
{
	return on ? mock_machine_note("swapon %s %d", path, priority) :
		    mock_machine_note("swapoff %s", path);
}

static void take_precedence(void)
{
}

static int restart(void)
{
	return mock_machine_note("restart");
}

static char *make_room_for(const char *path)
{
	char *whole = xasprintf("%s/%s", mock->root, path), *slash = strrchr(whole, '/');
	struct message msg;

	*slash = '\0';
	assert_int_equal(file_make_directory(whole, &msg), 0);
	*slash = '/';
	return whole;
}

void mock_machine_put(const char *path, const char *text)
{
	char *whole = make_room_for(path);

	unit_file(whole, text);
	free(whole);
}

void mock_machine_link(const char *path, const char *target)
{
	char *whole = make_room_for(path);

	assert_int_equal(symlink(target, whole), 0);
	free(whole);
}

struct mock_machine *mock_machine_new(void)
{
	static const struct machine_calls calls = {
		open_watchdog, borrow_watchdog, control_watchdog, freeze, make_read_only,
		swap,	       take_precedence, restart,
	};

	mock = mmap(NULL, sizeof(*mock), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	*mock = (struct mock_machine){ { mock->root, &calls }, "mock-root-XXXXXX" };
	assert_non_null(mkdtemp(mock->root));
	mock_machine_put("proc/filesystems", "\text4\nnodev\ttmpfs\n\tvfat\nnodev\tnfs4\n");
	mock_machine_put("proc/self/mountinfo", "20 1 179:2 / / rw shared:1 - ext4 /dev/root rw\n");
	mock_machine_put("proc/sys/kernel/tainted", "4096\n");
	mock_machine_put("dev/watchdog0", "");
	return mock;
}
