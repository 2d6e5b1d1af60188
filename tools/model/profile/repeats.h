/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Find chips that are in a lot more than once, under other names. Left in, each would predict its
 * copies, and the guard band would shrink.
 */
#ifndef VFCAL_MODEL_PROFILE_REPEATS_H
#define VFCAL_MODEL_PROFILE_REPEATS_H

#include "model/profile/lot.h"

/* The lot's holes must be filled. Marks one of each set of copies in @keep, and counts the rest. */
size_t repeats_find(const struct lot *lot, bool *keep);

#endif
