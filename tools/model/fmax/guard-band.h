/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The guard band is the gap between an estimate of Fmax and the safe frequency. All frequencies and
 * bands here are logarithms.
 */
#ifndef VFCAL_MODEL_FMAX_GUARD_BAND_H
#define VFCAL_MODEL_FMAX_GUARD_BAND_H

#include "model/fmax/features.h"

/* The stated risk: a guard falls short as rarely as a normal error exceeds this many sds. */
#define GUARD_SIGMAS 4

/* How many of a lot's standard deviations are exceeded as rarely as @sigmas of a normal error. */
double guard_sds(double sigmas, size_t n_chips);
/*
 * The band that takes this @share off Fmax. A large error is one of voltage, in which speed is
 * straight and its logarithm is not, so standard deviations add up as shares of speed.
 */
double guard_for_speed(double share);
/* What a chip that is unlike the lot gets on top. */
double guard_for_mismatch(const struct chip_features *features);

struct guard_model {
	const struct profile *profile;
	double sds; /* how many make a band, for a lot of this size */
	double *sd; /* at each point, on the lot's mean chip */
	double *doubt; /* at each point: the lot's, there and where the chip was read */
};

/* @errors, as [point][chip], is each estimate less the lot's Fmax, with that chip left out. */
void guard_model_fit(struct guard_model *guard, const struct profile *profile,
		     const struct reading_key *keys, size_t n_keys, const double *errors);
void guard_model_free(struct guard_model *guard);

double guard_band(const struct guard_model *guard, const struct chip_features *features,
		  size_t point, double log_fmax);

#endif
