/* SPDX-License-Identifier: GPL-2.0-only */
/* The few ways in which a lot's chips differ: the principal components of their readings. */
#ifndef VFCAL_MODEL_MATH_PCA_H
#define VFCAL_MODEL_MATH_PCA_H

#include <stddef.h>

#define TRAITS_MAX 16

struct trait_feature {
	/* The caller's: noise of one reading, and error that may be the same in many. */
	double noise, bias;
	double mean, scale;
	double left_sd; /* of what the traits do not explain */
};

struct traits {
	size_t n_features, n;
	struct trait_feature *features;
	double *loadings; /* [trait][feature] */
	double sd[TRAITS_MAX];
	double *work;
};

/* The reading that the traits explain worst. */
struct stray {
	double size; /* in the reading's own unit */
	double sds;
	size_t feature;
};

void traits_init(struct traits *traits, size_t n_features);
void traits_free(struct traits *traits);

/*
 * Learn up to @n traits from @columns, which is [feature][chip]. The first rises with the features.
 */
void traits_learn(struct traits *traits, const double *columns, size_t n_chips, size_t n);

/* A chip's @scores, in standard deviations of the lot. */
struct stray traits_place(const struct traits *traits, const double *features, double *scores);

#endif
