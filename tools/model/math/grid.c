// SPDX-License-Identifier: GPL-2.0-only
#include "model/math/grid.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/vector.h"

void lagrange_weights(const double *nodes, size_t n, double x, double *weights)
{
	for (size_t i = 0; i < n; i++) {
		double above = 1, below = 1;

		for (size_t k = 0; k < n; k++) {
			if (k != i) {
				above *= x - nodes[k];
				below *= nodes[i] - nodes[k];
			}
		}
		weights[i] = above / below;
	}
}

struct span axis_span(const struct axis *axis, double x, size_t order)
{
	bool inside = x >= axis_low(axis) && x <= axis_high(axis);
	struct span span = { .n = inside ? order : 2 };

	if (span.n > axis->n)
		span.n = axis->n;
	while (span.first + span.n < axis->n && x > axis->at[span.first + span.n / 2])
		span.first++;
	lagrange_weights(axis->at + span.first, span.n, x, span.weight);
	return span;
}

double axis_interpolate(const struct axis *axis, const double *values, double x)
{
	struct span span = axis_span(axis, x, GRID_ORDER);

	return vector_dot(span.weight, values + span.first, span.n);
}

size_t axis_nearest(const struct axis *axis, double x)
{
	size_t i = 0;

	while (i + 1 < axis->n && axis->at[i + 1] - x < x - axis->at[i])
		i++;
	return i;
}

static struct stencil stencil_of(const struct grid *grid, double voltage_v, double temperature_c,
				 size_t order)
{
	struct span t = axis_span(&grid->temperature_c, temperature_c, order);
	struct span v = axis_span(&grid->voltage_v, voltage_v, order);
	struct stencil stencil = {};

	for (size_t i = 0; i < t.n; i++) {
		for (size_t k = 0; k < v.n; k++) {
			stencil.point[stencil.n] = (t.first + i) * grid->voltage_v.n + v.first + k;
			stencil.weight[stencil.n] = t.weight[i] * v.weight[k];
			if (stencil.weight[stencil.n])
				stencil.n++;
		}
	}
	return stencil;
}

struct stencil grid_stencil(const struct grid *grid, double voltage_v, double temperature_c)
{
	return stencil_of(grid, voltage_v, temperature_c, GRID_ORDER);
}

struct stencil grid_cell(const struct grid *grid, double voltage_v, double temperature_c)
{
	return stencil_of(grid, voltage_v, temperature_c, 2);
}

double stencil_apply(const struct stencil *stencil, const double *values)
{
	double sum = 0;

	for (size_t i = 0; i < stencil->n; i++)
		sum += stencil->weight[i] * values[stencil->point[i]];
	return sum;
}

static long axis_find(const struct axis *axis, double x)
{
	for (size_t i = 0; i < axis->n; i++)
		if (axis->at[i] == x)
			return (long)i;
	return -1;
}

long grid_find(const struct grid *grid, double voltage_v, double temperature_c)
{
	long t = axis_find(&grid->temperature_c, temperature_c);
	long v = axis_find(&grid->voltage_v, voltage_v);

	return t < 0 || v < 0 ? -1 : t * (long)grid->voltage_v.n + v;
}

size_t grid_nearest(const struct grid *grid, double voltage_v, double temperature_c)
{
	return axis_nearest(&grid->temperature_c, temperature_c) * grid->voltage_v.n +
	       axis_nearest(&grid->voltage_v, voltage_v);
}

size_t grid_neighbours(const struct grid *grid, size_t point, size_t neighbours[4])
{
	size_t width = grid->voltage_v.n, n = 0;

	if (point % width)
		neighbours[n++] = point - 1;
	if ((point + 1) % width)
		neighbours[n++] = point + 1;
	if (point >= width)
		neighbours[n++] = point - width;
	if (point + width < grid_size(grid))
		neighbours[n++] = point + width;
	return n;
}

bool grid_contains(const struct grid *grid, double voltage_v, double temperature_c)
{
	return voltage_v >= axis_low(&grid->voltage_v) &&
	       voltage_v <= axis_high(&grid->voltage_v) &&
	       temperature_c >= axis_low(&grid->temperature_c) &&
	       temperature_c <= axis_high(&grid->temperature_c);
}

static struct axis copy_axis(const struct axis *axis)
{
	return (struct axis){ axis->n, memcpy(xcalloc(axis->n, sizeof(double)), axis->at,
					      axis->n * sizeof(double)) };
}

struct grid grid_copy(const struct grid *grid)
{
	return (struct grid){ copy_axis(&grid->voltage_v), copy_axis(&grid->temperature_c) };
}

void grid_free(struct grid *grid)
{
	free(grid->voltage_v.at);
	free(grid->temperature_c.at);
}
