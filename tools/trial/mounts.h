/* SPDX-License-Identifier: GPL-2.0-only */
/* List the machine's mounts, and say which of them can write to something that outlives a reset. */
#ifndef VFCAL_TRIAL_MOUNTS_H
#define VFCAL_TRIAL_MOUNTS_H

#include <stdbool.h>
#include <stddef.h>

#include "base/message.h"

struct mount_entry {
	const char *id, *parent_id;
	const char *device; /* "MAJOR:MINOR", which all mounts of one file system share */
	const char *path, *type;
	bool writes_storage;
	bool covered; /* its path leads to another mount */
};

struct mounts {
	size_t n;
	struct mount_entry *at; /* in the order of their mounting */
	char *text;
};

/* Call mounts_free() whatever it returns. */
int mounts_read(struct mounts *mounts, const char *root, struct message *msg);
void mounts_free(struct mounts *mounts);

/* In /proc, a blank or a backslash in a path is written as three octal digits. */
char *proc_unescape(char *path);

#endif
