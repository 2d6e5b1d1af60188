// SPDX-License-Identifier: GPL-2.0-only
#include "trial/keeper.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"

#define DISMISSED (-1)

static _Noreturn void keep(const struct machine *machine, int fd, int within_ms)
{
	struct pollfd parent = { fd, POLLIN };
	sigset_t all;

	/* What is sent to the parent's terminal or process group must not end the keeper too. */
	setsid();
	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, NULL);
	machine->calls->take_precedence();
	while (poll(&parent, 1, within_ms) > 0 &&
	       read(fd, &within_ms, sizeof(within_ms)) == sizeof(within_ms))
		if (within_ms == DISMISSED)
			_exit(0);
	machine->calls->restart();
	_exit(1);
}

int keeper_start(struct keeper *keeper, const struct machine *machine, double within_s,
		 struct message *msg)
{
	int ends[2], err = 0;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
		return message_errno(msg, "cannot start the trial's keeper");
	*keeper = (struct keeper){ fork(), ends[0] };
	if (keeper->pid <= 0)
		file_close_fd(&keeper->fd);
	if (!keeper->pid)
		keep(machine, ends[1], (int)(1e3 * within_s));
	if (keeper->pid < 0)
		err = message_errno(msg, "cannot start the trial's keeper");
	close(ends[1]);
	return err;
}

static void tell(const struct keeper *keeper, int within_ms)
{
	send(keeper->fd, &within_ms, sizeof(within_ms), MSG_NOSIGNAL);
}

void keeper_expect(const struct keeper *keeper, double within_s)
{
	tell(keeper, (int)(1e3 * within_s));
}

void keeper_dismiss(struct keeper *keeper)
{
	tell(keeper, DISMISSED);
	file_close_fd(&keeper->fd);
	waitpid(keeper->pid, NULL, 0);
}
