/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate a board's Fmax and safe frequency at each point of the profile's grid, from one sweep.
 */
#ifndef VFCAL_MODEL_FMAX_FMAX_CURVES_H
#define VFCAL_MODEL_FMAX_FMAX_CURVES_H

#include "model/fmax/vmin.h"

struct fmax_curves {
	struct grid grid;
	double *fmax_mhz, *safe_mhz; /* at each point of the grid; the voltage is the die's */
};

/*
 * The safe frequency allows for @unseen_wear_v beyond the chip's @wear, and for an error of @sigmas
 * standard deviations. It is NAN outside the profile's range.
 */
void fmax_curves_estimate(struct fmax_curves *curves, const struct domain *domain,
			  const struct sweep_fit *fit, const struct wear *wear,
			  double unseen_wear_v, double sigmas);
void fmax_curves_free(struct fmax_curves *curves);

#endif
