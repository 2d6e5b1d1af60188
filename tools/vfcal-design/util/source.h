/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These functions read a whole text file, such as a netlist or a library, and report errors by its
 * name and line. The file may be gzipped, be in UTF-16, or have Windows line ends.
 */
#ifndef VFCAL_DESIGN_UTIL_SOURCE_H
#define VFCAL_DESIGN_UTIL_SOURCE_H

#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>

#include "base/message.h"

#define SOURCE_MAX_BYTES (512 << 20)

/* @text has '\n' for line ends and no NUL before its end. The caller frees it. */
int source_read(const char *path, char **text, struct message *msg);

/* Whether @path ends in @suffix, in either case, with or without ".gz". */
bool source_is(const char *path, const char *suffix);

/* Move a lexer's position @at forward to @to, and count in @line the line ends that it passes. */
static inline void source_advance(const char **at, unsigned int *line, const char *to)
{
	for (; *at < to; ++*at)
		*line += **at == '\n';
}

void source_vset_error(struct message *msg, const char *file, unsigned int line, const char *format,
		       va_list args) __attribute__((format(printf, 4, 0)));
void source_set_error(struct message *msg, const char *file, unsigned int line, const char *format,
		      ...) __attribute__((format(printf, 4, 5)));
/* Set "file:line: message", without the line if that is 0. */
#define source_fail(...) (source_set_error(__VA_ARGS__), -EINVAL)

#endif
