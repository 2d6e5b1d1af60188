// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/aging-section.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "vfcal/aging/chart.h"
#include "vfcal/aging/notes.h"
#include "vfcal/board/status.h"
#include "vfcal/report/page.h"

/* The point of a forecast curve that is the last reading. */
#define PRESENT 40

void aging_series_init(struct aging_series *series, double margin_ps)
{
	const struct aging *aging = series->aging;

	series->n = aging->n;
	series->years = xcalloc(aging->n + 1, sizeof(double));
	for (size_t i = 0; i < aging->n; i++)
		series->years[i] = (aging->rows[i].service_s - aging->rows->service_s) /
				   SECONDS_PER_YEAR;
	series->first_s = aging->n ? aging->rows[aging->n - 1].time_s - aging_span_s(aging) : NAN;
	series->margin_ps = margin_ps;
	series->now_ps = aging_now_ps(aging);
	series->runs_out_s = aging_forecast_s(aging, margin_ps);
}

void aging_series_free(struct aging_series *series)
{
	free(series->years);
}

double aging_series_span_years(const struct aging_series *series)
{
	return series->n ? series->years[series->n - 1] : 0;
}

static struct trend_range aging_series_at_ps(const struct aging_series *series, double years)
{
	return aging_at_ps(series->aging,
			   series->aging->rows->service_s + years * SECONDS_PER_YEAR);
}

double aging_series_ahead_ps(const struct aging_series *series, double years)
{
	double span_years = aging_series_span_years(series);

	/* A short log says little of a whole year, so past its own length the rate is held. */
	double reach_years = fmin(years, span_years);
	double gain_ps = aging_series_at_ps(series, span_years + reach_years).best -
			 aging_series_at_ps(series, span_years).best;

	return series->now_ps.best + gain_ps * years / reach_years;
}

void aging_series_put_forecast(FILE *out, struct trend_range times_s, double last_s, double unit_s)
{
	struct moment_text best = page_day(times_s.best, unit_s);
	struct moment_text low = page_day(times_s.low, unit_s);

	if (times_s.best <= last_s)
		page_text(out, "ran out around %s.", best.text);
	else if (!isnan(times_s.high))
		page_text(out, "runs out around %s (%s to %s).", best.text, low.text,
			  page_day(times_s.high, unit_s).text);
	else if (!isnan(times_s.best))
		page_text(out, "runs out around %s (%s at the earliest).", best.text, low.text);
	else if (times_s.low <= last_s)
		page_text(out, "may have run out; the readings cannot tell.");
	else if (!isnan(times_s.low))
		page_text(out, "lasts until %s at least.", low.text);
	else
		page_text(out, "outlasts any forecast.");
}

void aging_series_put_verdict(FILE *out, const struct aging_series *series)
{
	static const char *const openings[] = {
		[AGING_TOO_LITTLE_DATA] = "There is too little data to tell whether it ages:",
		[AGING_NONE_FOUND] = "No aging is detected:",
		[AGING_BY_JUMP] = "It has aged by",
		[AGING_BY_WEAR] = "It has aged by",
	};
	const struct trend_range *now = &series->now_ps;
	double span_s = aging_series_span_years(series) * SECONDS_PER_YEAR;

	if (isnan(now->best)) {
		page_text(out, "There are too few usable readings to judge its aging.");
		return;
	}
	page_text(out, "%s %+.1f ps (%.1f to %.1f) on %.0f ps, after %s.",
		  openings[aging_finding(series->aging)], now->best, now->low, now->high,
		  aging_start_ps(series->aging), span_format(span_s).text);
	if (isnan(series->margin_ps) || span_s < AGING_MIN_SPAN_S)
		return;
	page_text(out, " The margin of %g ps ", series->margin_ps);
	aging_series_put_forecast(out, series->runs_out_s, series->first_s + span_s,
				  series->log ? series->log->unit_s : 0);
}

void aging_series_put_notes(FILE *out, const struct aging_series *series)
{
	struct aging_notes notes;

	aging_notes_find(&notes, series->aging, series->log, series->margin_ps);
	for (size_t i = 0; i < notes.n; i++)
		page_put(out, "p class=note", "Aging: %s.", notes.lines[i].text);
	if (series->aging->unanchored)
		page_put(out, "p class=note",
			 "No reading has known conditions, so the first is taken as nominal.");
}

double forecast_curve_years(double span_years, size_t point)
{
	/* Wear is steepest at the start. */
	if (point <= PRESENT)
		return span_years * pow((double)point / PRESENT, 1.5);
	return span_years * (1 + (double)(point - PRESENT) / (FORECAST_POINTS - 1 - PRESENT));
}

void forecast_curve_set(struct forecast_curve *forecast, size_t point, double x,
			struct trend_range range)
{
	forecast->x[point] = x;
	forecast->best[point] = range.best;
	forecast->low[point] = range.low;
	forecast->high[point] = range.high;
}

void forecast_curve_draw(struct chart *chart, const struct forecast_curve *forecast)
{
	const double *x = forecast->x, *best = forecast->best;

	chart_add(chart, &(struct plot_series){ PLOT_BAND, NULL, 0, FORECAST_POINTS, x,
						forecast->high, forecast->low });
	chart_add(chart, &(struct plot_series){ PLOT_LINE, "trend", 0, PRESENT + 1, x, best });
	chart_add(chart,
		  &(struct plot_series){ PLOT_DASHED, "forecast", 0, FORECAST_POINTS - PRESENT,
					 x + PRESENT, best + PRESENT });
}

static void put_aging(FILE *out, const struct aging_series *series,
		      const struct aging_points *points)
{
	struct time_axis axis = points->axis;
	struct chart chart = { "Aging and its forecast", axis.label, "Aging (ps)" };
	double span_years = aging_series_span_years(series);
	const double ends[] = { 0, 2 * span_years * axis.per_year };
	const double margin_ps[] = { series->margin_ps, series->margin_ps };
	struct forecast_curve forecast;

	for (size_t i = 0; i < FORECAST_POINTS; i++) {
		double years = forecast_curve_years(span_years, i);

		forecast_curve_set(&forecast, i, years * axis.per_year,
				   aging_series_at_ps(series, years));
	}
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "readings", PLOT_GREY, series->n,
						 points->x, points->aging_ps });
	forecast_curve_draw(&chart, &forecast);
	chart_add(&chart, &(struct plot_series){ PLOT_LINE, "margin", 1, 2, ends, margin_ps });
	chart_write(out, &chart,
		    "The forecast assumes that the chip goes on being used as it was.");
}

void aging_series_put_charts(FILE *out, const struct aging_series *series)
{
	struct aging_points points;
	struct chart chart;

	aging_points_init(&points, series->aging);
	chart = (struct chart){ "Raw and corrected delay", points.axis.label, points.delay_label };
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "raw", PLOT_GREY, series->n, points.x,
						 points.raw });
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "corrected", 0, series->n, points.x,
						 points.corrected });
	chart_write(out, &chart, "The correction takes out voltage and temperature.");
	if (!isnan(series->now_ps.best))
		put_aging(out, series, &points);
	aging_points_free(&points);
}
