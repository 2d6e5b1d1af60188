// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging-chart.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define CURVE_POINTS 200
#define X_LABEL "Years since the first reading"

struct plot *aging_chart_new(size_t n_chips)
{
	char title[64] = "Aging";

	if (n_chips > AGING_CHART_MAX_CHIPS)
		snprintf(title, sizeof(title), "Aging: the first %d of %zu chips",
			 AGING_CHART_MAX_CHIPS, n_chips);
	return plot_new(title, 2);
}

static void start_panel(struct plot *plot, const char *chip, const char *what, const char *y_label)
{
	char *title = xasprintf("%s: %s", chip, what);

	plot_panel(plot, &(struct plot_axes){ title, X_LABEL, y_label });
	free(title);
}

static void draw_trend(struct plot *plot, const struct aging *aging, double margin_ps)
{
	double x[CURVE_POINTS], best[CURVE_POINTS], low[CURVE_POINTS], high[CURVE_POINTS];
	double first = aging->trend.first_years, span = aging->trend.last_years - first;

	/* With a margin, look ahead as far again. */
	span *= isnan(margin_ps) ? 1 : 2;
	for (size_t i = 0; i < CURVE_POINTS; i++) {
		double time_years = first + span * pow((double)i / (CURVE_POINTS - 1), 1.5);
		struct trend_range wear = aging_interval_ps(aging, time_years);

		x[i] = time_years - aging->rows->time_years;
		best[i] = wear.best;
		low[i] = wear.low;
		high[i] = wear.high;
	}
	plot_band(plot, "95 %", 0, x, low, high, CURVE_POINTS);
	plot_line(plot, "trend", 0, x, best, CURVE_POINTS);
	if (!isnan(margin_ps))
		plot_add(plot, &(struct plot_series){ PLOT_DASHED, "margin", 1, 2,
						      (double[]){ 0, x[CURVE_POINTS - 1] },
						      (double[]){ margin_ps, margin_ps } });
}

void aging_chart_add(struct plot *plot, const char *chip, struct reading *const *log,
		     const struct aging *aging, double margin_ps)
{
	size_t n = aging->n;
	double *x = xcalloc(3 * n, sizeof(double)), *raw = x + n, *corrected = raw + n;
	char verdict[32];

	for (size_t i = 0; i < n; i++) {
		x[i] = aging->rows[i].time_years - aging->rows->time_years;
		raw[i] = log[i]->values[VALUE_DELAY];
		corrected[i] = aging->rows[i].corrected_ps;
	}
	start_panel(plot, chip, "delay", "Delay (ps)");
	plot_points(plot, "raw", PLOT_GREY, x, raw, n);
	plot_points(plot, "corrected", 0, x, corrected, n);

	snprintf(verdict, sizeof(verdict), "%s%s", aging->trend.aging ? "aging" : "undetected",
		 isnan(aging_jump_ps(aging).size) ? "" : ", with a jump");
	start_panel(plot, chip, verdict, "Aging (ps)");
	for (size_t i = 0; i < n; i++)
		corrected[i] -= aging_baseline_ps(aging);
	plot_points(plot, "readings", PLOT_GREY, x, corrected, n);
	draw_trend(plot, aging, margin_ps);
	free(x);
}
