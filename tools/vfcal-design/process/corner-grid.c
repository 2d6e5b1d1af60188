// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/process/corner-grid.h"

#include <gsl/gsl_interp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

#define VOLTAGE_INTERVALS 10
#define TEMPERATURE_INTERVALS 4

static size_t corner_at(const struct library *library, const char *process, double voltage_v,
			double temperature_c)
{
	for (size_t i = 0; i < library->n_corners; i++) {
		const struct corner *corner = &library->corners[i];

		if (!strcmp(corner->process, process) && corner->voltage_v == voltage_v &&
		    corner->temperature_c == temperature_c)
			return i;
	}
	return NONE;
}

static void add_row(struct corner_grid *grid, const struct library *library, const char *process,
		    double temperature_c)
{
	for (size_t v = 0; v < grid->n_voltages; v++)
		if (corner_at(library, process, grid->voltages_v[v], temperature_c) == NONE)
			return;
	for (size_t v = 0; v < grid->n_voltages; v++)
		grid->corners[grid->n_points++] = corner_at(library, process, grid->voltages_v[v],
							    temperature_c);
	grid->temperatures_c[grid->n_temperatures++] = temperature_c;
}

/* The voltages that the nominal temperature shares with @other_c, wherever they all are. */
static void try_grid(struct corner_grid *grid, const struct library *library, size_t nominal,
		     double other_c)
{
	const struct corner *corners = library->corners, *end = corners + library->n_corners;
	const char *process = corners[nominal].process;

	*grid = (struct corner_grid){ .nominal = NONE };
	for (const struct corner *c = corners; c < end; c++)
		if (!strcmp(c->process, process) &&
		    c->temperature_c == corners[nominal].temperature_c &&
		    corner_at(library, process, c->voltage_v, other_c) != NONE)
			grid->voltages_v[grid->n_voltages++] = c->voltage_v;
	for (const struct corner *c = corners; c < end && grid->n_voltages; c++)
		if (!strcmp(c->process, process) && c->voltage_v == grid->voltages_v[0])
			add_row(grid, library, process, c->temperature_c);
	for (size_t i = 0; i < grid->n_points; i++)
		if (grid->corners[i] == nominal)
			grid->nominal = i;
}

/* Returns whether an axis of one value has gained others. */
static bool widen_axis(double *axis, size_t *n, double low, double high)
{
	double own = axis[0];

	if (*n > 1)
		return false;
	*n = 0;
	if (low < own)
		axis[(*n)++] = low;
	axis[(*n)++] = own;
	if (high > own)
		axis[(*n)++] = high;
	return *n > 1;
}

static void widen(struct corner_grid *grid, const struct library *library, size_t nominal)
{
	const struct corner *corners = library->corners, *own = &corners[nominal];
	double low_v = INFINITY, high_v = -INFINITY, low_c = INFINITY, high_c = -INFINITY;

	for (const struct corner *c = corners; c < corners + library->n_corners; c++) {
		low_v = fmin(low_v, c->voltage_v);
		high_v = fmax(high_v, c->voltage_v);
		low_c = fmin(low_c, c->temperature_c);
		high_c = fmax(high_c, c->temperature_c);
	}
	grid->assumes_voltage = widen_axis(grid->voltages_v, &grid->n_voltages, low_v, high_v);
	grid->assumes_temperature = widen_axis(grid->temperatures_c, &grid->n_temperatures, low_c,
					       high_c);
	grid->n_points = grid->n_voltages * grid->n_temperatures;
	for (size_t point = 0; point < grid->n_points; point++) {
		double voltage_v = corner_grid_voltage_v(grid, point);
		double temperature_c = corner_grid_temperature_c(grid, point);
		size_t exact = corner_at(library, own->process, voltage_v, temperature_c);

		grid->assumed[point] = exact == NONE;
		grid->corners[point] =
			exact != NONE ?
				exact :
				corner_at(library, own->process,
					  grid->assumes_voltage ? own->voltage_v : voltage_v,
					  grid->assumes_temperature ? own->temperature_c :
								      temperature_c);
		if (exact == nominal)
			grid->nominal = point;
	}
}

void corner_grid_find(struct corner_grid *grid, const struct library *library, size_t nominal)
{
	try_grid(grid, library, nominal, library->corners[nominal].temperature_c);
	for (size_t i = 0; i < library->n_corners; i++) {
		struct corner_grid other;

		try_grid(&other, library, nominal, library->corners[i].temperature_c);
		if (other.nominal != NONE && other.n_voltages > 1 &&
		    other.n_points > grid->n_points)
			*grid = other;
	}
	widen(grid, library, nominal);
}

void corner_grid_explain(const struct corner_grid *grid, const struct library *library)
{
	size_t n_unused = library->n_corners;

	for (size_t point = 0; point < grid->n_points; point++)
		n_unused -= !grid->assumed[point];
	if (n_unused)
		fprintf(stderr,
			"note: %zu of the %zu corners are of another process, or off the nominal one's grid, so their delays are not used\n",
			n_unused, library->n_corners);
	if (grid->assumes_voltage)
		fprintf(stderr,
			"note: the effect of voltage from %g to %g V is assumed, from threshold_v and alpha in the technology file\n",
			grid->voltages_v[0], grid->voltages_v[grid->n_voltages - 1]);
	if (grid->assumes_temperature)
		fprintf(stderr,
			"note: the effect of temperature from %g to %g C is assumed, from threshold_mv_per_c and mobility_exponent in the technology file\n",
			grid->temperatures_c[0], grid->temperatures_c[grid->n_temperatures - 1]);
	if (grid->n_temperatures == 1)
		fprintf(stderr,
			"note: this process has one temperature, %g C; the results say nothing of any other\n",
			grid->temperatures_c[0]);
	if (grid->n_voltages == 1)
		fprintf(stderr,
			"note: this process has one voltage, %g V; the results say nothing of any other\n",
			grid->voltages_v[0]);
	if (grid->n_voltages == 2 && !grid->assumes_voltage)
		fprintf(stderr,
			"note: this process has two voltages, %g and %g V; the curve between them is assumed\n",
			grid->voltages_v[0], grid->voltages_v[1]);
}

static void spline_weights(const double *knots, size_t n, double x, double *weights)
{
	double unit[LIBRARY_MAX_FILES] = {};
	gsl_interp *spline;

	weights[0] = 1;
	if (n == 1)
		return;
	spline = gsl_interp_alloc(n > 2 ? gsl_interp_cspline : gsl_interp_linear, n);
	for (size_t i = 0; i < n; i++) {
		unit[i] = 1;
		gsl_interp_init(spline, knots, unit, n);
		weights[i] = gsl_interp_eval(spline, knots, unit,
					     fmin(fmax(x, knots[0]), knots[n - 1]), NULL);
		unit[i] = 0;
	}
	gsl_interp_free(spline);
}

/* The logarithm of a delay is nearly straight in this. */
static double linearised_voltage(const struct corner_grid *grid, double voltage_v)
{
	return -1 / (voltage_v - grid->voltages_v[0] / 2);
}

void corner_grid_voltage_weights(const struct corner_grid *grid, double voltage_v, double *weights)
{
	double knots[LIBRARY_MAX_FILES] = {};

	for (size_t i = 0; i < grid->n_voltages; i++)
		knots[i] = linearised_voltage(grid, grid->voltages_v[i]);
	spline_weights(knots, grid->n_voltages, linearised_voltage(grid, voltage_v), weights);
}

/* Returns into how many parts each interval is cut. */
static size_t cut_axis(struct fine_axis *axis, const double *knots, size_t n, size_t intervals,
		       size_t times)
{
	size_t parts = n > 1 ? (intervals + n - 2) / (n - 1) * times : 1;

	axis->n = (n - 1) * parts + 1;
	axis->at = xcalloc(axis->n, sizeof(double));
	axis->weights = xcalloc(axis->n * n, sizeof(double));
	for (size_t i = 0; i < axis->n; i++) {
		const double *low = &knots[i / parts];

		axis->at[i] = *low;
		/* Rounded as the files will give it. */
		if (i % parts)
			axis->at[i] = round(1e5 * (*low + (low[1] - *low) * (i % parts) / parts)) /
				      1e5;
	}
	return parts;
}

void fine_grid_init(struct fine_grid *fine, const struct corner_grid *grid, size_t times)
{
	size_t n_v = grid->n_voltages, n_t = grid->n_temperatures;
	size_t parts_v = cut_axis(&fine->voltage, grid->voltages_v, n_v, VOLTAGE_INTERVALS, times);
	size_t parts_t = cut_axis(&fine->temperature, grid->temperatures_c, n_t,
				  TEMPERATURE_INTERVALS, times);

	fine->grid = grid;
	fine->n_points = fine->voltage.n * fine->temperature.n;
	fine->nominal = fine->voltage.n * (grid->nominal / n_v * parts_t) +
			grid->nominal % n_v * parts_v;
	for (size_t i = 0; i < fine->voltage.n; i++)
		corner_grid_voltage_weights(grid, fine->voltage.at[i],
					    fine->voltage.weights + i * n_v);
	for (size_t i = 0; i < fine->temperature.n; i++)
		spline_weights(grid->temperatures_c, n_t, fine->temperature.at[i],
			       fine->temperature.weights + i * n_t);
}

void fine_grid_free(struct fine_grid *fine)
{
	free(fine->voltage.at);
	free(fine->voltage.weights);
	free(fine->temperature.at);
	free(fine->temperature.weights);
}

void fine_grid_values(const struct fine_grid *fine, size_t point, const double *logs,
		      size_t n_values, double *values)
{
	const struct corner_grid *grid = fine->grid;
	const double *by_v = fine->voltage.weights + point % fine->voltage.n * grid->n_voltages;
	const double *by_t = fine->temperature.weights +
			     point / fine->voltage.n * grid->n_temperatures;

	for (size_t i = 0; i < n_values; i++) {
		double sum = 0;

		for (size_t t = 0; t < grid->n_temperatures; t++)
			for (size_t v = 0; v < grid->n_voltages; v++)
				sum += by_t[t] * by_v[v] *
				       logs[(t * grid->n_voltages + v) * n_values + i];
		values[i] = exp(sum);
	}
}
