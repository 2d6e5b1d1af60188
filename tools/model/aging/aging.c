// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/aging.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/math/vector.h"

/* A jump is reported only if it is more than this many steps of the instrument. */
#define MIN_JUMP_STEPS 1.5
/* An interval that reaches this share of the delay leaves room for the usual wear of years. */
#define TELLING_SHARE 0.02
/* The power of time is measured over the last decade of it. */
#define DECADE 10

void aging_init(struct aging *aging, size_t n)
{
	*aging = (struct aging){ .n = n,
				 .n_rows = n,
				 .rows = xcalloc(n + 1, sizeof(struct aging_row)),
				 .trend.baseline = NAN,
				 .usual_v = NAN,
				 .usual_c = NAN };
	for (size_t i = 0; i < n; i++)
		aging->rows[i] = (struct aging_row){ .source = i,
						     .reference_v = NAN,
						     .reference_c = NAN,
						     .corrected_ps = NAN,
						     .aging_ps = NAN };
}

void aging_free(struct aging *aging)
{
	free(aging->rows);
	aging->rows = NULL;
}

double aging_of_row_ps(const struct aging *aging, const struct aging_row *row)
{
	double left_out = trend_left_out(&aging->trend, row->service_s / SECONDS_PER_YEAR);

	return row->corrected_ps * exp(-left_out) - aging_start_ps(aging);
}

static void finish_row(struct aging *aging, struct aging_row *row, const struct trend_point *point)
{
	const struct trend *trend = &aging->trend;
	double value = point->value -
		       vector_dot(trend->term_coefficients, point->terms, TREND_MAX_TERMS);
	double change = trend->n_shapes && (point->log_gain != 0 || point->outlier) ?
				trend_change(trend, point->time_years) :
				0;

	value -= change * expm1(point->log_gain);
	row->corrected_ps = exp(value);
	row->aging_ps = aging_of_row_ps(aging, row);
	row->use = point->outlier ? AGING_OUTLIER : AGING_USED;
	aging->n_used += !point->outlier;
	aging->unconfirmed = point->outlier ? value - trend->baseline - change : 0;
}

void aging_fit(struct aging *aging, struct trend_point *points, size_t n_early,
	       const struct trend_prior *prior)
{
	struct aging_row *end = aging->rows + aging->n;
	const struct aging_row *last = NULL;
	size_t n = n_early;

	for (struct aging_row *row = aging->rows; row < end; row++) {
		row->corrected_ps = NAN;
		row->aging_ps = NAN;
		if (row->use != AGING_USED)
			continue;
		points[n].repeat = last && row->service_s == last->service_s &&
				   row->raw_ps == last->raw_ps;
		last = row;
		points[n++].time_years = row->service_s / SECONDS_PER_YEAR;
	}
	trend_fit(&aging->trend, points, n, prior);
	aging->n_used = 0;
	points += n_early;
	for (struct aging_row *row = aging->rows; row < end; row++)
		if (row->use == AGING_USED)
			finish_row(aging, row, points++);
}

double aging_span_s(const struct aging *aging)
{
	return aging->n ? aging->rows[aging->n - 1].service_s - aging->rows->service_s : 0;
}

double aging_start_ps(const struct aging *aging)
{
	return exp(aging->trend.baseline);
}

double aging_pct(const struct aging *aging, double ps)
{
	return 100 * ps / aging_start_ps(aging);
}

static double to_ps(const struct aging *aging, double wear)
{
	return aging_start_ps(aging) * expm1(wear);
}

/* Both the interval and the forecast come from here, so they cannot disagree. */
static struct trend_range outlook_ps(const void *context, double time_years)
{
	const struct aging *aging = context;
	struct trend_range wear = trend_outlook(&aging->trend, time_years);
	double low = wear.low * (1 - copysign(aging->sensor_doubt, wear.low));
	double high = wear.high * (1 + copysign(aging->sensor_doubt, wear.high));

	/* One odd reading at the end may be a glitch, or the first after a jump. */
	if (time_years >= aging->trend.last_years && aging->unconfirmed > 0)
		high += aging->unconfirmed;
	return (struct trend_range){ to_ps(aging, wear.best), to_ps(aging, low),
				     to_ps(aging, high) };
}

struct trend_range aging_at_ps(const struct aging *aging, double service_s)
{
	return outlook_ps(aging, service_s / SECONDS_PER_YEAR);
}

struct trend_range aging_now_ps(const struct aging *aging)
{
	return outlook_ps(aging, aging->trend.last_years);
}

/* By the clock of the nearest earlier row, since the chip may have been off between the rows. */
static double clock_s(const struct aging *aging, double time_years)
{
	const struct aging_row *row = aging->rows + aging->n - 1;

	while (row > aging->rows && row->service_s / SECONDS_PER_YEAR > time_years)
		row--;
	return row->time_s + (time_years - row->service_s / SECONDS_PER_YEAR) * SECONDS_PER_YEAR;
}

/*
 * A step between the fuses and the first row is wear that came while nobody looked. Smooth wear
 * also shows as steps where the self-test can only read whole steps of its line.
 */
static bool is_reported(const struct aging *aging, const struct trend_jump *jump)
{
	return fabs(jump->size) >
		       fmax(aging->trend.resolution, aging->line_step) * MIN_JUMP_STEPS &&
	       jump->time_years > aging->rows->service_s / SECONDS_PER_YEAR;
}

size_t aging_jumps(const struct aging *aging, struct aging_jump jumps[TREND_MAX_JUMPS])
{
	const struct trend *trend = &aging->trend;
	size_t n = 0;

	for (const struct trend_jump *jump = trend->jumps; jump < trend->jumps + trend->n_jumps;
	     jump++) {
		double after = trend_change(trend, jump->time_years);

		if (is_reported(aging, jump))
			jumps[n++] = (struct aging_jump){ clock_s(aging, jump->time_years),
							  to_ps(aging, after) -
								  to_ps(aging, after - jump->size),
							  jump->counts };
	}
	return n;
}

struct aging_jump aging_largest_jump(const struct aging *aging)
{
	struct aging_jump jumps[TREND_MAX_JUMPS], largest = { NAN, NAN };

	for (size_t i = aging_jumps(aging, jumps); i--;)
		if (!(fabs(jumps[i].size_ps) < fabs(largest.size_ps)))
			largest = jumps[i];
	return largest;
}

static double reported_rise(const struct aging *aging)
{
	const struct trend *trend = &aging->trend;
	double sum = 0;

	for (size_t i = 0; i < trend->n_jumps; i++)
		if (trend->jumps[i].counts && is_reported(aging, &trend->jumps[i]))
			sum += trend->jumps[i].size;
	return sum;
}

double aging_gradual_ps(const struct aging *aging)
{
	const struct trend *trend = &aging->trend;

	return to_ps(aging, trend_wear(trend, trend->last_years) - reported_rise(aging));
}

enum aging_finding aging_finding(const struct aging *aging)
{
	struct trend_range now = trend_interval(&aging->trend, aging->trend.last_years);

	if (aging->trend.aging)
		return now.low > reported_rise(aging) ? AGING_BY_WEAR : AGING_BY_JUMP;
	if (aging_span_s(aging) >= AGING_MIN_SPAN_S && now.high < TELLING_SHARE)
		return AGING_NONE_FOUND;
	return AGING_TOO_LITTLE_DATA;
}

double aging_exponent(const struct aging *aging)
{
	const struct trend *trend = &aging->trend;
	double early = trend->first_years + (trend->last_years - trend->first_years) / DECADE;

	if (aging_finding(aging) != AGING_BY_WEAR)
		return NAN;
	return log(trend_gradual(trend, trend->last_years) / trend_gradual(trend, early)) /
	       log(DECADE);
}

struct trend_range aging_forecast_s(const struct aging *aging, double margin_ps)
{
	struct trend_range at;

	if (aging_span_s(aging) < AGING_MIN_SPAN_S || isnan(margin_ps))
		return (struct trend_range){ NAN, NAN, NAN };
	at = trend_forecast_by(&aging->trend, outlook_ps, aging, margin_ps);
	return (struct trend_range){ clock_s(aging, at.best), clock_s(aging, at.low),
				     clock_s(aging, at.high) };
}
