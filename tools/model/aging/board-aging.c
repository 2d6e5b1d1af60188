// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/board-aging.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "base/util.h"
#include "model/aging/ring-period.h"

/* As shares of the delay. The bias is of the fuses against a corrected reading. */
#define WEAR_SD 0.03
#define SELF_TEST_NOISE 0.004
#define SELF_TEST_BIAS 0.004
#define MIN_RING_NOISE 1e-4
#define LEFT_PER_C 1e-4
/* When the fuses were blown is not known. If it was long ago, the trend finds a jump. */
#define FUSES_YEARS (-0.02)

static double years(const struct record *record)
{
	return record->watched_s / SECONDS_PER_YEAR;
}

/* @fuses, unless NULL, come first. */
static void fit_trend(struct board_aging *aging, const struct sample *fuses,
		      const struct trend_prior *prior)
{
	struct trend_point *points = xcalloc(aging->n + 1, sizeof(*points));
	size_t n = 0;

	if (fuses && fuses->values[VALUE_DELAY] > 0)
		points[n++] = (struct trend_point){ FUSES_YEARS, log(fuses->values[VALUE_DELAY]) };
	for (const struct record *record = aging->records; record < aging->records + aging->n;
	     record++) {
		points[n] = (struct trend_point){ years(record), log(record->corrected_ps) };
		if (fuses)
			points[n].terms[0] = LEFT_PER_C *
					     (record->temperature_c - fuses->temperature_c);
		n += isfinite(points[n].value + points[n].terms[0]);
	}
	trend_fit(&aging->trend, points, n, prior);
	free(points);
}

static void start_trend(struct board_aging *aging)
{
	aging->trend_ps = xcalloc(aging->n + 1, sizeof(double));
	for (size_t i = 0; i < aging->n; i++)
		aging->trend_ps[i] = NAN;
	aging->start_ps = NAN;
	aging->aging_ps = NAN;
	aging->low_ps = NAN;
	aging->high_ps = NAN;
	aging->verdict = "undetected";
}

static void set_verdict(struct board_aging *aging)
{
	if (aging->low_ps > 0)
		aging->verdict = "aging";
}

static void note_limits(struct board_aging *aging)
{
	const struct drift *drift = &aging->drift;

	if (!drift->learnt)
		message_set(
			&aging->note,
			"still learning the board, from %zu readings over %.1f days; a verdict needs %d over %.0f days",
			drift->n_used, drift->span_s / SECONDS_PER_DAY, DRIFT_MIN_READINGS,
			DRIFT_MIN_SPAN_S / SECONDS_PER_DAY);
	else if (isnan(drift->voltage_v + drift->temperature_c))
		message_set(
			&aging->note,
			"the %s is not known, so a change in it looks like aging; see 'vfcal doctor'",
			isnan(drift->voltage_v) ? "voltage" : "temperature");
}

void board_aging_of_rings(struct board_aging *aging, const struct layout *layout)
{
	struct drift_reading *readings = ring_periods(aging->records, aging->n, layout);
	struct drift *drift = &aging->drift;

	aging->of_rings = true;
	start_trend(aging);
	drift_fit(drift, readings, aging->n);
	for (size_t i = 0; i < aging->n; i++) {
		struct record *record = &aging->records[i];

		record->raw_ps = readings[i].delay_ps;
		record->corrected_ps = drift->learnt ? drift_correct_ps(drift, &readings[i],
									drift->voltage_v) :
						       NAN;
		record->aging_ps = record->corrected_ps - drift->start_ps;
		aging->trend_ps[i] = drift_aging_ps(drift, readings[i].time_s);
	}
	aging->start_ps = drift->start_ps;
	aging->aging_ps = drift->aging_ps;
	aging->low_ps = drift->low_ps;
	aging->high_ps = drift->high_ps;
	fit_trend(aging, NULL,
		  &(struct trend_prior){ 0, fmax(drift->scatter, MIN_RING_NOISE), WEAR_SD });
	set_verdict(aging);
	note_limits(aging);
	free(readings);
}

bool board_aging_of_self_test(struct board_aging *aging, const struct sample *fuses)
{
	struct trend_range wear;

	start_trend(aging);
	fit_trend(aging, fuses,
		  &(struct trend_prior){ 1, SELF_TEST_NOISE, WEAR_SD, SELF_TEST_BIAS });
	if (!aging->trend.n_shapes)
		return false;
	aging->start_ps = exp(aging->trend.baseline);
	for (size_t i = 0; i < aging->n; i++)
		aging->trend_ps[i] = aging->start_ps *
				     expm1(trend_wear(&aging->trend, years(&aging->records[i])));
	wear = trend_interval(&aging->trend, aging->trend.last_years);
	aging->aging_ps = aging->start_ps * expm1(wear.best);
	aging->low_ps = aging->start_ps * expm1(wear.low);
	aging->high_ps = aging->start_ps * expm1(wear.high);
	set_verdict(aging);
	return true;
}

struct trend_range board_aging_forecast(const struct board_aging *aging, double margin_ps)
{
	struct trend_range at = trend_forecast(&aging->trend, log1p(margin_ps / aging->start_ps));
	const struct record *last = aging->n ? &aging->records[aging->n - 1] : NULL;
	double zero_s = last ? last->time_s - last->watched_s : NAN;
	double if_aging = aging->low_ps > 0 ? 1 : NAN;

	return (struct trend_range){ zero_s + if_aging * at.best * SECONDS_PER_YEAR,
				     zero_s + at.low * SECONDS_PER_YEAR,
				     zero_s + if_aging * at.high * SECONDS_PER_YEAR };
}

void board_aging_free(struct board_aging *aging)
{
	free(aging->records);
	free(aging->trend_ps);
}

struct record *records_from_log(struct reading *const *log, size_t n, const struct layout *layout)
{
	struct record *records = xcalloc(n, sizeof(*records));

	for (size_t i = 0; i < n; i++) {
		records[i] = (struct record){
			.time_s = log[i]->time_s,
			.watched_s = log[i]->time_s - log[0]->time_s,
			.temperature_c = log[i]->temperature_c,
			.voltage_v = log[i]->voltage_v,
			.wear_v = NAN,
		};
		memcpy(records[i].values, log[i]->values, layout_size(layout) * sizeof(double));
	}
	return records;
}
