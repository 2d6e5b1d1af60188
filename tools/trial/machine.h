/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These are the calls by which a trial takes hold of the whole machine. They are made nowhere else,
 * and machine_open() is the only way to the real ones.
 */
#ifndef VFCAL_TRIAL_MACHINE_H
#define VFCAL_TRIAL_MACHINE_H

#include <stdbool.h>
#include <sys/types.h>

#include "base/message.h"

/* Each returns -errno. */
struct machine_calls {
	/* These two return a descriptor. The second copies one from another process. */
	int (*open_watchdog)(const char *path);
	int (*borrow_watchdog)(pid_t holder, int its_fd);
	int (*control_watchdog)(int fd, unsigned long request, int *value);
	/* @fd is any file of the file system. */
	int (*freeze)(int fd, bool frozen);
	int (*make_read_only)(int fd, bool read_only);
	int (*swap)(const char *path, bool on, int priority);
	/* Run ahead of other tasks, and stay in memory. */
	void (*take_precedence)(void);
	/* At once, and with no sync. */
	int (*restart)(void);
};

struct machine {
	const char *root; /* empty, or a folder that stands for "/" */
	const struct machine_calls *calls;
};

/* It fails under another @root, in a container, and for a user other than root. */
int machine_open(struct machine *machine, const char *root, struct message *msg);

#endif
