/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Find the grid of a lot. Its rows may give the conditions that the tester was set to, those that
 * it measured, or the voltages at which Vmin searches ended.
 */
#ifndef VFCAL_MODEL_PROFILE_SET_POINTS_H
#define VFCAL_MODEL_PROFILE_SET_POINTS_H

#include "base/readings.h"
#include "model/math/grid.h"

/*
 * @scattered is set if the voltages gather round no set points, so that each chip's curves must be
 * resampled. Temperatures that @grid already has are kept. The caller frees @grid, whatever the
 * result.
 */
int set_points_find(struct grid *grid, bool *scattered, const struct readings *lot, size_t n_chips,
		    struct message *msg);

#endif
