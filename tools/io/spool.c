// SPDX-License-Identifier: GPL-2.0-only
#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "base/util.h"

#define TAIL_BYTES ((size_t)4 << 20)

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
	if (!spool->n_flushed)
		spool->fd = spool_open_temporary(msg);
	if (spool->fd < 0)
		return spool->fd;
	spool->n_flushed += TAIL_BYTES;
	for (size_t done = 0; done < TAIL_BYTES;) {
		ssize_t n = write(spool->fd, spool->tail + done, TAIL_BYTES - done);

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
		spool->tail = xcalloc(1, TAIL_BYTES);
	while (!err && size) {
		size_t used = spool->size - spool->n_flushed, n = MIN(size, TAIL_BYTES - used);

		memcpy(spool->tail + used, data, n);
		data = (const char *)data + n;
		size -= n;
		spool->size += n;
		if (used + n == TAIL_BYTES)
			err = flush(spool, msg);
	}
	return err;
}

int spool_read(const struct spool *spool, uint64_t offset, void *data, size_t size,
	       struct message *msg)
{
	while (size && offset < spool->n_flushed) {
		ssize_t n = pread(spool->fd, data, MIN(size, spool->n_flushed - offset),
				  (off_t)offset);

		if (n <= 0)
			return message_errno(msg, SPOOL_FILE);
		data = (char *)data + n;
		size -= n;
		offset += n;
	}
	if (size)
		memcpy(data, spool->tail + (offset - spool->n_flushed), size);
	return 0;
}

void spool_free(struct spool *spool)
{
	if (spool->n_flushed)
		close(spool->fd);
	free(spool->tail);
	*spool = (struct spool){};
}
