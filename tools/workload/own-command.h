/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Run the owner's own workload, such as stress-ng. Its line is split at blanks and run with no
 * shell. It reports a wrong result by its exit status.
 */
#ifndef VFCAL_WORKLOAD_OWN_COMMAND_H
#define VFCAL_WORKLOAD_OWN_COMMAND_H

#include <sched.h>
#include <stdbool.h>
#include <sys/types.h>

#include "base/message.h"

#define OWN_COMMAND_BYTES 512

struct own_command {
	const char *line;
	const char *directory; /* to run in */
	cpu_set_t cpus;

	/* Private. */
	pid_t pid;
	bool dismissed;
};

/* Refuse a line that would not do what it does in a shell. */
int own_command_validate(const char *line, struct message *msg);

/*
 * Start the command, and start it again each time that it succeeds. Returns -EAGAIN while it runs,
 * 0 once it has been dismissed and has gone, and -EBADE if it has failed.
 */
int own_command_check(struct own_command *command, struct message *msg);
/* Interrupt it, as Ctrl-C would. Dying of that is no failure. */
void own_command_dismiss(struct own_command *command);
void own_command_kill(struct own_command *command);

#endif
