/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These functions draw one die's variation for each gate, in units of the total standard
 * deviation. It is the sum of a die-to-die offset, a tilt, a spatially correlated field, and a
 * part that is independent for each gate.
 */
#ifndef VFCAL_DESIGN_PROCESS_SPATIAL_VARIATION_H
#define VFCAL_DESIGN_PROCESS_SPATIAL_VARIATION_H

#include "base/rng.h"
#include "vfcal-design/process/placement.h"
#include "vfcal-design/process/technology.h"

/* What neighbours share: the die's offset, its tilt and the smooth field. */
void variation_regional(const struct technology *technology, const struct placement *placement,
			struct rng *rng, double *variation);
/* Add what each gate has alone. Times length_sd_um, the sum is a gate's variation in um. */
void variation_add_random(const struct technology *technology, const struct placement *placement,
			  struct rng *rng, double *variation);

#endif
