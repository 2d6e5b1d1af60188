/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This chooses the seed of the self-test's patterns. The path that they time should be long, and be
 * the same at every corner. The last edge is often a glitch, and one that is swallowed at some
 * corners would make the delay jump where the logic's speed does not.
 */
#ifndef VFCAL_DESIGN_BLOCK_SEED_SEARCH_H
#define VFCAL_DESIGN_BLOCK_SEED_SEARCH_H

#include "vfcal-design/block/open-logic.h"

/* It leaves @logic timed at some corner. */
uint32_t seed_search(struct open_logic *logic, size_t n_patterns);

#endif
