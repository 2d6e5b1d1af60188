/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A memfile is a stream that is written to memory, so that it can replace a file on disk in one
 * step.
 */
#ifndef VFCAL_BASE_MEMFILE_H
#define VFCAL_BASE_MEMFILE_H

#include <stdio.h>

#include "base/message.h"

struct memfile {
	FILE *out;
	char *text;
	size_t length;
};

/* Returns the stream to write to. @memfile must not move until it is closed. */
FILE *memfile_open(struct memfile *memfile);
/* Close the stream, and return the text for the caller to free. */
char *memfile_close(struct memfile *memfile);
/* Close the stream and save it as @name in @folder, or as @name if @folder is NULL. */
int memfile_save(struct memfile *memfile, const char *folder, const char *name,
		 struct message *msg);

#endif
