/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the Gaussian posterior of a die's per-gate variation, given a set of measured paths. The
 * model has a smooth part, and a fine part that belongs to each gate alone:
 *
 *	variation = basis * weights + fine		excess = A * variation + noise
 *
 * The weights are Gaussian. The fine part is independent from gate to gate, and the noise from path
 * to path. A sparse ridge regression, with ridge = var(noise) / var(fine), eliminates the fine
 * part and leaves a small dense system for the weights. Nothing here depends on the measured
 * values, so dies with the same paths and about the same noise share one posterior.
 */
#ifndef VFCAL_DESIGN_INFER_POSTERIOR_H
#define VFCAL_DESIGN_INFER_POSTERIOR_H

#include "base/rng.h"
#include "vfcal-design/infer/sparse-ridge.h"
#include "vfcal-design/infer/spectral-basis.h"

struct prior {
	const struct suite *suite;
	struct ridge_plan *plan;
	struct spectral_basis basis;
	struct variation_model model;
	double fine_um2;
	double *scales; /* each mode's deviation over the fine part's */
	unsigned int generation; /* rises with each change of @model */
};

void prior_init(struct prior *prior, const struct suite *suite, size_t n_waves);
void prior_set(struct prior *prior, const struct variation_model *model);
void prior_free(struct prior *prior);

/* As many waves as are worth their time. */
size_t prior_waves(const struct suite *suite);

/* The variances are in units of var(fine). */
struct posterior {
	const struct prior *prior;
	bool *used;
	double ridge;
	struct ridge_factor *factor;
	double *basis_residual; /* ridge inv(S) basis: what the regression leaves of each mode */
	/* With D = basis - basis_residual, these are basis' D and D' D. */
	double *basis_cross, *basis_gram;
	double *fine_of_gates, *fine_of_paths;

	/* For the prior's current generation: */
	unsigned int generation;
	double *root, *covariance; /* of the scaled weights: precision = root root' */
	double fine_freedom, freedom; /* degrees of freedom: of the fine part, and in all */
	double *of_gates, *of_paths; /* NULL until posterior_variances() */
};

struct posterior *posterior_new(const struct prior *prior, const bool *used, double ridge);
void posterior_free(struct posterior *posterior);
size_t posterior_bytes(const struct prior *prior);

/* Follow a change of the prior. */
void posterior_update(struct posterior *posterior);
void posterior_variances(struct posterior *posterior);

/*
 * The mean variation for a die with @excess_ps, measured from the lot's plane, and its @weights,
 * each over its mode's scale.
 */
void posterior_mean(const struct posterior *posterior, const double *excess_ps,
		    double *variation_um, double *weights);

/* Multiply each of @n vectors, a value for each gate, by the covariance. */
void posterior_multiply(const struct posterior *posterior, double *vectors, size_t n);

/* A draw from the posterior, less its mean. */
void posterior_draw(const struct posterior *posterior, struct rng *rng, double *variation_um);

/* Of the covariance of the measured paths, in ps^2. */
double posterior_log_determinant(const struct posterior *posterior);

#endif
