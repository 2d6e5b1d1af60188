// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/sensitivity-method.h"

#include <math.h>
#include <stdbool.h>

struct walk {
	const struct layout *layout;
	struct reading *const *rows;
	size_t n;
	double *fmax_mhz;
};

/* Equation 8 of the paper. Returns whether row @to now has a value. */
static bool step(const struct walk *walk, size_t from, size_t to)
{
	const double *a = walk->rows[from]->values, *b = walk->rows[to]->values;
	double ratio = NAN;

	for (size_t ring = 0; ring < walk->layout->n_paths; ring++)
		ratio = fmin(ratio, b[layout_path(ring)] / a[layout_path(ring)]);
	if (isnan(walk->fmax_mhz[to]))
		walk->fmax_mhz[to] = walk->fmax_mhz[from] * ratio;
	return !isnan(walk->fmax_mhz[to]);
}

/* The rows of @first's temperature end here. */
static size_t line_end(const struct walk *walk, size_t first)
{
	size_t end = first;

	while (end < walk->n && walk->rows[end]->temperature_c == walk->rows[first]->temperature_c)
		end++;
	return end;
}

static size_t line_start(const struct walk *walk, size_t row)
{
	while (row && walk->rows[row - 1]->temperature_c == walk->rows[row]->temperature_c)
		row--;
	return row;
}

static void walk_voltages(const struct walk *walk, size_t start)
{
	size_t first = line_start(walk, start), end = line_end(walk, start);

	for (size_t from = start, to = start + 1; to < end; to++)
		from = step(walk, from, to) ? to : from;
	for (size_t from = start, to = start; to-- > first;)
		from = step(walk, from, to) ? to : from;
}

static bool has_ring(const struct walk *walk, size_t row)
{
	for (size_t ring = 0; ring < walk->layout->n_paths; ring++)
		if (!isnan(walk->rows[row]->values[layout_path(ring)]))
			return true;
	return false;
}

/* Step to the line that starts at @first, where it is nearest to @voltage_v, and then along it. */
static size_t cross_to(const struct walk *walk, size_t from, size_t first, double voltage_v)
{
	size_t end = line_end(walk, first), best = first;
	double best_gap_v = INFINITY;

	for (size_t row = first; row < end; row++) {
		double gap_v = fabs(walk->rows[row]->voltage_v - voltage_v);

		if (gap_v < best_gap_v && has_ring(walk, row)) {
			best = row;
			best_gap_v = gap_v;
		}
	}
	if (!step(walk, from, best))
		return from;
	walk_voltages(walk, best);
	return best;
}

/* Of several measured rows, the one nearest the middle. @n if there is none. */
static size_t find_start(const struct walk *walk)
{
	size_t start = walk->n;
	double best = INFINITY;

	for (size_t row = 0; row < walk->n; row++) {
		double gap = fabs((double)row - (double)walk->n / 2);

		if (!isnan(walk->fmax_mhz[row]) && gap < best && has_ring(walk, row)) {
			start = row;
			best = gap;
		}
	}
	return start;
}

void sensitivity_method_run(const struct layout *layout, struct reading *const *rows, size_t n,
			    double *fmax_mhz)
{
	const struct walk walk = { layout, rows, n, fmax_mhz };
	size_t start;

	for (size_t row = 0; row < n; row++)
		fmax_mhz[row] = rows[row]->values[VALUE_FMAX];
	start = find_start(&walk);
	if (start == n)
		return;
	walk_voltages(&walk, start);
	for (size_t from = start, first = line_end(&walk, start); first < n;
	     first = line_end(&walk, first))
		from = cross_to(&walk, from, first, rows[start]->voltage_v);
	for (size_t from = start, first = line_start(&walk, start); first;) {
		first = line_start(&walk, first - 1);
		from = cross_to(&walk, from, first, rows[start]->voltage_v);
	}
}
