// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/pool.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

#define BLOCK_BYTES 65536

struct pool_block {
	struct pool_block *next;
	double words[];
};

void *pool_alloc(struct pool *pool, size_t n, size_t size)
{
	size_t words = (n * size + sizeof(double) - 1) / sizeof(double);

	if (!pool->blocks || words > pool->size - pool->used) {
		struct pool_block *block;

		pool->size = words + BLOCK_BYTES / sizeof(double);
		pool->used = 0;
		block = xcalloc(1, sizeof(*block) + pool->size * sizeof(double));
		block->next = pool->blocks;
		pool->blocks = block;
	}
	pool->used += words;
	return pool->blocks->words + pool->used - words;
}

void *pool_copy(struct pool *pool, const void *from, size_t n, size_t size)
{
	void *copy = pool_alloc(pool, n, size);

	return n ? memcpy(copy, from, n * size) : copy;
}

char *pool_text(struct pool *pool, const char *text, size_t length)
{
	return memcpy(pool_alloc(pool, length + 1, 1), text, length);
}

char *pool_strdup(struct pool *pool, const char *text)
{
	return pool_text(pool, text, strlen(text));
}

char *pool_printf(struct pool *pool, const char *format, ...)
{
	va_list args;
	char *text;
	int length;

	va_start(args, format);
	length = vsnprintf(NULL, 0, format, args);
	va_end(args);
	text = pool_alloc(pool, length + 1, 1);
	va_start(args, format);
	vsnprintf(text, length + 1, format, args);
	va_end(args);
	return text;
}

void pool_free(struct pool *pool)
{
	while (pool->blocks) {
		struct pool_block *next = pool->blocks->next;

		free(pool->blocks);
		pool->blocks = next;
	}
	*pool = (struct pool){};
}
