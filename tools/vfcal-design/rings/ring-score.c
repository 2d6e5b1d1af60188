// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/ring-score.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "base/rng.h"
#include "base/util.h"
#include "model/vector.h"
#include "vfcal-design/util/parallel.h"

#define TEACHERS 256
#define JUDGES (TRIAL_CHIPS - TEACHERS)
#define LEAST_NOISE 1e-5
#define MAX_ROUNDS 4
#define MAX_TERMS (2 * MAX_RINGS)

/* A column for each ring's move, one for the critical path's, and one for each ring's standing. */
static size_t width_of(const struct trial *trial)
{
	return 2 * trial->n_rings + 1;
}

static double *column_at(const struct trial *trial, size_t point, size_t column)
{
	return trial->columns + (point * width_of(trial) + column) * TRIAL_CHIPS;
}

static double *moment(const struct trial *trial, size_t point, size_t a, size_t b)
{
	return &trial->moments[(point * width_of(trial) + a) * width_of(trial) + b];
}

static size_t column_of(const struct trial *trial, const struct ring_set *set, size_t term)
{
	return set->members[term / 2] + term % 2 * (trial->n_rings + 1);
}

void trial_init(struct trial *trial, size_t n_points, size_t nominal, size_t n_rings, double noise)
{
	*trial = (struct trial){ n_points, nominal, n_rings, fmax(noise, LEAST_NOISE) };
	trial->columns = xcalloc(n_points * width_of(trial) * TRIAL_CHIPS, sizeof(double));
	trial->moments = xcalloc(n_points * width_of(trial) * width_of(trial), sizeof(double));
}

void trial_free(struct trial *trial)
{
	free(trial->columns);
	free(trial->moments);
}

void trial_record(struct trial *trial, size_t chip, size_t point, size_t ring, double delay_ps)
{
	column_at(trial, point, ring)[chip] = log(delay_ps);
}

static void take_ratios(struct trial *trial, size_t chip)
{
	double critical = column_at(trial, trial->nominal, trial->n_rings)[chip];

	for (size_t ring = 0; ring <= trial->n_rings; ring++) {
		double nominal = column_at(trial, trial->nominal, ring)[chip];

		for (size_t point = 0; point < trial->n_points; point++) {
			column_at(trial, point, ring)[chip] -= nominal;
			if (ring < trial->n_rings)
				column_at(trial, point, trial->n_rings + 1 + ring)[chip] = nominal -
											   critical;
		}
	}
}

static void learn_point(void *context, size_t point)
{
	const struct trial *trial = context;

	for (size_t a = 0; a < width_of(trial); a++) {
		double *x = column_at(trial, point, a), mean = vector_centre(x, TEACHERS);

		for (size_t chip = TEACHERS; chip < TRIAL_CHIPS; chip++)
			x[chip] -= mean;
		for (size_t b = 0; b <= a; b++) {
			*moment(trial, point, a,
				b) = vector_dot(x, column_at(trial, point, b), TEACHERS) / TEACHERS;
			*moment(trial, point, b, a) = *moment(trial, point, a, b);
		}
	}
}

void trial_learn(struct trial *trial)
{
	for (size_t chip = 0; chip < TRIAL_CHIPS; chip++)
		take_ratios(trial, chip);
	parallel_run(trial->n_points, learn_point, trial);
}

/* Fill in each term's weight, and return the deviation that is left. */
static double regress(const struct trial *trial, size_t point, const struct ring_set *set,
		      double *weights)
{
	const double *target = moment(trial, point, trial->n_rings, 0);
	double left = target[trial->n_rings], cells[MAX_TERMS * MAX_TERMS];
	size_t n = 2 * set->n;
	gsl_matrix_view matrix;
	gsl_vector_view vector;

	if (!n)
		return sqrt(left);
	for (size_t i = 0; i < n; i++) {
		weights[i] = target[column_of(trial, set, i)];
		for (size_t j = 0; j < n; j++)
			cells[i * n + j] = *moment(trial, point, column_of(trial, set, i),
						   column_of(trial, set, j));
		cells[i * n + i] += trial->noise * trial->noise;
	}
	matrix = gsl_matrix_view_array(cells, n, n);
	vector = gsl_vector_view_array(weights, n);
	gsl_linalg_cholesky_decomp1(&matrix.matrix);
	gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector);
	for (size_t i = 0; i < n; i++)
		left -= weights[i] * target[column_of(trial, set, i)];
	return sqrt(fmax(left, 0));
}

struct trial_error trial_judge(const struct trial *trial, const struct ring_set *set)
{
	struct trial_error error = {};
	struct rng rng = {};

	for (size_t point = 0; point < trial->n_points; point++) {
		double weights[MAX_TERMS] = {};

		regress(trial, point, set, weights);
		for (size_t chip = TEACHERS; chip < TRIAL_CHIPS; chip++) {
			double miss = column_at(trial, point, trial->n_rings)[chip];

			for (size_t i = 0; i < 2 * set->n; i++)
				miss -= weights[i] *
					(column_at(trial, point, column_of(trial, set, i))[chip] +
					 trial->noise * rng_gaussian(&rng));
			miss = 100 * fabs(expm1(miss));
			error.mean_pct += miss / JUDGES / trial->n_points;
			error.worst_pct = fmax(error.worst_pct, miss);
		}
	}
	return error;
}

/* Variances, so that the points where Fmax is hardest to tell weigh most. */
static double cost_of(const struct trial *trial, const struct ring_set *set)
{
	double weights[MAX_TERMS], sum = 0;

	for (size_t point = 0; point < trial->n_points; point++)
		sum += pow(regress(trial, point, set, weights), 2);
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
