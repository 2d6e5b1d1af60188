/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions read a whole file, or replace one atomically and durably. */
#ifndef VFCAL_BASE_FILE_H
#define VFCAL_BASE_FILE_H

#include <stddef.h>

#include "base/message.h"

/* Read up to @max_bytes into a NUL-ended buffer for the caller to free. */
int file_read(const char *path, size_t max_bytes, char **text, size_t *length, struct message *msg);

/* After a crash or an error, @path holds either its old contents or all of the new. */
int file_replace(const char *path, const char *text, struct message *msg);
int file_replace_bytes(const char *path, const void *data, size_t length, struct message *msg);

/* Remove what crashes have left of replacements of @path. Nobody may be replacing it now. */
void file_remove_stale(const char *path);

/* Create a directory and its parents, as needed. */
int file_make_directory(const char *path, struct message *msg);

/* Close *@fd unless it is negative, and make it so. */
void file_close_fd(int *fd);

#endif
