/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Reduce a chip's readings to the few features from which Fmax is estimated.
 *
 * The ring readings give scores on the lot's principal components. An anchor is a direct
 * measurement of speed, that is, of Fmax or delay. Each anchor is predicted from the rings' scores,
 * and the anchor residuals say how much faster or slower the chip is than that prediction. The
 * features also show whether the chip is like the lot.
 */
#ifndef VFCAL_MODEL_FMAX_FEATURES_H
#define VFCAL_MODEL_FMAX_FEATURES_H

#include "model/fmax/evidence.h"
#include "model/math/pca.h"

#define FEATURES_MAX_ANCHOR_SCORES 4
#define FEATURES_MAX_SCORES (PCA_MAX_COMPONENTS + FEATURES_MAX_ANCHOR_SCORES)

enum lot_match { LIKE_THE_LOT, UNLIKE_THE_LOT, OUTSIDE_THE_LOT };

/* Speeds here are logarithms, and are 0 where there is no reading. */
struct chip_features {
	double scores[FEATURES_MAX_SCORES]; /* of the rings, then of the anchor residuals */
	double anchor_residual; /* its first score; negative if the chip is slower than its rings */
	double shortfall; /* the mean by which the anchors are slower than predicted */
	double mean_square; /* of the scores: near 1 on a common chip */
	struct worst_residual residual; /* its feature is the index of a key */
	enum lot_match lot_match;
	double anchor,
		ring_at_anchor; /* means over the anchors; with none, the second is of all rings */
	/* At each grid point: the slowest path ring, and the anchor. */
	double *slowest_ring, *anchor_here;
};

struct feature_model;

/* The profile must cover every key. The model does not depend on what was read there. */
struct feature_model *feature_model_new(const struct profile *profile,
					const struct evidence *evidence);
void feature_model_free(struct feature_model *model);
size_t feature_model_n_components(const struct feature_model *model);
size_t feature_model_n_scores(const struct feature_model *model);

void features_init(struct chip_features *features, const struct profile *profile);
void features_free(struct chip_features *features);

/* @logs has the logarithm of the reading for each key. */
void features_extract(struct chip_features *features, const struct feature_model *model,
		      const double *logs);
void features_of_lot_chip(struct chip_features *features, const struct feature_model *model,
			  size_t chip);

#endif
