// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/vectors.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

size_t vectors_add(struct vectors *vectors)
{
	size_t block = vectors->n / LANES, size = vectors->n_bits * sizeof(uint64_t);

	if (vectors->n % LANES == 0) {
		vectors->words = xgrow(vectors->words, block, size ?: 1);
		memset(vectors_block(vectors, block), 0, size);
	}
	return vectors->n++;
}

void vectors_free(struct vectors *vectors)
{
	free(vectors->words);
	*vectors = (struct vectors){};
}
