// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/ring-score.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>

#include "base/rng.h"
#include "base/util.h"
#include "model/math/vector.h"
#include "vfcal-design/util/parallel.h"

#define TRAINING_CHIPS 256
#define LEAST_NOISE 1e-5
#define MAX_ROUNDS 4
#define MAX_TERMS (2 * MAX_RINGS)

/*
 * The columns are the change of each ring since the nominal point, that of the critical path, and
 * each ring's nominal ratio to the critical path.
 */
static size_t width_of(const struct ring_score *score)
{
	return 2 * score->n_rings + 1;
}

static double *column_at(const struct ring_score *score, size_t point, size_t column)
{
	return score->columns + (point * width_of(score) + column) * RING_SCORE_CHIPS;
}

static double *moment(const struct ring_score *score, size_t point, size_t a, size_t b)
{
	return &score->moments[(point * width_of(score) + a) * width_of(score) + b];
}

static size_t column_of(const struct ring_score *score, const struct ring_set *set, size_t term)
{
	return set->members[term / 2] + term % 2 * (score->n_rings + 1);
}

void ring_score_init(struct ring_score *score, size_t n_points, size_t nominal, size_t n_rings,
		     double noise)
{
	*score = (struct ring_score){ n_points, nominal, n_rings, fmax(noise, LEAST_NOISE) };
	score->columns = xcalloc(n_points * width_of(score) * RING_SCORE_CHIPS, sizeof(double));
	score->moments = xcalloc(n_points * width_of(score) * width_of(score), sizeof(double));
}

void ring_score_free(struct ring_score *score)
{
	free(score->columns);
	free(score->moments);
}

void ring_score_record(struct ring_score *score, size_t chip, size_t point, size_t ring,
		       double delay_ps)
{
	column_at(score, point, ring)[chip] = log(delay_ps);
}

static void take_ratios(struct ring_score *score, size_t chip)
{
	double critical = column_at(score, score->nominal, score->n_rings)[chip];

	for (size_t ring = 0; ring <= score->n_rings; ring++) {
		double nominal = column_at(score, score->nominal, ring)[chip];

		for (size_t point = 0; point < score->n_points; point++) {
			column_at(score, point, ring)[chip] -= nominal;
			if (ring < score->n_rings)
				column_at(score, point, score->n_rings + 1 + ring)[chip] = nominal -
											   critical;
		}
	}
}

static void sum_moments(void *context, size_t point)
{
	const struct ring_score *score = context;

	for (size_t a = 0; a < width_of(score); a++) {
		double *x = column_at(score, point, a), mean = vector_centre(x, TRAINING_CHIPS);

		for (size_t chip = TRAINING_CHIPS; chip < RING_SCORE_CHIPS; chip++)
			x[chip] -= mean;
		for (size_t b = 0; b <= a; b++) {
			*moment(score, point, a, b) = vector_dot(x, column_at(score, point, b),
								 TRAINING_CHIPS) /
						      TRAINING_CHIPS;
			*moment(score, point, b, a) = *moment(score, point, a, b);
		}
	}
}

void ring_score_fit(struct ring_score *score)
{
	for (size_t chip = 0; chip < RING_SCORE_CHIPS; chip++)
		take_ratios(score, chip);
	parallel_run(score->n_points, sum_moments, score);
}

/* Fill in each term's weight, and return the deviation that is left. */
static double regress(const struct ring_score *score, size_t point, const struct ring_set *set,
		      double *weights)
{
	const double *target = moment(score, point, score->n_rings, 0);
	double left = target[score->n_rings], cells[MAX_TERMS * MAX_TERMS];
	size_t n = 2 * set->n;
	gsl_matrix_view matrix;
	gsl_vector_view vector;

	if (!n)
		return sqrt(left);
	for (size_t i = 0; i < n; i++) {
		weights[i] = target[column_of(score, set, i)];
		for (size_t j = 0; j < n; j++)
			cells[i * n + j] = *moment(score, point, column_of(score, set, i),
						   column_of(score, set, j));
		cells[i * n + i] += score->noise * score->noise;
	}
	matrix = gsl_matrix_view_array(cells, n, n);
	vector = gsl_vector_view_array(weights, n);
	gsl_linalg_cholesky_decomp1(&matrix.matrix);
	gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector);
	for (size_t i = 0; i < n; i++)
		left -= weights[i] * target[column_of(score, set, i)];
	return sqrt(fmax(left, 0));
}

struct fmax_error ring_score_test(const struct ring_score *score, const struct ring_set *set,
				  const bool *assumed)
{
	struct fmax_error error = {};
	struct rng rng = {};
	size_t n = 0;

	for (size_t point = 0; point < score->n_points; point++) {
		double weights[MAX_TERMS] = {};

		if (point == score->nominal || assumed[point])
			continue;
		regress(score, point, set, weights);
		for (size_t chip = TRAINING_CHIPS; chip < RING_SCORE_CHIPS; chip++, n++) {
			double miss = column_at(score, point, score->n_rings)[chip];

			for (size_t i = 0; i < 2 * set->n; i++)
				miss -= weights[i] *
					(column_at(score, point, column_of(score, set, i))[chip] +
					 score->noise * rng_gaussian(&rng));
			miss = 100 * fabs(expm1(miss));
			error.mean_pct += miss;
			error.worst_pct = fmax(error.worst_pct, miss);
		}
	}
	return n ? (struct fmax_error){ error.mean_pct / n, error.worst_pct } :
		   (struct fmax_error){ NAN, NAN };
}

/* Variances, so that the points where Fmax is hardest to predict weigh most. */
static double cost_of(const struct ring_score *score, const struct ring_set *set)
{
	double weights[MAX_TERMS], sum = 0;

	for (size_t point = 0; point < score->n_points; point++)
		sum += pow(regress(score, point, set, weights), 2);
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
static void add_best(const struct ring_score *score, struct ring_set *set,
		     const struct ring_set *among)
{
	size_t place = set->n++, best = 0;
	double least = INFINITY;

	for (size_t ring = 0; ring < score->n_rings; ring++) {
		double cost;

		if (holds(set, place, ring) || (among && !holds(among, among->n, ring)))
			continue;
		set->members[place] = ring;
		cost = cost_of(score, set);
		if (cost < least) {
			least = cost;
			best = ring;
		}
	}
	set->members[place] = best;
}

/* Drop the oldest member and add the best ring. Returns whether that is another. */
static bool exchange(const struct ring_score *score, struct ring_set *set)
{
	size_t dropped = set->members[0];

	set->n--;
	for (size_t i = 0; i < set->n; i++)
		set->members[i] = set->members[i + 1];
	add_best(score, set, NULL);
	return set->members[set->n - 1] != dropped;
}

struct ring_set ring_score_choose(const struct ring_score *score, size_t n)
{
	struct ring_set set = {}, ordered = {};
	size_t n_kept = 0;

	while (set.n < n && set.n < score->n_rings)
		add_best(score, &set, NULL);
	for (size_t i = 0; i < MAX_ROUNDS * set.n && n_kept < set.n; i++)
		n_kept = exchange(score, &set) ? 1 : n_kept + 1;
	while (ordered.n < set.n)
		add_best(score, &ordered, &set);
	return ordered;
}
