// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging/chart.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define CURVE_POINTS 200

struct plot *aging_chart_new(size_t n_chips)
{
	char title[64] = "Aging";

	if (n_chips > AGING_CHART_MAX_CHIPS)
		snprintf(title, sizeof(title), "Aging: the first %d of %zu chips",
			 AGING_CHART_MAX_CHIPS, n_chips);
	return plot_new(title, 2);
}

static void start_panel(struct plot *plot, const char *chip, const char *what,
			struct time_axis axis, const char *y_label)
{
	char *title = xasprintf("%s: %s", chip, what);

	plot_panel(plot, &(struct plot_axes){ title, axis.label, y_label });
	free(title);
}

static void draw_trend(struct plot *plot, const struct aging *aging, double per_s, double margin_ps)
{
	double x[CURVE_POINTS], best[CURVE_POINTS], low[CURVE_POINTS], high[CURVE_POINTS];
	/* With a margin, look ahead as far again. */
	double span_s = aging_span_s(aging) * (isnan(margin_ps) ? 1 : 2);

	for (size_t i = 0; i < CURVE_POINTS; i++) {
		double since_s = span_s * pow((double)i / (CURVE_POINTS - 1), 1.5);
		struct trend_range wear = aging_at_ps(aging, aging->rows->service_s + since_s);

		x[i] = since_s * per_s;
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

void aging_points_init(struct aging_points *points, const struct aging *aging)
{
	double unit_ps = aging->of_rings ? 1e3 : 1;
	size_t n = aging->n;

	points->axis = chart_time_axis(aging_span_s(aging) / SECONDS_PER_YEAR);
	points->delay_label = aging->of_rings ? "Ring period (ns)" : "Delay (ps)";
	points->x = xcalloc(4 * n + 1, sizeof(double));
	points->raw = points->x + n;
	points->corrected = points->raw + n;
	points->aging_ps = points->corrected + n;
	for (size_t i = 0; i < n; i++) {
		const struct aging_row *row = &aging->rows[i];

		points->x[i] = (row->service_s - aging->rows->service_s) / SECONDS_PER_YEAR *
			       points->axis.per_year;
		points->raw[i] = row->raw_ps / unit_ps;
		points->corrected[i] = row->corrected_ps / unit_ps;
		points->aging_ps[i] = aging_of_row_ps(aging, row);
	}
}

void aging_points_free(struct aging_points *points)
{
	free(points->x);
}

void aging_chart_add(struct plot *plot, const char *chip, const struct aging *aging,
		     double margin_ps)
{
	struct aging_points points;
	char verdict[32];

	aging_points_init(&points, aging);
	start_panel(plot, chip, "delay", points.axis, points.delay_label);
	plot_points(plot, "raw", PLOT_GREY, points.x, points.raw, aging->n);
	plot_points(plot, "corrected", 0, points.x, points.corrected, aging->n);

	snprintf(verdict, sizeof(verdict), "%s%s", aging->trend.aging ? "aging" : "undetected",
		 isnan(aging_largest_jump(aging).size_ps) ? "" : ", with a jump");
	start_panel(plot, chip, verdict, points.axis, "Aging (ps)");
	plot_points(plot, "readings", PLOT_GREY, points.x, points.aging_ps, aging->n);
	draw_trend(plot, aging, points.axis.per_year / SECONDS_PER_YEAR, margin_ps);
	aging_points_free(&points);
}
