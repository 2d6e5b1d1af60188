// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/trial.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "base/rng.h"
#include "base/util.h"

#define TEACHERS (TRIAL_CHIPS / 2)
#define LEAST_NOISE 1e-5
#define MAX_ROUNDS 8

void trial_init(struct trial *trial, size_t n_points, size_t n_rings, double noise)
{
	size_t width = n_rings + 1;

	*trial = (struct trial){ n_points, n_rings, .noise = fmax(noise, LEAST_NOISE) };
	trial->ratios = xcalloc(n_points * width * TRIAL_CHIPS, sizeof(double));
	trial->moments = xcalloc(n_points * width * width, sizeof(double));
}

void trial_free(struct trial *trial)
{
	free(trial->ratios);
	free(trial->moments);
}

static double *moment(const struct trial *trial, size_t point, size_t a, size_t b)
{
	return &trial->moments[(point * (trial->n_rings + 1) + a) * (trial->n_rings + 1) + b];
}

static void centre(double *column)
{
	double mean = 0;

	for (size_t chip = 0; chip < TEACHERS; chip++)
		mean += column[chip] / (double)TEACHERS;
	for (size_t chip = 0; chip < TRIAL_CHIPS; chip++)
		column[chip] -= mean;
}

static void learn_point(struct trial *trial, size_t point)
{
	for (size_t a = 0; a <= trial->n_rings; a++) {
		double *x = trial_column(trial, point, a);

		centre(x);
		for (size_t b = 0; b <= a; b++) {
			const double *y = trial_column(trial, point, b);
			double sum = 0;

			for (size_t chip = 0; chip < TEACHERS; chip++)
				sum += x[chip] * y[chip];
			*moment(trial, point, a, b) = sum / (double)TEACHERS;
			*moment(trial, point, b, a) = sum / (double)TEACHERS;
		}
	}
}

void trial_learn(struct trial *trial)
{
	for (size_t point = 0; point < trial->n_points; point++)
		learn_point(trial, point);
}

/* Fill in each ring's weight, and return the deviation that is left. */
static double regress(const struct trial *trial, size_t point, const struct ring_set *set,
		      double *weights)
{
	double left = *moment(trial, point, trial->n_rings, trial->n_rings);
	double cells[MAX_RINGS * MAX_RINGS];
	gsl_matrix_view matrix;
	gsl_vector_view vector;

	if (!set->n)
		return sqrt(left);
	for (size_t i = 0; i < set->n; i++) {
		weights[i] = *moment(trial, point, set->members[i], trial->n_rings);
		for (size_t j = 0; j < set->n; j++)
			cells[i * set->n + j] = *moment(trial, point, set->members[i],
							set->members[j]) +
						(i == j) * trial->noise * trial->noise;
	}
	matrix = gsl_matrix_view_array(cells, set->n, set->n);
	vector = gsl_vector_view_array(weights, set->n);
	gsl_linalg_cholesky_decomp1(&matrix.matrix);
	gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector);
	for (size_t i = 0; i < set->n; i++)
		left -= weights[i] * *moment(trial, point, set->members[i], trial->n_rings);
	return sqrt(fmax(left, 0));
}

struct trial_error trial_judge(const struct trial *trial, const struct ring_set *set)
{
	struct trial_error error = {};
	struct rng rng = {};

	for (size_t point = 0; point < trial->n_points; point++) {
		double weights[MAX_RINGS];

		regress(trial, point, set, weights);
		for (size_t chip = TEACHERS; chip < TRIAL_CHIPS; chip++) {
			double miss = trial_column(trial, point, trial->n_rings)[chip];

			for (size_t i = 0; i < set->n; i++)
				miss -= weights[i] *
					(trial_column(trial, point, set->members[i])[chip] +
					 trial->noise * rng_gaussian(&rng));
			miss = 100 * fabs(expm1(miss));
			error.mean_pct += miss / (double)TEACHERS / trial->n_points;
			error.worst_pct = fmax(error.worst_pct, miss);
		}
	}
	return error;
}

static double cost_of(const struct trial *trial, const struct ring_set *set)
{
	double weights[MAX_RINGS], sum = 0;

	for (size_t point = 0; point < trial->n_points; point++)
		sum += regress(trial, point, set, weights);
	return sum;
}

static bool holds(const struct ring_set *set, size_t n_first, size_t ring)
{
	for (size_t i = 0; i < n_first; i++)
		if (set->members[i] == ring)
			return true;
	return false;
}

/* Add the ring that helps most, from @among or, if that is NULL, from all. */
static void add_best(const struct trial *trial, struct ring_set *set, const struct ring_set *among)
{
	size_t place = set->n++, best = 0;
	double least = INFINITY;

	for (size_t ring = 0; ring < trial->n_rings; ring++) {
		double cost;

		if (holds(set, place, ring) || (among && !holds(among, among->n, ring)))
			continue;
		set->members[place] = ring;
		cost = cost_of(trial, set);
		if (cost < least) {
			least = cost;
			best = ring;
		}
	}
	set->members[place] = best;
}

/* Drop the oldest member and add the best ring. Returns whether that is another. */
static bool exchange(const struct trial *trial, struct ring_set *set)
{
	size_t dropped = set->members[0];

	set->n--;
	for (size_t i = 0; i < set->n; i++)
		set->members[i] = set->members[i + 1];
	add_best(trial, set, NULL);
	return set->members[set->n - 1] != dropped;
}

struct ring_set trial_choose(const struct trial *trial, size_t n)
{
	struct ring_set set = {}, ordered = {};
	size_t n_kept = 0;

	while (set.n < n && set.n < trial->n_rings)
		add_best(trial, &set, NULL);
	for (size_t i = 0; i < MAX_ROUNDS * set.n && n_kept < set.n; i++)
		n_kept = exchange(trial, &set) ? 1 : n_kept + 1;
	while (ordered.n < set.n)
		add_best(trial, &ordered, &set);
	return ordered;
}
