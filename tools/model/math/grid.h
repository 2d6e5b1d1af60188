/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A grid is the voltages and temperatures at which a lot was measured. A stencil interpolates
 * between its points.
 */
#ifndef VFCAL_MODEL_MATH_GRID_H
#define VFCAL_MODEL_MATH_GRID_H

#include <stdbool.h>
#include <stddef.h>

#define GRID_ORDER 4

struct axis {
	size_t n;
	double *at; /* rising */
};

/* Points are numbered by temperature, then voltage. */
struct grid {
	struct axis voltage_v, temperature_c;
};

/* A value somewhere is the weighted sum of the values at these grid points. */
struct stencil {
	size_t n;
	size_t point[GRID_ORDER * GRID_ORDER];
	double weight[GRID_ORDER * GRID_ORDER];
};

/* The same along one axis, on which the points are adjacent. */
struct span {
	size_t first, n;
	double weight[GRID_ORDER];
};

static inline double axis_low(const struct axis *axis)
{
	return axis->at[0];
}

static inline double axis_high(const struct axis *axis)
{
	return axis->at[axis->n - 1];
}

static inline double axis_clamp(const struct axis *axis, double x)
{
	return x < axis_low(axis) ? axis_low(axis) : x > axis_high(axis) ? axis_high(axis) : x;
}

static inline size_t grid_size(const struct grid *grid)
{
	return grid->voltage_v.n * grid->temperature_c.n;
}

static inline double grid_voltage_v(const struct grid *grid, size_t point)
{
	return grid->voltage_v.at[point % grid->voltage_v.n];
}

static inline double grid_temperature_c(const struct grid *grid, size_t point)
{
	return grid->temperature_c.at[point / grid->voltage_v.n];
}

/* The weights that give, at @x, the polynomial through @n nodes. */
void lagrange_weights(const double *nodes, size_t n, double x, double *weights);
/* Through the @order nearest points inside the axis; the end segment continues outside it. */
struct span axis_span(const struct axis *axis, double x, size_t order);
/* By a cubic, where there are points enough. */
double axis_interpolate(const struct axis *axis, const double *values, double x);
size_t axis_nearest(const struct axis *axis, double x);

/* The copy owns its axes, which grid_free() frees. */
struct grid grid_copy(const struct grid *grid);
void grid_free(struct grid *grid);

/* The number of the point that is exactly here, or -1. */
long grid_find(const struct grid *grid, double voltage_v, double temperature_c);
size_t grid_nearest(const struct grid *grid, double voltage_v, double temperature_c);
/* The points one step away along either axis. Returns how many. */
size_t grid_neighbours(const struct grid *grid, size_t point, size_t neighbours[4]);

/* Linear between the corners of the cell that holds the point. */
struct stencil grid_cell(const struct grid *grid, double voltage_v, double temperature_c);
double stencil_apply(const struct stencil *stencil, const double *values);

/* Cubic through the nearest points inside the grid; the end segment continues outside it. */
struct stencil grid_stencil(const struct grid *grid, double voltage_v, double temperature_c);
bool grid_contains(const struct grid *grid, double voltage_v, double temperature_c);

#endif
