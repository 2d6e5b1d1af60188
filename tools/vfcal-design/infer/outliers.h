/* SPDX-License-Identifier: GPL-2.0-only */
/* This finds the measurements that a die's other paths contradict. */
#ifndef VFCAL_DESIGN_INFER_OUTLIERS_H
#define VFCAL_DESIGN_INFER_OUTLIERS_H

#include "vfcal-design/infer/die-batch.h"

/*
 * Mark the die's outliers unused, and take back those that fit after all. Returns whether anything
 * changed, in which case @estimate is no longer valid.
 */
bool outliers_screen(const struct die_batch *batch, struct measured_die *die,
		     struct die_estimate *estimate);

#endif
