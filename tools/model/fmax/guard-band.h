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

/* How many times as wide a band this lot needs as a large one with the same errors. */
double guard_small_lot_factor(double sigmas, size_t n_chips);
/*
 * The band that takes this @share off Fmax. A large error is one of voltage, in which speed is
 * straight and its logarithm is not, so standard deviations add up as shares of speed.
 */
double guard_for_speed(double share);
/* What a chip that is unlike the lot gets on top. */
double guard_for_mismatch(const struct chip_features *features);

struct guard_model {
	const struct profile *profile;
	double sds; /* how many make a band, for a large lot */
	double student; /* how many times as far out a new chip may lie as in a large lot */
	/* At each point, on the mean chip: the error that the lot shows, and what it may hide. */
	double *seen_sd, *unseen_sd;
	double seen_times, unseen_times; /* how a small lot widens each */
	double *doubt; /* at each point: the lot's, there and where the chip was read */
};

/* @errors, as [point][chip], is each estimate less the lot's Fmax, with that chip left out. */
void guard_model_fit(struct guard_model *guard, const struct profile *profile,
		     const struct reading_key *keys, size_t n_keys, const double *errors,
		     double sigmas);
void guard_model_free(struct guard_model *guard);

/* The band is the sum of these. Only the first is any ground to think that a chip is slow. */
struct guard {
	double error; /* for the estimator's, given a large and complete lot that is like the chip
		       */
	double doubt; /* for what the lot lacks of that */
};

struct guard guard_band(const struct guard_model *guard, const struct chip_features *features,
			size_t point, double log_fmax);

#endif
