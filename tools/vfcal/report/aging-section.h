/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This section of a report shows one chip's delay over time, from a log or from a board's history,
 * with a forecast.
 */
#ifndef VFCAL_VFCAL_REPORT_AGING_SECTION_H
#define VFCAL_VFCAL_REPORT_AGING_SECTION_H

#include "vfcal/aging/logs.h"
#include "vfcal/board/aging.h"
#include "vfcal/report/chart.h"

/* A chip's aging, with what a page adds to it. */
struct aging_series {
	const struct aging *aging;
	/* It came from one of these. All three must outlive the series. */
	const struct chip_log *log;
	const struct board_aging *board;
	size_t n;
	double *years; /* of each row, in service since the first */
	double first_s; /* when that would have been, had the chip never been off */
	double margin_ps; /* or NAN */
	struct trend_range now_ps, runs_out_s;
};

/* The caller sets the sources, and this fills in the rest. */
void aging_series_init(struct aging_series *series, double margin_ps);
void aging_series_free(struct aging_series *series);

double aging_series_span_years(const struct aging_series *series);
/* The likeliest aging, @years after the last reading. */
double aging_series_ahead_ps(const struct aging_series *series, double years);

/* A sentence or two on its aging, and on when that reaches the margin. */
void aging_series_put_verdict(FILE *out, const struct aging_series *series);
/* A paragraph for each thing that the analysis assumed, or was limited by. */
void aging_series_put_notes(FILE *out, const struct aging_series *series);
/* Two figures: raw and corrected delay, and aging with its forecast. */
void aging_series_put_charts(FILE *out, const struct aging_series *series);

/* The end of a sentence such as "The margin runs out ". */
void aging_series_put_forecast(FILE *out, struct trend_range times_s, double last_s, double unit_s);

/* A trend with its band, carried on for as long again as it was watched. */
#define FORECAST_POINTS 61

struct forecast_curve {
	double x[FORECAST_POINTS], best[FORECAST_POINTS], low[FORECAST_POINTS],
		high[FORECAST_POINTS];
};

double forecast_curve_years(double span_years, size_t point);
void forecast_curve_set(struct forecast_curve *forecast, size_t point, double x,
			struct trend_range range);
void forecast_curve_draw(struct chart *chart, const struct forecast_curve *forecast);

#endif
