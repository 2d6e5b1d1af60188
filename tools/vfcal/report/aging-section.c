// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/aging-section.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/time-column.h"
#include "vfcal/board/status.h"
#include "vfcal/report/page.h"

/* The point of an outlook that is the last reading. */
#define PRESENT 40

static const struct trend_range unknown = { NAN, NAN, NAN };

static void start(struct course *course, size_t n, double margin_ps)
{
	*course = (struct course){ n, xcalloc(3 * n + 1, sizeof(double)), .margin_ps = margin_ps,
				   .runs_out_s = unknown };
	course->raw_ps = course->years + n;
	course->corrected_ps = course->raw_ps + n;
}

void course_of_log(struct course *course, const struct aging *aging, struct reading *const *log,
		   double margin_ps)
{
	struct trend_range at;

	start(course, aging->n, margin_ps);
	for (size_t i = 0; i < aging->n; i++) {
		course->years[i] = aging->rows[i].time_years - aging->rows->time_years;
		course->raw_ps[i] = log[i]->values[VALUE_DELAY];
		course->corrected_ps[i] = aging->rows[i].corrected_ps;
	}
	course->log = aging;
	course->first_s = log[0]->time_s;
	course->aging = aging->trend.aging;
	course->start_ps = aging_baseline_ps(aging);
	course->now_ps = aging_interval_ps(aging, aging->trend.last_years);
	if (isnan(margin_ps))
		return;
	at = aging_forecast(aging, margin_ps);
	course->runs_out_s = (struct trend_range){ at.best * SECONDS_PER_YEAR,
						   at.low * SECONDS_PER_YEAR,
						   at.high * SECONDS_PER_YEAR };
}

void course_of_board(struct course *course, const struct board_aging *aging, double margin_ps)
{
	start(course, aging->n, margin_ps);
	for (size_t i = 0; i < aging->n; i++) {
		const struct record *record = &aging->records[i];

		course->years[i] = (record->watched_s - aging->records->watched_s) /
				   SECONDS_PER_YEAR;
		course->raw_ps[i] = record->raw_ps;
		course->corrected_ps[i] = record->corrected_ps;
		/* The wall clock is trusted at the last reading only. */
		course->first_s = record->time_s - course->years[i] * SECONDS_PER_YEAR;
	}
	course->board = aging;
	course->of_rings = aging->of_rings;
	course->aging = aging->low_ps > 0;
	course->start_ps = aging->start_ps;
	course->now_ps = (struct trend_range){ aging->aging_ps, aging->low_ps, aging->high_ps };
	if (!isnan(margin_ps + aging->aging_ps))
		course->runs_out_s = board_aging_forecast(aging, margin_ps);
}

void course_free(struct course *course)
{
	free(course->years);
}

double course_span_years(const struct course *course)
{
	return course->n ? course->years[course->n - 1] : 0;
}

static struct trend_range course_at_ps(const struct course *course, double years)
{
	const struct board_aging *board = course->board;
	struct trend_range wear;

	if (isnan(course->now_ps.best))
		return unknown;
	if (!board)
		return aging_interval_ps(course->log, course->log->rows->time_years + years);
	wear = trend_interval(&board->trend, board->records->watched_s / SECONDS_PER_YEAR + years);
	return (struct trend_range){ course->start_ps * expm1(wear.best),
				     course->start_ps * expm1(wear.low),
				     course->start_ps * expm1(wear.high) };
}

double course_ahead_ps(const struct course *course, double years)
{
	double span_years = course_span_years(course);

	/* A short log says little of a whole year, so past its own length the pace is held. */
	double reach_years = fmin(years, span_years);
	double gain_ps = course_at_ps(course, span_years + reach_years).best -
			 course_at_ps(course, span_years).best;

	return course->now_ps.best + gain_ps * years / reach_years;
}

double course_pct(const struct course *course, double ps)
{
	return 100 * ps / course->start_ps;
}

void course_put_forecast(FILE *out, struct trend_range times_s, double last_s, double unit_s)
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

void course_put_verdict(FILE *out, const struct course *course)
{
	const struct trend_range *now = &course->now_ps;
	double span_s = course_span_years(course) * SECONDS_PER_YEAR;

	if (isnan(now->best)) {
		page_text(out, "There are too few usable readings to judge its aging.");
		return;
	}
	page_text(out, "%s %+.1f ps (%.1f to %.1f) on %.0f ps, after %s.",
		  course->aging ? "It has aged by" : "No aging is detected:", now->best, now->low,
		  now->high, course->start_ps, span_format(span_s).text);
	if (isnan(course->margin_ps))
		return;
	page_text(out, " The margin of %g ps ", course->margin_ps);
	course_put_forecast(out, course->runs_out_s, course->first_s + span_s, course->unit_s);
}

double outlook_years(double span_years, size_t point)
{
	/* Wear is steepest at the start. */
	if (point <= PRESENT)
		return span_years * pow((double)point / PRESENT, 1.5);
	return span_years * (1 + (double)(point - PRESENT) / (OUTLOOK_POINTS - 1 - PRESENT));
}

void outlook_set(struct outlook *outlook, size_t point, double x, struct trend_range range)
{
	outlook->x[point] = x;
	outlook->best[point] = range.best;
	outlook->low[point] = range.low;
	outlook->high[point] = range.high;
}

void outlook_draw(struct chart *chart, const struct outlook *outlook)
{
	const double *x = outlook->x, *best = outlook->best;

	chart_add(chart, &(struct plot_series){ PLOT_BAND, NULL, 0, OUTLOOK_POINTS, x,
						outlook->high, outlook->low });
	chart_add(chart, &(struct plot_series){ PLOT_LINE, "trend", 0, PRESENT + 1, x, best });
	chart_add(chart,
		  &(struct plot_series){ PLOT_DASHED, "forecast", 0, OUTLOOK_POINTS - PRESENT,
					 x + PRESENT, best + PRESENT });
}

static void put_aging(FILE *out, const struct course *course, struct time_axis axis,
		      const double *x)
{
	struct chart chart = { "Aging and its forecast", axis.label, "Aging (ps)" };
	double *aging_ps = xcalloc(course->n + 1, sizeof(double));
	double span_years = course_span_years(course);
	const double ends[] = { 0, 2 * span_years * axis.per_year };
	const double margin_ps[] = { course->margin_ps, course->margin_ps };
	struct outlook outlook;

	for (size_t i = 0; i < course->n; i++)
		aging_ps[i] = course->corrected_ps[i] - course->start_ps;
	for (size_t i = 0; i < OUTLOOK_POINTS; i++) {
		double years = outlook_years(span_years, i);

		outlook_set(&outlook, i, years * axis.per_year, course_at_ps(course, years));
	}
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "readings", PLOT_GREY, course->n, x,
						 aging_ps });
	outlook_draw(&chart, &outlook);
	chart_add(&chart, &(struct plot_series){ PLOT_LINE, "margin", 1, 2, ends, margin_ps });
	chart_write(out, &chart,
		    "The forecast assumes that the chip goes on being used as it was.");
	free(aging_ps);
}

void course_put_charts(FILE *out, const struct course *course)
{
	struct time_axis axis = chart_time_axis(course_span_years(course));
	struct chart chart = { "Raw and corrected delay", axis.label,
			       course->of_rings ? "Ring period (ns)" : "Delay (ps)" };
	double *x = xcalloc(3 * course->n + 1, sizeof(double));
	double *raw = x + course->n, *corrected = raw + course->n;
	double unit_ps = course->of_rings ? 1e3 : 1;

	for (size_t i = 0; i < course->n; i++) {
		x[i] = course->years[i] * axis.per_year;
		raw[i] = course->raw_ps[i] / unit_ps;
		corrected[i] = course->corrected_ps[i] / unit_ps;
	}
	chart_add(&chart,
		  &(struct plot_series){ PLOT_POINTS, "raw", PLOT_GREY, course->n, x, raw });
	chart_add(&chart,
		  &(struct plot_series){ PLOT_POINTS, "corrected", 0, course->n, x, corrected });
	chart_write(out, &chart, "The correction takes out voltage and temperature.");
	if (!isnan(course->now_ps.best))
		put_aging(out, course, axis, x);
	free(x);
}
