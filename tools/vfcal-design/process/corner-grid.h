/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The corner grid holds the voltages and temperatures at which the library describes the nominal
 * process. If that leaves one voltage or one temperature, the grid is widened to those of the
 * other corners, with points whose delays are assumed. The fine grid adds points between the
 * grid's, by spline interpolation.
 */
#ifndef VFCAL_DESIGN_PROCESS_CORNER_GRID_H
#define VFCAL_DESIGN_PROCESS_CORNER_GRID_H

#include "vfcal-design/liberty/library.h"

/* Widening adds a point at each end of an axis that has one. */
#define GRID_MAX_POINTS (3 * LIBRARY_MAX_FILES)

/* The largest full grid of corners that holds the nominal one, and shares its process. */
struct corner_grid {
	size_t n_voltages, n_temperatures, n_points, nominal;
	double voltages_v[LIBRARY_MAX_FILES], temperatures_c[LIBRARY_MAX_FILES];
	/* By point: [temperature][voltage]. An assumed point has the corner that it starts from. */
	size_t corners[GRID_MAX_POINTS];
	bool assumed[GRID_MAX_POINTS];
	bool assumes_voltage, assumes_temperature;
};

static inline double corner_grid_voltage_v(const struct corner_grid *grid, size_t point)
{
	return grid->voltages_v[point % grid->n_voltages];
}

static inline double corner_grid_temperature_c(const struct corner_grid *grid, size_t point)
{
	return grid->temperatures_c[point / grid->n_voltages];
}

void corner_grid_find(struct corner_grid *grid, const struct library *library,
		      size_t nominal_corner);
/* Tell the user, on standard error, what these corners cannot support. */
void corner_grid_explain(const struct corner_grid *grid, const struct library *library);

/* Fill in, for each of the grid's voltages, its weight in a spline's value at @voltage_v. */
void corner_grid_voltage_weights(const struct corner_grid *grid, double voltage_v, double *weights);

struct fine_axis {
	size_t n;
	double *at;
	double *weights; /* [n][the grid's points on this axis] */
};

/* The grid's points, and evenly spaced ones between them. */
struct fine_grid {
	const struct corner_grid *grid;
	struct fine_axis voltage, temperature;
	size_t n_points, nominal;
};

/* Each interval is cut until there are ten in voltage and four in temperature, @times over. */
void fine_grid_init(struct fine_grid *fine, const struct corner_grid *grid, size_t times);
void fine_grid_free(struct fine_grid *fine);
/* From logarithms as [grid point][n_values] to @n_values numbers at fine point @point. */
void fine_grid_values(const struct fine_grid *fine, size_t point, const double *logs,
		      size_t n_values, double *values);

#endif
