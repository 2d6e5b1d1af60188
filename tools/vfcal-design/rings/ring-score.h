/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How well a set of rings tells Fmax, tried on virtual chips. As in the field, Fmax is known at
 * the nominal point. Elsewhere it is regressed on how each ring has moved since, and on how each
 * stood to Fmax there. Some chips teach the regression, and others judge it.
 */
#ifndef VFCAL_DESIGN_RINGS_RING_SCORE_H
#define VFCAL_DESIGN_RINGS_RING_SCORE_H

#include <stddef.h>

#define MAX_RINGS 8
#define TRIAL_CHIPS 384

struct ring_set {
	size_t n;
	size_t members[MAX_RINGS];
};

struct trial {
	size_t n_points, nominal, n_rings;
	double noise; /* of the logarithm of two readings' ratio */
	double *columns; /* [point][column][chip] */
	double *moments; /* [point][column][column], over the chips that teach */
};

struct trial_error {
	double mean_pct, worst_pct;
};

void trial_init(struct trial *trial, size_t n_points, size_t nominal, size_t n_rings, double noise);
void trial_free(struct trial *trial);

/* A ring's period; or, if @ring is the number of rings, the critical path's delay. */
void trial_record(struct trial *trial, size_t chip, size_t point, size_t ring, double delay_ps);
/* Call once all are recorded. */
void trial_learn(struct trial *trial);

struct trial_error trial_judge(const struct trial *trial, const struct ring_set *set);
/* The best @n rings that greedy choice and exchanges find, the most useful first. */
struct ring_set trial_choose(const struct trial *trial, size_t n);

#endif
