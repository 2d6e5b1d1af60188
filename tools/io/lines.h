/* SPDX-License-Identifier: GPL-2.0-only */
/* Read a text file line by line as UTF-8, whatever encoding and line ends it was saved with. */
#ifndef VFCAL_IO_LINES_H
#define VFCAL_IO_LINES_H

#include <stddef.h>

#include "base/message.h"

#define LINES_MAX_BYTES 65536

struct lines;

/* A @path of "-" is standard input. */
int lines_open(struct lines **lines, const char *path, struct message *msg);
void lines_close(struct lines *lines);

/* Call before the first line, to allow lines_rewind(). A pipe is copied to a temporary file. */
int lines_keep(struct lines *lines, struct message *msg);
int lines_rewind(struct lines *lines, struct message *msg);

/* 1 with the line in @text until the next call, 0 at the end, or an error. */
int lines_next(struct lines *lines, char **text, struct message *msg);

/* How messages name @path, which may be "-". */
const char *lines_name_of(const char *path);
const char *lines_name(const struct lines *lines);
size_t lines_number(const struct lines *lines);

#endif
