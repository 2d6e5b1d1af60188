// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/features.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/ridge-regression.h"
#include "model/math/vector.h"

#define READING_SD 0.001
/* Each path ring brings its own gates' variation. The die adds a few traits that all share. */
#define DIE_TRAITS 3
#define CHIPS_PER_TRAIT 6
/* Rings this close to the slowest count too, since any of them may be the critical path. */
#define SOFTNESS 0.01
#define UNLIKE_RISK 0.001
#define OUTSIDE_TIMES 2.2
#define STRAY_OUTSIDE_TIMES 6

/* The rings, or the anchors. */
struct group {
	size_t n, *clues;
	struct traits traits;
	double *work;
};

struct painter {
	const struct profile *profile;
	size_t n;
	struct clue *clues;
	long *points; /* each clue's on the grid, or -1 */
	double *lot; /* [clue][chip] */
	struct group rings, anchors;
	double *promises; /* [anchor][trait], and then a constant */
	double unlike_distance, unlike_stray, *work;
};

static bool is_anchor(const struct clue *clue)
{
	return clue->value < VALUE_FIRST_RING;
}

static bool is_path_ring(const struct painter *painter, const struct clue *clue)
{
	return !is_anchor(clue) && clue->value < layout_tv(&painter->profile->layout, 0, 0);
}

static double speed_of(const struct clue *clue, double log_reading)
{
	return clue->value == VALUE_DELAY ? -log_reading : log_reading;
}

/*
 * The lot's readings at a clue. Speed is far straighter in voltage than its logarithm is, so we
 * interpolate that; the gap between the two ways is a measure of the error, which is returned.
 */
static double take_lot(const struct profile *profile, const struct clue *clue, double *column)
{
	struct stencil at = grid_stencil(&profile->grid, clue->voltage_v, clue->temperature_c);
	size_t n = profile->n_chips;

	profile_add(profile, clue->value, &at, 1, column);
	if (at.n == 1)
		return 0;
	for (size_t chip = 0; chip < n; chip++) {
		const double *logs = profile->logs[clue->value] + chip;
		double sum = 0;

		for (size_t i = 0; i < at.n; i++)
			sum += at.weight[i] *
			       exp(speed_of(clue, logs[at.point[i] * n] - column[chip]));
		column[chip] += sum > 0 ? speed_of(clue, log(sum)) : 0;
	}
	return READING_SD +
	       fabs(vector_mean(column, n) - profile_mean(profile, clue->value, &at)) / 4;
}

static void group_init(struct group *group, const struct painter *painter, bool anchors,
		       const double *biases)
{
	group->clues = xcalloc(painter->n, sizeof(size_t));
	for (size_t i = 0; i < painter->n; i++)
		if (is_anchor(&painter->clues[i]) == anchors)
			group->clues[group->n++] = i;
	group->work = xcalloc(group->n, sizeof(double));
	traits_init(&group->traits, group->n);
	for (size_t k = 0; k < group->n; k++)
		group->traits.features[k] = (struct trait_feature){ READING_SD,
								    biases[group->clues[k]] };
}

/* As [member][chip], for the caller to free. */
static double *group_columns(const struct group *group, const struct painter *painter)
{
	size_t n = painter->profile->n_chips;
	double *columns = xcalloc(group->n * n, sizeof(double));

	for (size_t k = 0; k < group->n; k++)
		vector_add(columns + k * n, speed_of(&painter->clues[group->clues[k]], 1),
			   painter->lot + group->clues[k] * n, n);
	return columns;
}

static void group_free(struct group *group)
{
	free(group->clues);
	free(group->work);
	traits_free(&group->traits);
}

static size_t at_most(const struct painter *painter, size_t wanted)
{
	size_t most = painter->profile->n_chips / CHIPS_PER_TRAIT ?: 1;

	return wanted < most ? wanted : most;
}

static void learn_traits(struct painter *painter)
{
	double *columns = group_columns(&painter->rings, painter);
	size_t wanted = DIE_TRAITS, n_sensor_rings = 0;
	bool seen[MAX_VALUES] = {};

	for (size_t k = 0; k < painter->rings.n; k++) {
		const struct clue *clue = &painter->clues[painter->rings.clues[k]];

		if (!seen[clue->value] &&
		    (is_path_ring(painter, clue) || n_sensor_rings++ < DIE_TRAITS))
			wanted += wanted < TRAITS_MAX;
		seen[clue->value] = true;
	}
	traits_learn(&painter->rings.traits, columns, painter->profile->n_chips,
		     at_most(painter, wanted));
	free(columns);
}

static struct stray group_place(const struct group *group, double *scores)
{
	struct stray stray = traits_place(&group->traits, group->work, scores);

	stray.feature = group->clues[stray.feature];
	return stray;
}

static struct stray place_rings(const struct painter *painter, const double *logs, double *scores)
{
	const struct group *rings = &painter->rings;

	for (size_t k = 0; k < rings->n; k++)
		rings->work[k] = logs[rings->clues[k]];
	return group_place(rings, scores);
}

static const double *lot_chip(const struct painter *painter, size_t chip)
{
	for (size_t i = 0; i < painter->n; i++)
		painter->work[i] = painter->lot[i * painter->profile->n_chips + chip];
	return painter->work;
}

/* Regress each anchor on the traits, and leave in @columns what they miss. */
static void learn_promises(struct painter *painter, double *columns)
{
	size_t n = painter->profile->n_chips, m = painter->rings.traits.n;
	double *errors = xcalloc(n, sizeof(double)), scores[TRAITS_MAX];
	struct regression lot;

	regression_init(&lot, n, m);
	for (size_t chip = 0; chip < n; chip++) {
		place_rings(painter, lot_chip(painter, chip), scores);
		for (size_t i = 0; i < m; i++)
			regression_column(&lot, i)[chip] = scores[i];
	}
	for (size_t i = 0; i < m; i++)
		regression_noise(&lot, i, 0.01);
	regression_factor(&lot);
	for (size_t k = 0; k < painter->anchors.n; k++) {
		double *promise = painter->promises + k * (m + 1);

		promise[m] = regression_solve(&lot, columns + k * n, INFINITY, promise, errors);
		for (size_t chip = 0; chip < n; chip++)
			columns[k * n + chip] = -errors[chip];
	}
	regression_free(&lot);
	free(errors);
}

static void learn_surprises(struct painter *painter)
{
	double *columns = group_columns(&painter->anchors, painter);

	painter->promises = xcalloc(painter->anchors.n * (painter->rings.traits.n + 1),
				    sizeof(double));
	if (painter->rings.n)
		learn_promises(painter, columns);
	traits_learn(&painter->anchors.traits, columns, painter->profile->n_chips,
		     at_most(painter, PORTRAIT_MAX_SURPRISES));
	free(columns);
}

/* Hotelling's limit for a new chip, and Student's for the worst of its readings. */
static void set_limits(struct painter *painter)
{
	double n = (double)painter->profile->n_chips, k = (double)painter_n_scores(painter);

	painter->unlike_distance =
		sqrt(k * (n + 1) / (n - k) * gsl_cdf_fdist_Qinv(UNLIKE_RISK, k, n - k));
	painter->unlike_stray = gsl_cdf_tdist_Qinv(UNLIKE_RISK / (double)painter->n, n - k);
}

struct painter *painter_new(const struct profile *profile, const struct clue *clues, size_t n)
{
	struct painter *painter = xcalloc(1, sizeof(*painter));
	double *biases = xcalloc(n, sizeof(double));

	*painter = (struct painter){
		.profile = profile,
		.n = n,
		.clues = memcpy(xcalloc(n, sizeof(*clues)), clues, n * sizeof(*clues)),
		.points = xcalloc(n, sizeof(long)),
		.lot = xcalloc(n * profile->n_chips, sizeof(double)),
		.work = xcalloc(n, sizeof(double)),
	};
	for (size_t i = 0; i < n; i++) {
		painter->points[i] = grid_find(&profile->grid, clues[i].voltage_v,
					       clues[i].temperature_c);
		biases[i] = take_lot(profile, &clues[i], painter->lot + i * profile->n_chips);
	}
	group_init(&painter->rings, painter, false, biases);
	group_init(&painter->anchors, painter, true, biases);
	free(biases);
	learn_traits(painter);
	learn_surprises(painter);
	set_limits(painter);
	return painter;
}

void painter_free(struct painter *painter)
{
	group_free(&painter->rings);
	group_free(&painter->anchors);
	free(painter->clues);
	free(painter->points);
	free(painter->lot);
	free(painter->promises);
	free(painter->work);
	free(painter);
}

size_t painter_n_traits(const struct painter *painter)
{
	return painter->rings.traits.n;
}

size_t painter_n_scores(const struct painter *painter)
{
	return painter->rings.traits.n + painter->anchors.traits.n;
}

void portrait_init(struct portrait *portrait, const struct profile *profile)
{
	*portrait = (struct portrait){
		.slowest_ring = xcalloc(grid_size(&profile->grid), sizeof(double)),
		.own = xcalloc(grid_size(&profile->grid), sizeof(double)),
	};
}

void portrait_free(struct portrait *portrait)
{
	free(portrait->slowest_ring);
	free(portrait->own);
}

/* A soft minimum over the path rings among the clues from @first up to @end. */
static double slowest_ring(const struct painter *painter, const double *logs, size_t first,
			   size_t end)
{
	double least = INFINITY, sum = 0;

	for (size_t i = first; i < end; i++)
		if (is_path_ring(painter, &painter->clues[i]) && logs[i] < least)
			least = logs[i];
	for (size_t i = first; i < end; i++)
		if (is_path_ring(painter, &painter->clues[i]) && logs[i] < least + 20 * SOFTNESS)
			sum += exp((least - logs[i]) / SOFTNESS);
	return sum ? least - SOFTNESS * log(sum) : 0;
}

static void draw_points(struct portrait *portrait, const struct painter *painter,
			const double *logs)
{
	const struct clue *clues = painter->clues;
	double n_anchors = (double)painter->anchors.n;

	for (size_t first = 0, end; first < painter->n; first = end) {
		double slowest, own = 0;

		for (end = first + 1; end < painter->n; end++)
			if (clues[end].voltage_v != clues[first].voltage_v ||
			    clues[end].temperature_c != clues[first].temperature_c)
				break;
		slowest = slowest_ring(painter, logs, first, end);
		for (size_t i = first; i < end; i++) {
			if (!is_anchor(&clues[i]))
				continue;
			own = own ?: speed_of(&clues[i], logs[i]);
			portrait->anchor += speed_of(&clues[i], logs[i]) / n_anchors;
			portrait->ring_at_anchor += slowest / n_anchors;
		}
		if (painter->points[first] >= 0) {
			portrait->slowest_ring[painter->points[first]] = slowest;
			portrait->own[painter->points[first]] = own;
		}
	}
}

static void draw_surprises(struct portrait *portrait, const struct painter *painter,
			   const double *logs)
{
	const struct group *anchors = &painter->anchors;
	size_t m = painter_n_traits(painter);
	struct stray stray;

	for (size_t k = 0; k < anchors->n; k++) {
		const double *promise = painter->promises + k * (m + 1);
		size_t i = anchors->clues[k];

		anchors->work[k] = speed_of(&painter->clues[i], logs[i]) - promise[m] -
				   vector_dot(promise, portrait->scores, m);
		portrait->shortfall -= m ? anchors->work[k] / (double)anchors->n : 0;
	}
	stray = group_place(anchors, portrait->scores + m);
	if (stray.sds > portrait->stray.sds)
		portrait->stray = stray;
	portrait->surprise = portrait->scores[m];
}

static enum likeness judge(const struct portrait *portrait, const struct painter *painter)
{
	double squares = portrait->mean_square * (double)painter_n_scores(painter);
	double distance = sqrt(squares) / painter->unlike_distance;
	double stray = portrait->stray.sds / painter->unlike_stray;

	/* The first score is overall speed, along which the lot is extrapolated furthest. */
	if (!(distance < OUTSIDE_TIMES && stray < STRAY_OUTSIDE_TIMES &&
	      fabs(portrait->scores[0]) <
		      fmax(painter->unlike_distance, painter->unlike_stray) + 1))
		return OUTSIDE_THE_LOT;
	return distance > 1 || stray > 1 ? UNLIKE_THE_LOT : LIKE_THE_LOT;
}

void portrait_draw(struct portrait *portrait, const struct painter *painter, const double *logs)
{
	size_t n_points = grid_size(&painter->profile->grid), k = painter_n_scores(painter);

	*portrait = (struct portrait){
		.slowest_ring = memset(portrait->slowest_ring, 0, n_points * sizeof(double)),
		.own = memset(portrait->own, 0, n_points * sizeof(double)),
	};
	portrait->stray = place_rings(painter, logs, portrait->scores);
	draw_surprises(portrait, painter, logs);
	draw_points(portrait, painter, logs);
	portrait->mean_square = vector_dot(portrait->scores, portrait->scores, k) / (double)k;
	portrait->likeness = judge(portrait, painter);
}

void portrait_of_lot_chip(struct portrait *portrait, const struct painter *painter, size_t chip)
{
	portrait_draw(portrait, painter, lot_chip(painter, chip));
}
