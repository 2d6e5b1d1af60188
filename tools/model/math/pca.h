/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Principal component analysis finds the few directions in which a lot's chips differ from one
 * another.
 */
#ifndef VFCAL_MODEL_MATH_PCA_H
#define VFCAL_MODEL_MATH_PCA_H

#include <stddef.h>

#define PCA_MAX_COMPONENTS 16

struct pca_feature {
	/* The caller's: noise of one reading, and error that may be the same in many. */
	double noise, bias;
	double mean, scale;
	double residual_sd; /* of what the components do not explain */
};

struct pca {
	size_t n_features, n;
	struct pca_feature *features;
	double *loadings; /* [component][feature] */
	double sd[PCA_MAX_COMPONENTS];
	double *work;
};

/* The reading that the components explain worst. */
struct worst_residual {
	double size; /* in the reading's own unit */
	double sds;
	size_t feature;
};

void pca_init(struct pca *pca, size_t n_features);
void pca_free(struct pca *pca);

/*
 * Fit up to @n components to @columns, which is [feature][chip]. The sign of each is chosen so that
 * its score rises with the features.
 */
void pca_fit(struct pca *pca, const double *columns, size_t n_chips, size_t n);

/* A chip's @scores, in standard deviations of the lot. */
struct worst_residual pca_project(const struct pca *pca, const double *features, double *scores);

#endif
