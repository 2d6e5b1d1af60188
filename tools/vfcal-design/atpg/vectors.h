/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Test vectors are rows of bits. They are stored in blocks of 64 rows, so that a block can be
 * simulated at once.
 */
#ifndef VFCAL_DESIGN_ATPG_VECTORS_H
#define VFCAL_DESIGN_ATPG_VECTORS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LANES 64

/* Empty when all but @n_bits is zero. */
struct vectors {
	size_t n_bits, n;
	uint64_t *words; /* [block][bit] */
};

/* Append a row of zeros, and return its number. */
size_t vectors_add(struct vectors *vectors);
void vectors_free(struct vectors *vectors);

static inline size_t vectors_n_blocks(const struct vectors *vectors)
{
	return (vectors->n + LANES - 1) / LANES;
}

static inline uint64_t *vectors_block(const struct vectors *vectors, size_t block)
{
	return vectors->words + block * vectors->n_bits;
}

/* A mask of the first @n lanes, or of all. */
static inline uint64_t first_lanes(size_t n)
{
	return n < LANES ? (UINT64_C(1) << n) - 1 : UINT64_MAX;
}

static inline bool vectors_get(const struct vectors *vectors, size_t row, size_t bit)
{
	return vectors_block(vectors, row / LANES)[bit] >> row % LANES & 1;
}

/* The bit must still be zero. */
static inline void vectors_set(struct vectors *vectors, size_t row, size_t bit, bool value)
{
	vectors_block(vectors, row / LANES)[bit] |= (uint64_t)value << row % LANES;
}

#endif
