/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The variation model gives the size of each part of the gates' variation: what the whole lot
 * shares, what differs from die to die, what is correlated across a die, and what each gate has
 * alone.
 */
#ifndef VFCAL_DESIGN_INFER_VARIATION_MODEL_H
#define VFCAL_DESIGN_INFER_VARIATION_MODEL_H

#include "vfcal-design/infer/suite.h"

enum { PLANE_MEAN, PLANE_X, PLANE_Y, PLANE_TERMS };

/* A smoothness of 0.5 is exponential correlation; the other end is as good as Gaussian. */
#define MATERN_ROUGHEST 0.3
#define MATERN_SMOOTHEST 50

struct variation_model {
	/* The plane that all dies share: its height at the centre in um, then its two slopes. */
	double plane[PLANE_TERMS];
	double die_sd_um;
	double slope_sd; /* of each die's own plane, either way, in um per um */
	double correlated_sd_um, length_um, smoothness; /* a Matern field */
	double random_sd_um;
};

/* Parts of the variance over the gates of a design; they sum to 1. */
struct variance_shares {
	double total_sd_um, die, systematic, correlated, random;
};

/*
 * Where learning starts, and the centre of its priors: the shares of the paper in docs/gates.md
 * (60 % correlated, 20 % random, 20 % from die to die) with a little tilt besides.
 */
struct variation_model variation_model_default(const struct suite *suite, double total_um);

struct variance_shares variation_model_shares(const struct variation_model *model,
					      const struct suite *suite);

/* The part of the correlated variance that lies in waves shorter than 2 pi / @wave_per_um. */
double variation_model_tail(const struct variation_model *model, double wave_per_um);

#endif
