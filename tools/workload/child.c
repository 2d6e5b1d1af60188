// SPDX-License-Identifier: GPL-2.0-only
#include "workload/child.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

pid_t child_fork(const cpu_set_t *cpus, struct message *msg)
{
	/* The kernel reads a limit of 1 as "no core", even where cores go to a program. */
	static const struct rlimit no_core = { 1, 1 };
	pid_t parent = getpid(), pid = fork();
	int err;

	if (pid < 0)
		return message_errno(msg, "cannot start a workload");
	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		setrlimit(RLIMIT_CORE, &no_core);
		if (getppid() != parent)
			_exit(1);
		/* Whichever of the two comes first does it. */
		sched_setaffinity(0, sizeof(*cpus), cpus);
		return 0;
	}
	if (!sched_setaffinity(pid, sizeof(*cpus), cpus))
		return pid;
	err = errno;
	kill(pid, SIGKILL);
	waitpid(pid, NULL, 0);
	return message_fail(
		msg, -err,
		"cannot run on each of the domain's CPUs; bring them all online, and leave any cpuset");
}

int child_describe_end(const char *who, int status, struct message *msg)
{
	if (WIFSIGNALED(status))
		return message_fail(msg, -EBADE, "%s died of a signal (%s)", who,
				    strsignal(WTERMSIG(status)));
	return message_fail(msg, -EBADE, "%s exited with %d", who, WEXITSTATUS(status));
}
