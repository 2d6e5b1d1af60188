/* SPDX-License-Identifier: GPL-2.0-only */
/* A spool is written once, and read anywhere. A large one goes to a temporary file. */
#ifndef VFCAL_IO_SPOOL_H
#define VFCAL_IO_SPOOL_H

#include <stddef.h>
#include <stdint.h>

#include "base/message.h"

#define SPOOL_FILE "a temporary file in $TMPDIR or /tmp"

/* It starts zeroed. */
struct spool {
	int fd; /* once @n_flushed is not zero */
	uint64_t n_flushed, size;
	unsigned char *tail; /* the bytes after those */
	unsigned char *block; /* those of the file that were read last */
	uint64_t block_start, block_end;
};

int spool_write(struct spool *spool, const void *data, size_t size, struct message *msg);
int spool_read(struct spool *spool, uint64_t offset, void *data, size_t size, struct message *msg);
void spool_free(struct spool *spool);

/* The descriptor of a new file with no name, or an error. */
int spool_open_temporary(struct message *msg);

#endif
