// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/wavelet-grid.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define POINTS_PER_GATE 2

/* The smallest grid with sides that are powers of two, and cells as square as may be. */
static void size_grid(struct wavelet_grid *grid, size_t n_gates, const struct bounding_box *box)
{
	*grid = (struct wavelet_grid){ .rows = 4, .columns = 4 };
	while (grid->rows * grid->columns < POINTS_PER_GATE * n_gates) {
		bool wide = box->width_um * grid->rows >= box->height_um * grid->columns;

		/* However thin the die, keep the sides within 1 to 8. */
		if (wide ? grid->columns < 8 * grid->rows : grid->rows == 8 * grid->columns)
			grid->columns *= 2;
		else
			grid->rows *= 2;
	}
	while (grid->rows >> grid->levels > 2 && grid->columns >> grid->levels > 2)
		grid->levels++;
}

/* Search ever larger squares around (@x, @y), until none can hold a nearer point. */
static size_t nearest_free(const struct wavelet_grid *grid, const bool *taken, double x, double y)
{
	long columns = (long)grid->columns, rows = (long)grid->rows, x0 = lround(x), y0 = lround(y);
	double least = INFINITY;
	size_t best = 0;

	for (long reach = 0; (double)reach - 0.5 <= least; reach++) {
		for (long row = y0 - reach; row <= y0 + reach; row++) {
			long stride = labs(row - y0) == reach ? 1 : 2 * reach;

			for (long column = x0 - reach; column <= x0 + reach; column += stride) {
				size_t point = row * columns + column;
				double distance;

				if (row < 0 || row >= rows || column < 0 || column >= columns ||
				    taken[point])
					continue;
				distance = hypot((double)column - x, (double)row - y);
				if (distance < least || (distance == least && point < best)) {
					least = distance;
					best = point;
				}
			}
		}
	}
	return best;
}

void wavelet_grid_init(struct wavelet_grid *grid, const struct suite *suite)
{
	struct bounding_box box = suite_bounding_box(suite);
	bool *taken;

	size_grid(grid, suite->n_gates, &box);
	grid->points = xcalloc(suite->n_gates, sizeof(*grid->points));
	taken = xcalloc(grid->rows * grid->columns, sizeof(*taken));
	for (size_t g = 0; g < suite->n_gates; g++) {
		double x = (suite->gates[g].x_um - box.x_um) / box.width_um * (grid->columns - 1);
		double y = (suite->gates[g].y_um - box.y_um) / box.height_um * (grid->rows - 1);

		grid->points[g] = nearest_free(grid, taken, x, y);
		taken[grid->points[g]] = true;
	}
	free(taken);
}

void wavelet_grid_free(struct wavelet_grid *grid)
{
	free(grid->points);
}
