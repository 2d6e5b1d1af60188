/* SPDX-License-Identifier: GPL-2.0-only */
/* Open a file from a tester, unpack it if gzip packed it, and tell its format by its first bytes.
 */
#ifndef VFCAL_IO_TESTER_FILE_H
#define VFCAL_IO_TESTER_FILE_H

#include <stdbool.h>
#include <stdio.h>

#include "base/message.h"

/* Any record of STDF fits. */
#define TESTER_FILE_WINDOW (1 << 18)

struct tester_file {
	const char *name;
	bool is_stdf;
	bool is_cut; /* the compressed stream ended early */
	/* The bytes that have been read and not yet used. */
	unsigned char *next, *end;

	int fd;
	off_t start; /* negative for a pipe */
	struct gzFile_s *gz;
	FILE *text;
	unsigned char window[TESTER_FILE_WINDOW];
};

/* A @path of "-" is standard input. A format that we know and do not read is refused by name. */
int tester_file_open(struct tester_file **file, const char *path, struct message *msg);
void tester_file_close(struct tester_file *file);

/* Read on, until the window is full or the file ends. */
int tester_file_fill(struct tester_file *file, struct message *msg);

/* The whole file, from its start at each call. A pipe or a packed file is first copied. */
int tester_file_text(struct tester_file *file, FILE **text, struct message *msg);

#endif
