// SPDX-License-Identifier: GPL-2.0-only
#include "workload/own-command.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "workload/child.h"

#define BLANKS " \t"
/* A shell's conventions. */
#define EXIT_NOT_FOUND 127
#define EXIT_INTERRUPTED (128 + SIGINT)

int own_command_validate(const char *line, struct message *msg)
{
	const char *program = line + strspn(line, BLANKS);
	const char *special = strpbrk(line, "\"'\\`$|&;<>*\n");

	if (!*program)
		return message_fail(msg, -EINVAL, "it is empty");
	if (strlen(line) >= OWN_COMMAND_BYTES)
		return message_fail(msg, -E2BIG, "it is over %d bytes long; put it in a script",
				    OWN_COMMAND_BYTES - 1);
	if (special)
		return message_fail(
			msg, -EINVAL,
			"no shell runs it, so '%c' would mean nothing; put it in a script",
			*special == '\n' ? ';' : *special);
	if (*program != '/' && memchr(program, '/', strcspn(program, BLANKS)))
		return message_fail(msg, -EINVAL,
				    "it runs in another folder; give the program's whole path");
	return 0;
}

static _Noreturn void execute(const struct own_command *command)
{
	char line[OWN_COMMAND_BYTES], *words[OWN_COMMAND_BYTES / 2 + 1], *rest;
	int null_fd = open("/dev/null", O_RDWR | O_CLOEXEC);
	size_t n = 0;
	sigset_t none;

	snprintf(line, sizeof(line), "%s", command->line);
	while ((words[n] = strtok_r(n ? NULL : line, BLANKS, &rest)))
		n++;
	setpgid(0, 0);
	/* Its output might go to a file, and that would hold it up until the trial ends. */
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		dup2(null_fd, fd);
	signal(SIGINT, SIG_DFL);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	if (n && !chdir(command->directory))
		execvp(words[0], words);
	_exit(EXIT_NOT_FOUND);
}

static int start(struct own_command *command, struct message *msg)
{
	pid_t pid = child_fork(&command->cpus, msg);

	if (pid < 0)
		return pid;
	if (!pid)
		execute(command);
	setpgid(pid, pid);
	command->pid = pid;
	return -EAGAIN;
}

static bool was_interrupted(int status)
{
	return WIFSIGNALED(status) ? WTERMSIG(status) == SIGINT :
				     WEXITSTATUS(status) == EXIT_INTERRUPTED;
}

/* Until the leader is reaped, no other process can have the group's number. */
static int reap(struct own_command *command)
{
	int status = 0;

	kill(-command->pid, SIGKILL);
	waitpid(command->pid, &status, 0);
	command->pid = 0;
	return status;
}

int own_command_check(struct own_command *command, struct message *msg)
{
	siginfo_t end = {};

	if (command->pid) {
		int status;

		waitid(P_PID, command->pid, &end, WEXITED | WNOHANG | WNOWAIT);
		if (!end.si_pid)
			return -EAGAIN;
		status = reap(command);
		if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NOT_FOUND)
			return message_fail(msg, -EBADE, "your command cannot be found or run");
		if (status && !(command->dismissed && was_interrupted(status)))
			return child_describe_end("your command", status, msg);
	}
	return command->dismissed ? 0 : start(command, msg);
}

void own_command_dismiss(struct own_command *command)
{
	command->dismissed = true;
	if (command->pid)
		kill(-command->pid, SIGINT);
}

void own_command_kill(struct own_command *command)
{
	/* It may be waiting for frozen storage, so it cannot be waited for. */
	if (command->pid)
		kill(-command->pid, SIGKILL);
	command->pid = 0;
}
