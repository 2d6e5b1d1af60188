/* SPDX-License-Identifier: GPL-2.0-only */
/* Regress Fmax at one grid point on a chip's features. */
#ifndef VFCAL_MODEL_FMAX_POINT_FIT_H
#define VFCAL_MODEL_FMAX_POINT_FIT_H

#include "model/fmax/features.h"

/* The linear terms are the scores, and the readings that stand for Fmax directly. */
#define POINT_FIT_DIRECT 4
#define POINT_FIT_LINEAR (FEATURES_MAX_SCORES + POINT_FIT_DIRECT)
/* The monomials up to degree 2 in four variables, and up to degree 3 in two. */
#define POINT_FIT_SHARED_TERMS 15
#define POINT_FIT_LOCAL_TERMS 10
#define POINT_FIT_KERNEL_TERMS (POINT_FIT_SHARED_TERMS + POINT_FIT_LOCAL_TERMS)

/* A chip's features, with the regression's terms that every point shares. */
struct design_row {
	struct chip_features features;
	size_t n_scores;
	/* Each is multiplied by its prior. */
	double scores[FEATURES_MAX_SCORES], kernel_terms[POINT_FIT_SHARED_TERMS];
};

struct point_fit {
	size_t point;
	double constant, coefficients[POINT_FIT_LINEAR + POINT_FIT_KERNEL_TERMS];
	/* A first, linear estimate, in standard deviations of the lot. */
	double guess_constant, guess[POINT_FIT_LINEAR];
};

/* Call after each features_extract(). */
void design_row_finish(struct design_row *design_row, const struct feature_model *model);

/*
 * @targets is the logarithm of Fmax for each of the lot's @n chips. @errors gets each one's
 * estimate less its target, with that chip left out.
 */
void point_fit_train(struct point_fit *fit, size_t point, const struct design_row *lot,
		     const double *targets, size_t n, double *errors);
double point_fit_apply(const struct point_fit *fit, const struct design_row *design_row);

#endif
