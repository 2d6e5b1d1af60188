/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How well a set of rings tells Fmax, tried on virtual chips. At each point, Fmax over the nominal
 * one is regressed on the same ratio of each ring. Half the chips teach, and half judge.
 */
#ifndef VFCAL_VFCAL_DESIGN_RINGS_TRIAL_H
#define VFCAL_VFCAL_DESIGN_RINGS_TRIAL_H

#include <stddef.h>

#define MAX_RINGS 8
#define TRIAL_CHIPS 256

struct ring_set {
	size_t n;
	size_t members[MAX_RINGS];
};

/* Column @n_rings is the critical path. */
struct trial {
	size_t n_points, n_rings;
	double *ratios; /* [point][column][chip]: logarithms of delay over that at the nominal point
			 */
	double *moments; /* [point][column][column], over the chips that teach */
	double noise; /* of a ratio */
};

struct trial_error {
	double mean_pct, worst_pct;
};

void trial_init(struct trial *trial, size_t n_points, size_t n_rings, double noise);
void trial_free(struct trial *trial);

static inline double *trial_column(const struct trial *trial, size_t point, size_t column)
{
	return trial->ratios + (point * (trial->n_rings + 1) + column) * TRIAL_CHIPS;
}

/* Call once the ratios are in. */
void trial_learn(struct trial *trial);
struct trial_error trial_judge(const struct trial *trial, const struct ring_set *set);
/* The best @n rings that greedy choice and exchanges find, the most useful first. */
struct ring_set trial_choose(const struct trial *trial, size_t n);

#endif
