/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This chooses the seed of the self-test's patterns. The path that they time should be long, and be
 * the same at every corner. The last edge is often a glitch. One that is swallowed at some corners
 * would make the delay jump where the logic's speed does not, and one that comes long after all
 * other edges would give the search for the delay two answers.
 */
#ifndef VFCAL_DESIGN_BLOCK_SEED_SEARCH_H
#define VFCAL_DESIGN_BLOCK_SEED_SEARCH_H

#include "vfcal-design/block/open-logic.h"

/* It leaves @logic timed at some corner. */
uint32_t seed_search(struct open_logic *logic, size_t n_patterns);

#endif
