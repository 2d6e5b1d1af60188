// SPDX-License-Identifier: GPL-2.0-only
#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "base/util.h"

/* A spool up to this size needs no file. */
#define MEMORY_BYTES ((size_t)4 << 20)
/* A larger one is written in pieces that stay in the processor's cache. */
#define PIECE_BYTES ((size_t)64 << 10)
/* Enough for a few parts, and little enough to be read in vain. */
#define BLOCK_BYTES 8192

int spool_open_temporary(struct message *msg)
{
	char *path = xasprintf("%s/vfcal-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	int fd = mkostemp(path, O_CLOEXEC);

	if (fd < 0)
		fd = message_errno(msg, SPOOL_FILE);
	else
		unlink(path);
	free(path);
	return fd;
}

static int flush(struct spool *spool, struct message *msg)
{
	size_t size = spool->size - spool->n_flushed;

	if (!spool->n_flushed)
		spool->fd = spool_open_temporary(msg);
	if (spool->fd < 0)
		return spool->fd;
	spool->n_flushed = spool->size;
	for (size_t done = 0; done < size;) {
		ssize_t n = write(spool->fd, spool->tail + done, size - done);

		if (n < 0)
			return message_errno(msg, SPOOL_FILE);
		done += n;
	}
	return 0;
}

int spool_write(struct spool *spool, const void *data, size_t size, struct message *msg)
{
	int err = 0;

	if (!spool->tail)
		spool->tail = xcalloc(1, MEMORY_BYTES);
	while (!err && size) {
		size_t room = spool->n_flushed ? PIECE_BYTES : MEMORY_BYTES;
		size_t used = spool->size - spool->n_flushed, n = MIN(size, room - used);

		memcpy(spool->tail + used, data, n);
		data = (const char *)data + n;
		size -= n;
		spool->size += n;
		if (used + n == room)
			err = flush(spool, msg);
	}
	return err;
}

static int read_file(const struct spool *spool, uint64_t offset, void *data, size_t size,
		     struct message *msg)
{
	for (size_t done = 0; done < size;) {
		ssize_t n = pread(spool->fd, (char *)data + done, size - done,
				  (off_t)(offset + done));

		if (n <= 0)
			return message_errno(msg, SPOOL_FILE);
		done += n;
	}
	return 0;
}

/* Small reads mostly follow each other, so one system call serves several. */
static int read_ahead(struct spool *spool, uint64_t offset, void *data, size_t size,
		      struct message *msg)
{
	if (offset < spool->block_start || offset + size > spool->block_end) {
		size_t n = MIN(BLOCK_BYTES, spool->n_flushed - offset);
		int err;

		if (!spool->block)
			spool->block = xcalloc(1, BLOCK_BYTES);
		err = read_file(spool, offset, spool->block, n, msg);
		spool->block_start = offset;
		spool->block_end = err ? offset : offset + n;
		if (err)
			return err;
	}
	memcpy(data, spool->block + (offset - spool->block_start), size);
	return 0;
}

int spool_read(struct spool *spool, uint64_t offset, void *data, size_t size, struct message *msg)
{
	size_t n = offset < spool->n_flushed ? MIN(size, spool->n_flushed - offset) : 0;

	if (size > n)
		memcpy((char *)data + n, spool->tail + (offset + n - spool->n_flushed), size - n);
	if (!n)
		return 0;
	return n < BLOCK_BYTES ? read_ahead(spool, offset, data, n, msg) :
				 read_file(spool, offset, data, n, msg);
}

void spool_free(struct spool *spool)
{
	if (spool->n_flushed)
		close(spool->fd);
	free(spool->tail);
	free(spool->block);
	*spool = (struct spool){};
}
