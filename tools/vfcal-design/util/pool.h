/* SPDX-License-Identifier: GPL-2.0-only */
/* A pool hands out memory in small pieces, and frees all of it at once. */
#ifndef VFCAL_DESIGN_UTIL_POOL_H
#define VFCAL_DESIGN_UTIL_POOL_H

#include <stddef.h>

/* Zeroed, it is an empty pool. */
struct pool {
	struct pool_block *blocks;
	size_t used, size;
};

/* The memory is zeroed. */
void *pool_alloc(struct pool *pool, size_t n, size_t size) __attribute__((returns_nonnull));
void *pool_copy(struct pool *pool, const void *from, size_t n, size_t size)
	__attribute__((returns_nonnull));
char *pool_text(struct pool *pool, const char *text, size_t length)
	__attribute__((returns_nonnull));
char *pool_strdup(struct pool *pool, const char *text) __attribute__((returns_nonnull));
char *pool_printf(struct pool *pool, const char *format, ...)
	__attribute__((format(printf, 2, 3), returns_nonnull));
void pool_free(struct pool *pool);

#endif
