/* SPDX-License-Identifier: GPL-2.0-only */
/* A file that is written to memory, and then replaces the old one whole. */
#ifndef VFCAL_BASE_MEMFILE_H
#define VFCAL_BASE_MEMFILE_H

#include <stdio.h>

#include "base/message.h"

struct draft {
	FILE *out;
	char *text;
	size_t length;
};

/* Returns the stream to write to. @draft must not move until it is closed. */
FILE *draft_open(struct draft *draft);
/* Close the stream, and return the text for the caller to free. */
char *draft_close(struct draft *draft);
/* Close the stream and save it as @name in @folder, or as @name if @folder is NULL. */
int draft_save(struct draft *draft, const char *folder, const char *name, struct diag *diag);

#endif
