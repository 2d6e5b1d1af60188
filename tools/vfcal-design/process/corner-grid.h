/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The corner grid holds the voltages and temperatures at which the library describes the nominal
 * process. The fine grid adds points between them, by spline interpolation.
 */
#ifndef VFCAL_DESIGN_PROCESS_CORNER_GRID_H
#define VFCAL_DESIGN_PROCESS_CORNER_GRID_H

#include "vfcal-design/liberty/library.h"

/* The largest full grid of corners that holds the nominal one, and shares its process. */
struct corner_grid {
	size_t n_voltages, n_temperatures, n_points, nominal;
	double voltages_v[LIBRARY_MAX_FILES], temperatures_c[LIBRARY_MAX_FILES];
	size_t corners[LIBRARY_MAX_FILES]; /* by point: [temperature][voltage] */
};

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
