/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A chip in a few numbers, drawn from whichever readings it has. Its rings give its traits. Its
 * anchors, which are measured Fmax or delay, give its surprise: how far it is from what the rings
 * promise.
 */
#ifndef VFCAL_MODEL_FMAX_FEATURES_H
#define VFCAL_MODEL_FMAX_FEATURES_H

#include "model/math/pca.h"
#include "model/profile/profile.h"

#define PORTRAIT_MAX_SURPRISES 4
#define PORTRAIT_MAX_SCORES (TRAITS_MAX + PORTRAIT_MAX_SURPRISES)

/* Which reading was taken, and where. */
struct clue {
	size_t value;
	double voltage_v, temperature_c;
};

enum likeness { LIKE_THE_LOT, UNLIKE_THE_LOT, OUTSIDE_THE_LOT };

/* Logarithms of speed are in the arrays and the anchor members. They are 0 without a reading. */
struct portrait {
	double scores[PORTRAIT_MAX_SCORES]; /* traits, then surprises */
	double surprise; /* the first; negative if the chip is slower than its rings */
	double shortfall; /* the mean by which the anchors are slower than the rings promise */
	double mean_square; /* of the scores: near 1 on a common chip */
	struct stray stray; /* its feature is a clue */
	enum likeness likeness;
	double anchor, ring_at_anchor; /* means over the anchors */
	double *slowest_ring, *own; /* at each grid point: the slowest path ring, and the anchor */
};

struct painter;

/* The profile must cover every clue. Those of one point stand together. */
struct painter *painter_new(const struct profile *profile, const struct clue *clues, size_t n);
void painter_free(struct painter *painter);
size_t painter_n_traits(const struct painter *painter);
size_t painter_n_scores(const struct painter *painter);

void portrait_init(struct portrait *portrait, const struct profile *profile);
void portrait_free(struct portrait *portrait);

/* @logs has the logarithm of each clue's reading. */
void portrait_draw(struct portrait *portrait, const struct painter *painter, const double *logs);
void portrait_of_lot_chip(struct portrait *portrait, const struct painter *painter, size_t chip);

#endif
