/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The guard band is the gap between an estimate of Fmax and the safe frequency. All frequencies and
 * bands here are logarithms.
 */
#ifndef VFCAL_MODEL_FMAX_GUARD_BAND_H
#define VFCAL_MODEL_FMAX_GUARD_BAND_H

#include "model/fmax/features.h"

struct guard_model {
	const struct profile *profile;
	double sds; /* how many make a band, for a lot of this size */
	double *sd; /* at each point, on the lot's mean chip */
};

/* @errors, as [point][chip], is each estimate less the lot's Fmax, with that chip left out. */
void guard_model_fit(struct guard_model *guard, const struct profile *profile,
		     const double *errors);
void guard_model_free(struct guard_model *guard);

double guard_band(const struct guard_model *guard, const struct chip_features *features,
		  size_t point, double log_fmax);

#endif
