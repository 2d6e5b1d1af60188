// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/lot-curve.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/vector.h"
#include "model/profile/range.h"
#include "model/profile/tv-sensor.h"

/* Of the logarithm of the gain, as a share of it. */
#define GAIN_SD 0.5
/* The sensors' wear is taken to be known within this share of the logic's, either way. */
#define SENSOR_WEAR_UNCERTAINTY 0.03

/* A reading this far past the lot's range is still corrected. The share is of that range. */
struct range_slack {
	double share, least, most;
};

static const struct range_slack slack_v = { .share = 0.1, .least = 0.005, .most = 0.15 };
/* The sensors are off by some degrees, and delay is nearly straight in temperature. */
static const struct range_slack slack_c = { .share = 0.25, .least = 2, .most = 15 };

struct run {
	struct aging *aging;
	const struct tv_correction *correction;
	struct reading *const *log;
	double sensor_wear;
	const struct aging_row *anchor; /* or NULL */
	struct trend_point *points;
};

static const struct reading *reading_of(const struct run *run, const struct aging_row *row)
{
	return run->log[row->source];
}

static bool is_known(const struct reading *row)
{
	return !isnan(row->voltage_v) && !isnan(row->temperature_c);
}

static void take_sample(struct sample *sample, const struct profile *profile,
			const struct reading *row)
{
	sample->voltage_v = isnan(row->voltage_v) ? profile->nominal_v : row->voltage_v;
	sample->temperature_c = isnan(row->temperature_c) ? profile->nominal_c : row->temperature_c;
	memcpy(sample->values, row->values, layout_size(&profile->layout) * sizeof(double));
}

static bool has_sensors(const struct layout *layout, const struct reading *row)
{
	size_t n_read = 0;

	for (size_t value = layout_tv(layout, 0, 0); value < layout_size(layout); value++)
		n_read += !isnan(row->values[value]);
	return n_read && 2 * n_read >= layout->n_sensors * RINGS_PER_SENSOR;
}

/* The first reading with sensors and known conditions, or else the first with sensors. */
static const struct aging_row *find_anchor(const struct run *run)
{
	const struct aging_row *first = NULL, *end = run->aging->rows + run->aging->n;

	for (const struct aging_row *row = run->aging->rows; row < end; row++) {
		if (!has_sensors(&run->correction->profile->layout, reading_of(run, row)))
			continue;
		if (is_known(reading_of(run, row)))
			return row;
		first = first ?: row;
	}
	return first;
}

/* How much slower the sensors are than at the anchor, by the trend and conditions found so far. */
static double sensor_wear_at(const struct run *run, const struct aging_row *row)
{
	const struct trend *trend = &run->aging->trend;
	double wear;

	if (!trend->n_shapes)
		return 0;
	wear = trend_gradual(trend, row->service_s / SECONDS_PER_YEAR) -
	       trend_gradual(trend, run->anchor->service_s / SECONDS_PER_YEAR);
	return run->sensor_wear * wear *
	       exp(tv_correction_log_gain(run->correction, row->voltage_v, row->temperature_c));
}

static void find_conditions(const struct run *run, struct aging_row *row)
{
	const struct profile *profile = run->correction->profile;
	const struct reading *reading = reading_of(run, row);
	struct sample anchor, sample;
	struct tv_offsets found;
	bool agreed;

	if (is_known(reading) || !run->anchor)
		return;
	take_sample(&anchor, profile, reading_of(run, run->anchor));
	take_sample(&sample, profile, reading);
	vector_scale(sample.values, exp(sensor_wear_at(run, row)), layout_size(&profile->layout));
	agreed = tv_sensor_solve_precise(profile, &anchor, &sample, 1, &found);
	row->outvoted = found.outvoted;
	if (agreed)
		run->aging->sensor_doubt = SENSOR_WEAR_UNCERTAINTY;
	if (isnan(reading->voltage_v))
		row->voltage_v = agreed ? sample.voltage_v + found.offset_v : NAN;
	if (isnan(reading->temperature_c))
		row->temperature_c = agreed ? sample.temperature_c + found.offset_c : NAN;
}

/* The nearest point of the axis, or NAN if that is far. */
static double clamp_to_range(const struct axis *axis, double x, const struct range_slack *slack)
{
	double reach = slack->share * (axis_high(axis) - axis_low(axis));
	double inside = fmax(axis_low(axis), fmin(x, axis_high(axis)));

	return fabs(x - inside) <= fmin(fmax(reach, slack->least), slack->most) ? inside : NAN;
}

static enum aging_use use_of(const struct profile *profile, const struct aging_row *row)
{
	if (isnan(row->voltage_v + row->temperature_c))
		return AGING_NO_CONDITIONS;
	if (isnan(row->raw_ps))
		return AGING_NO_DELAY;
	if (isnan(row->shared))
		return AGING_NO_REFERENCE;
	if (!profile_covers(profile, VALUE_DELAY,
			    clamp_to_range(&profile->grid.voltage_v, row->voltage_v, &slack_v),
			    clamp_to_range(&profile->grid.temperature_c, row->temperature_c,
					   &slack_c)))
		return AGING_OUT_OF_RANGE;
	return AGING_USED;
}

static void take_points(const struct run *run)
{
	const struct trend *trend = &run->aging->trend;
	struct trend_point *point = run->points;

	for (size_t i = 0; i < run->aging->n; i++) {
		struct aging_row *row = &run->aging->rows[i];

		find_conditions(run, row);
		row->use = use_of(run->correction->profile, row);
		if (row->use != AGING_USED)
			continue;
		*point = (struct trend_point){};
		tv_correction_apply(run->correction, row->raw_ps, row->voltage_v,
				    row->temperature_c, point);
		point->value -= row->shared;
		/* How wear shows away from the nominal point is the chip's own, too. */
		if (trend->n_shapes)
			point->terms[CORRECTION_TERMS] =
				GAIN_SD * expm1(point->log_gain) *
				trend_change(trend, row->service_s / SECONDS_PER_YEAR);
		if (isfinite(point->value))
			point++;
		else
			row->use = AGING_OUT_OF_RANGE;
	}
}

/* The least that the log states, as a share of the delay; or NAN. */
static double stated_step(const struct run *run)
{
	const struct aging_row *rows = run->aging->rows;
	double step = NAN;

	for (const struct aging_row *row = rows; row < rows + run->aging->n; row++)
		if (row->use == AGING_USED)
			step = fmin(step, reading_of(run, row)->values[VALUE_STEP] / row->raw_ps);
	return step;
}

/*
 * Changing conditions dither the delay line's steps, and they average out. Under steady ones the
 * same few readings come again and again, and a change of one step can be next to no change.
 */
static double resolution(const struct run *run)
{
	double *logs = xcalloc(run->aging->n + 1, sizeof(double)), step = stated_step(run);
	size_t n = 0, n_distinct;

	for (size_t i = 0; i < run->aging->n; i++) {
		const struct aging_row *row = &run->aging->rows[i];

		if (row->use == AGING_USED)
			logs[n++] = log(row->raw_ps);
	}
	n_distinct = sort_unique(logs, n);
	/* The lot's noise is mostly that of its steps. A larger gap is a change, not a step. */
	if (isnan(step)) {
		step = 2 * sqrt(12) * run->correction->noise_sd;
		for (size_t i = 1; i < n_distinct; i++)
			step = fmin(step, logs[i] - logs[i - 1]);
	}
	free(logs);
	return 2 * n_distinct <= n ? 1.001 * step : 0;
}

static void fit(const struct run *run)
{
	struct trend_prior prior = { CORRECTION_TERMS + 1, run->correction->noise_sd,
				     AGING_WEAR_SD };

	take_points(run);
	prior.resolution = resolution(run);
	run->aging->line_step = fmax(0, stated_step(run));
	aging_fit(run->aging, run->points, 0, &prior);
}

/* The published methods give each row's own difference, and the refined one its fitted trend. */
static void set_row_aging(const struct run *run)
{
	struct aging *aging = run->aging;

	for (struct aging_row *row = aging->rows; row < aging->rows + aging->n; row++) {
		double wear;

		if (isnan(row->corrected_ps))
			continue;
		wear = trend_wear(&aging->trend, row->service_s / SECONDS_PER_YEAR);
		if (run->correction->method != CORRECTION_REFINED)
			row->aging_ps = row->corrected_ps - exp(run->points->value);
		else
			row->aging_ps = isnan(wear) ? 0 : aging_start_ps(aging) * expm1(wear);
	}
}

void lot_curve_fit(struct aging *aging, const struct tv_correction *correction,
		   struct reading *const *log, double sensor_wear)
{
	struct run run = { aging, correction, log, sensor_wear };

	run.points = xcalloc(aging->n + 1, sizeof(struct trend_point));
	run.anchor = find_anchor(&run);
	aging->by_lot = true;
	aging->unanchored = run.anchor && !is_known(reading_of(&run, run.anchor));
	aging->trend.n_shapes = 0;
	/* The first trend says how far the sensors have worn, which moves the conditions. */
	fit(&run);
	fit(&run);
	set_row_aging(&run);
	free(run.points);
}
