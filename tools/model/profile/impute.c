// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/impute.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/ridge-regression.h"
#include "model/math/vector.h"

#define SWEEPS 2
#define MAX_SOURCES 12
#define SOURCE_SD 0.002

static double *cells_at(const struct profile *profile, size_t value, size_t point)
{
	return profile->logs[value] + point * profile->n_chips;
}

static double mean_of_read(const struct profile *profile, size_t value, size_t point)
{
	double sum = 0, n = 0;

	for (size_t chip = 0; chip < profile->n_chips; chip++) {
		if (profile_was_read(profile, value, point, chip)) {
			sum += cells_at(profile, value, point)[chip];
			n++;
		}
	}
	return sum / n;
}

/* A first guess: the point's mean, plus how far the chip is from the mean elsewhere. */
static void guess(struct profile *profile, size_t value, const bool *measured)
{
	size_t n = profile->n_chips, n_points = grid_size(&profile->grid);
	double *sums = xcalloc(n, sizeof(double)), *counts = xcalloc(n, sizeof(double));

	for (size_t pass = 0; pass < 2 * n_points; pass++) {
		size_t point = pass % n_points;
		double *cells = cells_at(profile, value, point);
		double mean = measured[point] ? mean_of_read(profile, value, point) : NAN;

		for (size_t chip = 0; measured[point] && chip < n; chip++) {
			bool read = profile_was_read(profile, value, point, chip);

			if (pass < n_points && read) {
				sums[chip] += cells[chip] - mean;
				counts[chip]++;
			} else if (pass >= n_points && !read) {
				cells[chip] = mean + sums[chip] / fmax(1, counts[chip]);
			}
		}
	}
	free(sums);
	free(counts);
}

/* The same value next door, and then other values at the same point. */
static size_t find_sources(const struct profile *profile, size_t value, size_t point,
			   const double **sources)
{
	size_t near[4], n = 0;

	for (size_t i = grid_neighbours(&profile->grid, point, near); i--;)
		if (profile_has_point(profile, value, near[i]))
			sources[n++] = cells_at(profile, value, near[i]);
	for (size_t other = 0; other < MAX_VALUES && n < MAX_SOURCES; other++)
		if (other != value && profile->logs[other] && 4 * n < profile->n_chips &&
		    profile_has_point(profile, other, point))
			sources[n++] = cells_at(profile, other, point);
	return n;
}

static void regress_point(struct profile *profile, size_t value, size_t point)
{
	double *cells = cells_at(profile, value, point), coefficients[MAX_SOURCES], constant;
	size_t n = profile->n_chips, n_read = 0, p;
	double *targets = xcalloc(2 * n, sizeof(double));
	const double *sources[MAX_SOURCES];
	struct regression lot;

	for (size_t chip = 0; chip < n; chip++)
		if (profile_was_read(profile, value, point, chip))
			targets[n_read++] = cells[chip];
	p = n_read < n ? find_sources(profile, value, point, sources) : 0;
	if (!p) {
		free(targets);
		return;
	}
	regression_init(&lot, n_read, p);
	for (size_t i = 0; i < p; i++) {
		double *column = regression_column(&lot, i);

		for (size_t chip = 0; chip < n; chip++)
			if (profile_was_read(profile, value, point, chip))
				*column++ = sources[i][chip];
		regression_noise(&lot, i, SOURCE_SD);
	}
	regression_factor(&lot);
	constant = regression_solve(&lot, targets, INFINITY, coefficients, targets + n);
	for (size_t chip = 0; chip < n; chip++) {
		if (profile_was_read(profile, value, point, chip))
			continue;
		cells[chip] = constant;
		for (size_t i = 0; i < p; i++)
			cells[chip] += coefficients[i] * sources[i][chip];
	}
	regression_free(&lot);
	free(targets);
}

/* Inside, speed is the straighter quantity. Outside, its logarithm cannot turn negative. */
static void interpolate(struct profile *profile, size_t value, size_t point,
			const struct stencil *from, bool inside)
{
	double sign = value == VALUE_DELAY || value == VALUE_STEP ? -1 : 1;

	for (size_t chip = 0; chip < profile->n_chips; chip++) {
		double of_logs = 0, of_speeds = 0;

		if (profile_was_read(profile, value, point, chip))
			continue;
		for (size_t i = 0; i < from->n; i++) {
			double source = cells_at(profile, value, from->point[i])[chip];

			of_logs += from->weight[i] * source;
			of_speeds += from->weight[i] * exp(sign * source);
		}
		cells_at(profile, value,
			 point)[chip] = inside && of_speeds > 0 ? sign * log(of_speeds) : of_logs;
	}
}

struct grid_line {
	const struct axis *axis;
	size_t first, stride;
};

static void fill_line(struct profile *profile, size_t value, bool *known,
		      const struct grid_line *line, bool outside_too)
{
	size_t *points = xcalloc(line->axis->n, sizeof(size_t));
	double zero = 0;
	struct grid part = { { 0, xcalloc(line->axis->n, sizeof(double)) }, { 1, &zero } };

	for (size_t i = 0; i < line->axis->n; i++) {
		points[part.voltage_v.n] = line->first + i * line->stride;
		part.voltage_v.at[part.voltage_v.n] = line->axis->at[i];
		part.voltage_v.n += known[points[part.voltage_v.n]];
	}
	for (size_t i = 0; part.voltage_v.n && i < line->axis->n; i++) {
		struct stencil from = grid_stencil(&part, line->axis->at[i], 0);
		bool inside = grid_contains(&part, line->axis->at[i], 0);
		size_t point = line->first + i * line->stride;

		if (known[point] || !(inside || outside_too))
			continue;
		for (size_t k = 0; k < from.n; k++)
			from.point[k] = points[from.point[k]];
		interpolate(profile, value, point, &from, inside);
		known[point] = true;
	}
	free(part.voltage_v.at);
	free(points);
}

static void fill_points(struct profile *profile, size_t value, bool *known, bool outside_too)
{
	const struct axis *v = &profile->grid.voltage_v, *t = &profile->grid.temperature_c;

	for (size_t i = 0; i < t->n; i++)
		fill_line(profile, value, known, &(struct grid_line){ v, i * v->n, 1 },
			  outside_too);
	for (size_t i = 0; i < v->n; i++)
		fill_line(profile, value, known, &(struct grid_line){ t, i, v->n }, outside_too);
}

/* Every value has its first guess before any is regressed on, and whole points come last. */
static void fill_stage(struct profile *profile, size_t value, int stage)
{
	size_t n_points = grid_size(&profile->grid);
	bool *measured = xcalloc(n_points, sizeof(bool));

	for (size_t point = 0; point < n_points; point++)
		measured[point] = profile_has_point(profile, value, point);
	if (!stage) {
		guess(profile, value, measured);
	} else if (stage <= SWEEPS) {
		for (size_t point = 0; point < n_points; point++)
			if (measured[point])
				regress_point(profile, value, point);
	} else {
		fill_points(profile, value, measured, false);
		fill_points(profile, value, measured, true);
	}
	free(measured);
}

void impute_missing(struct profile *profile)
{
	for (int stage = 0; stage <= SWEEPS + 1; stage++)
		for (size_t value = 0; value < MAX_VALUES; value++)
			if (profile->filled[value])
				fill_stage(profile, value, stage);
}
