/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A set of rings is scored by how well it predicts Fmax on virtual chips. As in the field, Fmax is
 * known at the nominal point. At every other point, a linear regression predicts it from two terms
 * for each ring: the change in its period since the nominal point, and its ratio to the critical
 * path there. The regression is fitted to some of the chips and tested on the rest.
 */
#ifndef VFCAL_DESIGN_RINGS_RING_SCORE_H
#define VFCAL_DESIGN_RINGS_RING_SCORE_H

#include <stdbool.h>
#include <stddef.h>

#define MAX_RINGS 8
#define RING_SCORE_CHIPS 384

struct ring_set {
	size_t n;
	size_t members[MAX_RINGS];
};

struct ring_score {
	size_t n_points, nominal, n_rings;
	double noise; /* of the logarithm of two readings' ratio */
	double *columns; /* [point][column][chip] */
	double *moments; /* [point][column][column], over the training chips */
};

struct fmax_error {
	double mean_pct, worst_pct;
};

void ring_score_init(struct ring_score *score, size_t n_points, size_t nominal, size_t n_rings,
		     double noise);
void ring_score_free(struct ring_score *score);

/* A ring's period; or, if @ring is the number of rings, the critical path's delay. */
void ring_score_record(struct ring_score *score, size_t chip, size_t point, size_t ring,
		       double delay_ps);
/* Call once all are recorded. */
void ring_score_fit(struct ring_score *score);

/* Over the points that are neither nominal nor @assumed, which is by point. NAN if none is left. */
struct fmax_error ring_score_test(const struct ring_score *score, const struct ring_set *set,
				  const bool *assumed);
/* The best @n rings that greedy choice and exchanges find, the most useful first. */
struct ring_set ring_score_choose(const struct ring_score *score, size_t n);

#endif
