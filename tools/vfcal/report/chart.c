// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/chart.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "io/plot-panel.h"
#include "vfcal/report/page.h"

#define WIDTH_PX 370
#define HEIGHT_PX 290
/* A longer series is cut into this many runs, of which the extremes are drawn. */
#define MAX_RUNS 200

void chart_add(struct chart *chart, const struct plot_series *series)
{
	bool shows = false;

	for (size_t i = 0; i < series->n; i++)
		shows |= isfinite(series->x[i] + series->y[i]);
	if (shows && chart->n < CHART_MAX_SERIES)
		chart->series[chart->n++] = *series;
}

static void thin(struct plot_series *series, double *x, double *y)
{
	size_t n = 0;

	for (size_t run = 0; run < MAX_RUNS; run++) {
		size_t first = run * series->n / MAX_RUNS, end = (run + 1) * series->n / MAX_RUNS;
		size_t ends[2] = { first, first };

		for (size_t i = first; i < end; i++) {
			if (series->y[i] < series->y[ends[0]] || isnan(series->y[ends[0]]))
				ends[0] = i;
			if (series->y[i] >= series->y[ends[1]] || isnan(series->y[ends[1]]))
				ends[1] = i;
		}
		for (size_t k = 0; k < 2; k++, n++) {
			size_t i = ends[k ^ (ends[0] > ends[1])];

			x[n] = series->x[i];
			y[n] = series->y[i];
		}
	}
	*series = (struct plot_series){ series->kind, series->label, series->colour, n, x, y };
}

void chart_write(FILE *out, const struct chart *chart, const char *caption)
{
	struct chart shown = *chart;
	const struct plot_panel panel = { { NULL, chart->x_label, chart->y_label },
					  shown.n,
					  shown.series };
	double(*thinned)[2][2 * MAX_RUNS];

	if (!chart->n)
		return;
	thinned = xcalloc(shown.n, sizeof(*thinned));
	for (size_t i = 0; i < shown.n; i++)
		if (shown.series[i].n / 2 > MAX_RUNS && !shown.series[i].low)
			thin(&shown.series[i], thinned[i][0], thinned[i][1]);
	fputs("<figure>", out);
	page_put(out, "figcaption", "%s", chart->title);
	fprintf(out, "<svg viewBox=\"0 0 %d %d\" role=img aria-label=\"", WIDTH_PX, HEIGHT_PX);
	page_text(out, "%s against %s", chart->y_label, chart->x_label);
	fputs("\">\n", out);
	plot_draw_panel(out, &panel, (struct plot_box){ 0, 0, WIDTH_PX, HEIGHT_PX });
	fputs("</svg>", out);
	if (caption)
		page_put(out, "p", "%s", caption);
	fputs("</figure>\n", out);
	free(thinned);
}

struct time_axis chart_time_axis(double span_years)
{
	double span_days = span_years * SECONDS_PER_YEAR / SECONDS_PER_DAY;

	if (span_days < 2)
		return (struct time_axis){ "Hours watched", SECONDS_PER_YEAR / 3600 };
	if (span_days < 300)
		return (struct time_axis){ "Days watched", SECONDS_PER_YEAR / SECONDS_PER_DAY };
	return (struct time_axis){ "Years watched", 1 };
}
