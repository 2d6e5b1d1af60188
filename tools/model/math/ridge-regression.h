/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is ridge regression over a lot's chips, with leave-one-out errors. The caller states the
 * noise of each feature, and that sets the ridge penalty. One factorisation of the features serves
 * any number of targets.
 */
#ifndef VFCAL_MODEL_MATH_RIDGE_REGRESSION_H
#define VFCAL_MODEL_MATH_RIDGE_REGRESSION_H

#include <stddef.h>

struct prediction {
	double value;
	double sd; /* from chips left out of the fit, the noise, and the chip's distance */
};

struct regression {
	size_t n_chips, n_features;
	double *columns; /* [feature][chip], zero at first; the caller's to fill */
	double *means, *factor, *inflation, *chip, *work;
	double usual_leverage;
};

void regression_init(struct regression *regression, size_t n_chips, size_t n_features);
void regression_free(struct regression *regression);

static inline double *regression_column(const struct regression *regression, size_t feature)
{
	return regression->columns + feature * regression->n_chips;
}

/* Noise of one feature, and noise that moves all features together by @sds. */
void regression_noise(struct regression *regression, size_t feature, double sd);
void regression_shared_noise(struct regression *regression, const double *sds);

/* Call once columns and noise are in. It centres the columns. Each feature needs some noise. */
void regression_factor(struct regression *regression);
/* Rescale a change of the features, in place, to independent standard deviations of the lot. */
void regression_whiten(const struct regression *regression, double *change);

/* Choose the chip to predict for. Returns its Mahalanobis distance from the lot. */
double regression_set_chip(struct regression *regression, const double *features);
/* @targets has a value for each chip of the lot. */
struct prediction regression_predict(const struct regression *regression, const double *targets);

/*
 * For many chips: a target is the returned value plus the features times @coefficients. A residual
 * counts only up to @clip (Huber's loss). @errors gets each lot chip's estimate less its target,
 * with that chip left out.
 */
double regression_solve(struct regression *regression, const double *targets, double clip,
			double *coefficients, double *errors);

#endif
