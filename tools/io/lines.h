/* SPDX-License-Identifier: GPL-2.0-only */
/* Read a text file line by line as UTF-8, whatever encoding and line ends it was saved with. */
#ifndef VFCAL_IO_LINES_H
#define VFCAL_IO_LINES_H

#include <stddef.h>
#include <stdio.h>

#include "base/message.h"

#define LINES_MAX_BYTES 1048576

struct lines;

/* A @path of "-" is standard input. */
int lines_open(struct lines **lines, const char *path, struct message *msg);
/* Read on from where @file stands. It stays the caller's. */
struct lines *lines_from(FILE *file, const char *name);
void lines_close(struct lines *lines);

/* 1 with the line in @text until the next call, 0 at the end, or an error. */
int lines_next(struct lines *lines, char **text, struct message *msg);

/* Take @text for Latin-1 if it is not UTF-8. It needs room to grow to twice its length. */
void lines_to_utf8(char *text);

/* How messages name @path, which may be "-". */
const char *lines_name_of(const char *path);
const char *lines_name(const struct lines *lines);
size_t lines_number(const struct lines *lines);

#endif
