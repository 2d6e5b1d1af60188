// SPDX-License-Identifier: GPL-2.0-only
#include "model/grid.h"

struct span {
	size_t first, n;
	double weight[GRID_ORDER];
};

static struct span axis_span(const struct axis *axis, double x)
{
	bool inside = x >= axis_low(axis) && x <= axis_high(axis);
	struct span span = { .n = inside ? GRID_ORDER : 2 };
	const double *at = axis->at;

	if (span.n > axis->n)
		span.n = axis->n;
	while (span.first + span.n < axis->n && x > at[span.first + span.n / 2])
		span.first++;
	at += span.first;
	for (size_t i = 0; i < span.n; i++) {
		double above = 1, below = 1;

		for (size_t k = 0; k < span.n; k++) {
			if (k != i) {
				above *= x - at[k];
				below *= at[i] - at[k];
			}
		}
		span.weight[i] = above / below;
	}
	return span;
}

struct stencil grid_stencil(const struct grid *grid, double voltage_v, double temperature_c)
{
	struct span t = axis_span(&grid->temperature_c, temperature_c);
	struct span v = axis_span(&grid->voltage_v, voltage_v);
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

bool grid_contains(const struct grid *grid, double voltage_v, double temperature_c)
{
	return voltage_v >= axis_low(&grid->voltage_v) &&
	       voltage_v <= axis_high(&grid->voltage_v) &&
	       temperature_c >= axis_low(&grid->temperature_c) &&
	       temperature_c <= axis_high(&grid->temperature_c);
}
