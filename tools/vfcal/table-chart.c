// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/table-chart.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define CURVE_POINTS 61

struct plot *table_chart_new(size_t n_chips)
{
	char title[64] = "Fmax against voltage";

	if (n_chips > TABLE_CHART_MAX_CHIPS)
		snprintf(title, sizeof(title), "Fmax against voltage: the first %d of %zu chips",
			 TABLE_CHART_MAX_CHIPS, n_chips);
	return plot_new(title, n_chips > 4 ? 3 : 2);
}

static void start_panel(struct plot *plot, const char *chip, const char *flag)
{
	char *title = flag ? xasprintf("%s (%s)", chip, flag) : xstrdup(chip);

	plot_panel(plot, &(struct plot_axes){ title, "Voltage (V)", "Frequency (MHz)" });
	free(title);
}

static void add_curve(struct plot *plot, const struct fmax_table *table, double temperature_c,
		      int colour)
{
	double x[CURVE_POINTS], fmax_mhz[CURVE_POINTS], safe_mhz[CURVE_POINTS];
	const struct axis *v = &table->profile->grid.voltage_v;
	char label[32];

	for (size_t i = 0; i < CURVE_POINTS; i++) {
		/* Just off the grid's points, where a measured Fmax would put a notch in the band.
		 */
		double along = ((double)i + 1e-6) / (CURVE_POINTS - 1 + 3e-6);
		struct fmax_entry entry;

		x[i] = axis_low(v) + along * (axis_high(v) - axis_low(v));
		entry = fmax_table_at(table, x[i], temperature_c);
		fmax_mhz[i] = entry.fmax_mhz;
		safe_mhz[i] = entry.safe_mhz;
	}
	snprintf(label, sizeof(label), "%g °C", temperature_c);
	plot_band(plot, NULL, colour, x, safe_mhz, fmax_mhz, CURVE_POINTS);
	plot_line(plot, label, colour, x, fmax_mhz, CURVE_POINTS);
}

void table_chart_add(struct plot *plot, const char *chip, const char *flag,
		     const struct fmax_table *table)
{
	const struct grid *grid = &table->profile->grid;
	const struct axis *t = &grid->temperature_c;
	double *voltage_v = xcalloc(grid_size(grid), sizeof(double));
	bool measured = false;

	start_panel(plot, chip, flag);
	/* Bands overlap, so only the two ends of the range are drawn. */
	add_curve(plot, table, axis_low(t), 0);
	if (t->n > 1)
		add_curve(plot, table, axis_high(t), 1);
	plot_add(plot, &(struct plot_series){ PLOT_BAND, "down to safe", PLOT_GREY });
	for (size_t point = 0; point < grid_size(grid); point++) {
		voltage_v[point] = grid_voltage_v(grid, point);
		measured |= !isnan(table->measured_mhz[point]);
	}
	if (measured)
		plot_points(plot, "measured", PLOT_COLOURS - 1, voltage_v, table->measured_mhz,
			    grid_size(grid));
	free(voltage_v);
}

void table_chart_add_points(struct plot *plot, const char *chip, const struct fmax_point *points,
			    size_t n)
{
	double *x = xcalloc(n, sizeof(double)), *y = xcalloc(n, sizeof(double));
	int colour = 0;

	start_panel(plot, chip, NULL);
	for (size_t i = 0, first = 0; i < n; i++) {
		char label[32];

		x[i] = points[i].voltage_v;
		y[i] = points[i].fmax_mhz;
		if (i + 1 < n && points[i + 1].temperature_c == points[i].temperature_c)
			continue;
		snprintf(label, sizeof(label), "%g °C", points[i].temperature_c);
		plot_line(plot, colour < PLOT_COLOURS ? label : NULL, colour, x + first, y + first,
			  i + 1 - first);
		colour++;
		first = i + 1;
	}
	free(x);
	free(y);
}
