// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/compaction.h"

#include <stdlib.h>

#include "base/util.h"

/* Simulating a block twice costs less than keeping every fault's word for every block. */
static void simulate_block(uint64_t *detectors, const struct vectors *vectors, size_t block,
			   const struct fault_list *faults, struct fault_sim *sim)
{
	uint64_t used = first_lanes(vectors->n - block * LANES);

	fault_sim_load(sim, vectors_block(vectors, block));
	for (size_t i = 0; i < faults->n; i++)
		detectors[i] = fault_sim_detects(sim, &faults->list[i]) & used;
}

static bool drop_if_spare(uint32_t *counts, const uint64_t *detectors, size_t n_faults, size_t lane)
{
	for (size_t i = 0; i < n_faults; i++)
		if (detectors[i] >> lane & 1 && counts[i] == 1)
			return false;
	for (size_t i = 0; i < n_faults; i++)
		counts[i] -= detectors[i] >> lane & 1;
	return true;
}

void compact_vectors(struct vectors *vectors, const struct fault_list *faults,
		     struct fault_sim *sim)
{
	uint64_t *detectors = xcalloc(faults->n, sizeof(uint64_t));
	uint32_t *counts = xcalloc(faults->n, sizeof(uint32_t));
	struct vectors kept = { .n_bits = vectors->n_bits };

	for (size_t block = 0; block < vectors_n_blocks(vectors); block++) {
		simulate_block(detectors, vectors, block, faults, sim);
		for (size_t i = 0; i < faults->n; i++)
			counts[i] += __builtin_popcountll(detectors[i]);
	}
	for (size_t row = 0; row < vectors->n; row++) {
		if (row % LANES == 0)
			simulate_block(detectors, vectors, row / LANES, faults, sim);
		if (drop_if_spare(counts, detectors, faults->n, row % LANES))
			continue;
		vectors_add(&kept);
		for (size_t bit = 0; bit < kept.n_bits; bit++)
			vectors_set(&kept, kept.n - 1, bit, vectors_get(vectors, row, bit));
	}
	vectors_free(vectors);
	*vectors = kept;
	free(detectors);
	free(counts);
}
