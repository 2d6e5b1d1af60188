// SPDX-License-Identifier: GPL-2.0-only
/* The chart of 'vfcal fit' shows the lot's curves, and the errors that cross-validation found. */
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/fit-report.h"

static void add_line(struct plot *plot, const struct grid *grid, size_t line, const double *y)
{
	char label[32];

	snprintf(label, sizeof(label), "%g °C", grid->temperature_c.at[line]);
	plot_line(plot, line < PLOT_COLOURS ? label : NULL, (int)line, grid->voltage_v.at, y,
		  grid->voltage_v.n);
	/* A line of one point would hardly show. */
	if (grid->voltage_v.n == 1)
		plot_points(plot, NULL, (int)line, grid->voltage_v.at, y, 1);
}

static void draw_lot(struct plot *plot, const struct profile *profile, size_t value)
{
	size_t width = profile->grid.voltage_v.n, n = profile->n_chips;
	double *mean = xcalloc(3 * width, sizeof(double)), *low = mean + width, *high = low + width;

	plot_panel(plot, &(struct plot_axes){ "The mean chip, and all chips", "Voltage (V)",
					      layout_name(&profile->layout, value).text });
	for (size_t k = 0; k < width; k++) {
		low[k] = NAN;
		high[k] = NAN;
	}
	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		size_t k = point % width;
		bool known = profile->support[value][point] != SUPPORT_EXTRAPOLATED;

		mean[k] = known ? exp(profile->mean_logs[value][point]) : NAN;
		for (size_t chip = 0; known && chip < n; chip++) {
			low[k] = fmin(low[k], exp(profile->logs[value][point * n + chip]));
			high[k] = fmax(high[k], exp(profile->logs[value][point * n + chip]));
		}
		if (k + 1 == width)
			add_line(plot, &profile->grid, point / width, mean);
	}
	plot_band(plot, "all", PLOT_GREY, profile->grid.voltage_v.at, low, high, width);
	free(mean);
}

struct plot *fit_chart(const struct profile *profile, const struct validation *validation)
{
	static const struct {
		enum measure measure;
		const char *title, *unit;
		double times;
	} panels[] = {
		{ MEASURE_FMAX, "Error of Fmax", "Mean (%)", 100 },
		{ MEASURE_SAFE, "Fmax given away by the guard band", "Mean (%)", 100 },
		{ MEASURE_DELAY, "Error of the delay correction, unrefined", "Mean (%)", 100 },
		{ MEASURE_VOLTAGE_V, "Voltage error of the TV rings", "Mean (mV)", 1000 },
		{ MEASURE_TEMPERATURE_C, "Temperature error of the TV rings", "Mean (°C)", 1 },
	};
	struct plot *plot = plot_new("The lot, and errors on chips left out of the fit", 2);
	size_t width = profile->grid.voltage_v.n, value = 0;
	double *y = xcalloc(width, sizeof(double));

	while (!profile->logs[value] || value == VALUE_STEP)
		value++;
	draw_lot(plot, profile, value);
	for (size_t i = 0; i < ARRAY_SIZE(panels); i++) {
		if (!validation->all[panels[i].measure].n)
			continue;
		plot_panel(plot,
			   &(struct plot_axes){ panels[i].title, "Voltage (V)", panels[i].unit });
		for (size_t point = 0; point < grid_size(&profile->grid); point++) {
			y[point % width] =
				panels[i].times *
				error_stats_mean_abs(&validation->points[point][panels[i].measure]);
			if ((point + 1) % width == 0)
				add_line(plot, &profile->grid, point / width, y);
		}
	}
	free(y);
	return plot;
}
