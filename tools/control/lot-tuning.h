/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Predict from a lot what tuning a board would have found when it was new. The result fades as a
 * real tuning does, so the guards for wear, temperature and what workloads miss are the same ones.
 */
#ifndef VFCAL_CONTROL_LOT_TUNING_H
#define VFCAL_CONTROL_LOT_TUNING_H

#include "control/tuning.h"
#include "model/fmax/vmin.h"

/* @vmin is from ring_vmin_estimate(). This replaces the tunings, and leaves their odometer. */
void tunings_from_lot(struct tunings *predicted, const struct vmin_table *vmin,
		      const struct profile *profile, const struct domain *domain);

#endif
