// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/set-points.h"

#include <errno.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/profile/tuned-lot.h"

/* A grid emptier than one row in this many is no grid. */
#define MAX_CELLS_PER_ROW 8
/* Curves are resampled at this step, or at half of it for few points or a tuned lot. */
#define RESAMPLING_MV 50
#define FEW_POINTS 5
/* No point is added within this share of a step from a set one. */
#define CLEARANCE 0.6

struct clustering {
	double gap; /* that parts two set points */
	double width; /* over which the measurements of one may spread */
	double per_unit; /* a measured set point is rounded to one part in this */
};

static const struct clustering of_voltage = { 0.008, 0.03, 200 }, of_temperature = { 3.5, 15, 1 };

static void append(struct axis *axis, double x)
{
	axis->at = xgrow(axis->at, axis->n, sizeof(double));
	axis->at[axis->n++] = x;
}

/* @values are sorted. Returns false if a cluster is too wide to be one set point. */
static bool cluster(struct axis *axis, const double *values, size_t n, const struct clustering *by)
{
	for (size_t first = 0, end; first < n; first = end) {
		double width, middle;

		for (end = first + 1; end < n && values[end] - values[end - 1] < by->gap;)
			end++;
		width = values[end - 1] - values[first];
		middle = values[(first + end) / 2];
		if (width > by->width)
			return false;
		/* Adding zero turns -0 into 0. */
		append(axis, width ? round(middle * by->per_unit) / by->per_unit + 0.0 : middle);
	}
	return true;
}

/* Set points may also be closer than the gap, if there are at most @most of them. */
static bool find_axis(struct axis *axis, double *values, size_t n, const struct clustering *by,
		      size_t most)
{
	gsl_sort(values, 1, n);
	if (cluster(axis, values, n, by))
		return true;
	axis->n = 0;
	n = sort_unique(values, n);
	for (size_t i = 0; n <= most && i < n; i++)
		append(axis, values[i]);
	return axis->n;
}

/* Add evenly spaced points across the voltages of the searches, or of @all rows. */
static void add_even_points(struct axis *axis, const struct readings *lot, bool all)
{
	double low_mv = INFINITY, high_mv = -INFINITY, step_mv = RESAMPLING_MV;
	size_t n_set = axis->n;

	for (size_t i = 0; i < lot->n; i++) {
		if (all || lot->rows[i]->searched) {
			low_mv = fmin(low_mv, 1e3 * lot->rows[i]->voltage_v);
			high_mv = fmax(high_mv, 1e3 * lot->rows[i]->voltage_v);
		}
	}
	if (low_mv > high_mv)
		return;
	if (high_mv - low_mv < FEW_POINTS * step_mv || readings_are_tuned(lot))
		step_mv /= 2;
	for (long i = lround(ceil(low_mv / step_mv)); (double)i * step_mv <= high_mv; i++) {
		double v = (double)i * step_mv / 1e3;
		struct axis set = { n_set, axis->at };

		if (!n_set || fabs(set.at[axis_nearest(&set, v)] - v) > CLEARANCE * step_mv / 1e3)
			append(axis, v);
	}
	if (axis->n)
		gsl_sort(axis->at, 1, axis->n);
}

int set_points_find(struct grid *grid, bool *scattered, const struct readings *lot, size_t n_chips,
		    struct message *msg)
{
	size_t per_chip = lot->n / n_chips, n = 0;
	double *values = xcalloc(lot->n, sizeof(double));
	bool found;

	for (size_t i = 0; i < lot->n; i++)
		values[i] = lot->rows[i]->temperature_c;
	found = grid->temperature_c.n ||
		find_axis(&grid->temperature_c, values, lot->n, &of_temperature, per_chip);
	for (size_t i = 0; i < lot->n; i++)
		if (!lot->rows[i]->searched)
			values[n++] = lot->rows[i]->voltage_v;
	*scattered = found && !find_axis(&grid->voltage_v, values, n, &of_voltage,
					 2 * per_chip / (grid->temperature_c.n ?: 1));
	free(values);
	if (!found)
		return message_fail(
			msg, -EINVAL,
			"%s: the temperatures form no grid; measure each chip within %g C of the same set points",
			lot->file, of_temperature.width / 2);
	add_even_points(&grid->voltage_v, lot, *scattered);
	if (!grid->voltage_v.n || grid_size(grid) * n_chips > MAX_CELLS_PER_ROW * lot->n)
		return message_fail(
			msg, -EINVAL,
			"%s: %zu voltages and %zu temperatures form no grid; measure each chip at more of them",
			lot->file, grid->voltage_v.n, grid->temperature_c.n);
	return 0;
}
