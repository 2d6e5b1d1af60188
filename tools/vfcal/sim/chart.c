// SPDX-License-Identifier: GPL-2.0-only
/*
 * Draw a simulated life as SVG. Each point stands for a stretch of rows, so the file is small
 * however long the life.
 */
#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "io/plot.h"
#include "vfcal/sim/life.h"

#define MAX_POINTS 250

struct stretches {
	size_t n;
	double time[MAX_POINTS];
	double zero[MAX_POINTS], ours_mv[MAX_POINTS], least_mv[MAX_POINTS];
	double low_mv[MAX_POINTS], high_mv[MAX_POINTS], low_c[MAX_POINTS], high_c[MAX_POINTS];
};

static void add_stretch(struct stretches *all, const struct trace_row *rows, size_t n)
{
	size_t at = all->n++;

	all->time[at] = rows[n / 2].time_s;
	all->low_mv[at] = INFINITY;
	all->high_mv[at] = -INFINITY;
	all->low_c[at] = INFINITY;
	all->high_c[at] = -INFINITY;
	for (const struct trace_row *row = rows; row < rows + n; row++) {
		double margin_mv = 1e3 * (row->voltage_v - row->least_v);

		all->ours_mv[at] += 1e3 * (row->voltage_v - row->stock_v) / (double)n;
		all->least_mv[at] += 1e3 * (row->least_v - row->stock_v) / (double)n;
		all->low_mv[at] = fmin(all->low_mv[at], margin_mv);
		all->high_mv[at] = fmax(all->high_mv[at], margin_mv);
		all->low_c[at] = fmin(all->low_c[at], row->temperature_c);
		all->high_c[at] = fmax(all->high_c[at], row->temperature_c);
	}
}

static void draw(struct plot *plot, const struct stretches *all, const char *unit)
{
	plot_panel(plot, &(struct plot_axes){ "Voltage, from stock", unit, "mV" });
	plot_line(plot, "stock", PLOT_GREY, all->time, all->zero, all->n);
	plot_line(plot, "vfcal", 0, all->time, all->ours_mv, all->n);
	plot_line(plot, "least that the referee accepts", 1, all->time, all->least_mv, all->n);
	plot_panel(plot, &(struct plot_axes){ "Margin over the referee's least", unit, "mV" });
	plot_band(plot, "range", 0, all->time, all->low_mv, all->high_mv, all->n);
	plot_line(plot, "least", 0, all->time, all->low_mv, all->n);
	plot_line(plot, "violation below", 1, all->time, all->zero, all->n);
	plot_panel(plot, &(struct plot_axes){ "Temperature", unit, "C" });
	plot_band(plot, NULL, 2, all->time, all->low_c, all->high_c, all->n);
	plot_line(plot, NULL, 2, all->time, all->high_c, all->n);
}

int life_plot(const struct life *life, const char *path, struct message *msg)
{
	double first_s = life->rows->time_s, span_s = life->rows[life->n - 1].time_s - first_s;
	bool long_life = span_s > SECONDS_PER_YEAR / 4;
	struct stretches *all = xcalloc(1, sizeof(*all));
	struct plot *plot = plot_new("A simulated life", 1);
	size_t n = life->n < MAX_POINTS ? life->n : MAX_POINTS;
	int err;

	for (size_t i = 0; i < n; i++) {
		size_t from = i * life->n / n, to = (i + 1) * life->n / n;

		add_stretch(all, life->rows + from, to - from);
		all->time[i] = (all->time[i] - first_s) / (long_life ? SECONDS_PER_YEAR : 3600);
	}
	draw(plot, all, long_life ? "years" : "hours");
	err = plot_save(plot, path, msg);
	plot_free(plot);
	free(all);
	return err;
}
