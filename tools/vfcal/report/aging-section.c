// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/aging-section.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "vfcal/board/status.h"
#include "vfcal/report/page.h"

/* The point of a forecast curve that is the last reading. */
#define PRESENT 40

static const struct trend_range unknown = { NAN, NAN, NAN };

static void start(struct aging_series *series, size_t n, double margin_ps)
{
	*series = (struct aging_series){ n, xcalloc(3 * n + 1, sizeof(double)),
					 .margin_ps = margin_ps, .runs_out_s = unknown };
	series->raw_ps = series->years + n;
	series->corrected_ps = series->raw_ps + n;
}

void aging_series_of_log(struct aging_series *series, const struct aging *aging,
			 struct reading *const *log, double margin_ps)
{
	struct trend_range at;

	start(series, aging->n, margin_ps);
	for (size_t i = 0; i < aging->n; i++) {
		series->years[i] = aging->rows[i].time_years - aging->rows->time_years;
		series->raw_ps[i] = log[i]->values[VALUE_DELAY];
		series->corrected_ps[i] = aging->rows[i].corrected_ps;
	}
	series->log = aging;
	series->first_s = log[0]->time_s;
	series->aging = aging->trend.aging;
	series->start_ps = aging_baseline_ps(aging);
	series->now_ps = aging_interval_ps(aging, aging->trend.last_years);
	if (isnan(margin_ps))
		return;
	at = aging_forecast(aging, margin_ps);
	series->runs_out_s = (struct trend_range){ at.best * SECONDS_PER_YEAR,
						   at.low * SECONDS_PER_YEAR,
						   at.high * SECONDS_PER_YEAR };
}

void aging_series_of_board(struct aging_series *series, const struct board_aging *aging,
			   double margin_ps)
{
	start(series, aging->n, margin_ps);
	for (size_t i = 0; i < aging->n; i++) {
		const struct record *record = &aging->records[i];

		series->years[i] = (record->watched_s - aging->records->watched_s) /
				   SECONDS_PER_YEAR;
		series->raw_ps[i] = record->raw_ps;
		series->corrected_ps[i] = record->corrected_ps;
		/* The wall clock is trusted at the last reading only. */
		series->first_s = record->time_s - series->years[i] * SECONDS_PER_YEAR;
	}
	series->board = aging;
	series->of_rings = aging->of_rings;
	series->aging = aging->low_ps > 0;
	series->start_ps = aging->start_ps;
	series->now_ps = (struct trend_range){ aging->aging_ps, aging->low_ps, aging->high_ps };
	if (!isnan(margin_ps + aging->aging_ps))
		series->runs_out_s = board_aging_forecast(aging, margin_ps);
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
	const struct board_aging *board = series->board;
	struct trend_range wear;

	if (isnan(series->now_ps.best))
		return unknown;
	if (!board)
		return aging_interval_ps(series->log, series->log->rows->time_years + years);
	wear = trend_interval(&board->trend, board->records->watched_s / SECONDS_PER_YEAR + years);
	return (struct trend_range){ series->start_ps * expm1(wear.best),
				     series->start_ps * expm1(wear.low),
				     series->start_ps * expm1(wear.high) };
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

double aging_series_pct(const struct aging_series *series, double ps)
{
	return 100 * ps / series->start_ps;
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
	const struct trend_range *now = &series->now_ps;
	double span_s = aging_series_span_years(series) * SECONDS_PER_YEAR;

	if (isnan(now->best)) {
		page_text(out, "There are too few usable readings to judge its aging.");
		return;
	}
	page_text(out, "%s %+.1f ps (%.1f to %.1f) on %.0f ps, after %s.",
		  series->aging ? "It has aged by" : "No aging is detected:", now->best, now->low,
		  now->high, series->start_ps, span_format(span_s).text);
	if (isnan(series->margin_ps))
		return;
	page_text(out, " The margin of %g ps ", series->margin_ps);
	aging_series_put_forecast(out, series->runs_out_s, series->first_s + span_s,
				  series->unit_s);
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

static void put_aging(FILE *out, const struct aging_series *series, struct time_axis axis,
		      const double *x)
{
	struct chart chart = { "Aging and its forecast", axis.label, "Aging (ps)" };
	double *aging_ps = xcalloc(series->n + 1, sizeof(double));
	double span_years = aging_series_span_years(series);
	const double ends[] = { 0, 2 * span_years * axis.per_year };
	const double margin_ps[] = { series->margin_ps, series->margin_ps };
	struct forecast_curve forecast;

	for (size_t i = 0; i < series->n; i++)
		aging_ps[i] = series->corrected_ps[i] - series->start_ps;
	for (size_t i = 0; i < FORECAST_POINTS; i++) {
		double years = forecast_curve_years(span_years, i);

		forecast_curve_set(&forecast, i, years * axis.per_year,
				   aging_series_at_ps(series, years));
	}
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "readings", PLOT_GREY, series->n, x,
						 aging_ps });
	forecast_curve_draw(&chart, &forecast);
	chart_add(&chart, &(struct plot_series){ PLOT_LINE, "margin", 1, 2, ends, margin_ps });
	chart_write(out, &chart,
		    "The forecast assumes that the chip goes on being used as it was.");
	free(aging_ps);
}

void aging_series_put_charts(FILE *out, const struct aging_series *series)
{
	struct time_axis axis = chart_time_axis(aging_series_span_years(series));
	struct chart chart = { "Raw and corrected delay", axis.label,
			       series->of_rings ? "Ring period (ns)" : "Delay (ps)" };
	double *x = xcalloc(3 * series->n + 1, sizeof(double));
	double *raw = x + series->n, *corrected = raw + series->n;
	double unit_ps = series->of_rings ? 1e3 : 1;

	for (size_t i = 0; i < series->n; i++) {
		x[i] = series->years[i] * axis.per_year;
		raw[i] = series->raw_ps[i] / unit_ps;
		corrected[i] = series->corrected_ps[i] / unit_ps;
	}
	chart_add(&chart,
		  &(struct plot_series){ PLOT_POINTS, "raw", PLOT_GREY, series->n, x, raw });
	chart_add(&chart,
		  &(struct plot_series){ PLOT_POINTS, "corrected", 0, series->n, x, corrected });
	chart_write(out, &chart, "The correction takes out voltage and temperature.");
	if (!isnan(series->now_ps.best))
		put_aging(out, series, axis, x);
	free(x);
}
