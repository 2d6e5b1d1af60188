// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/aging.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "base/util.h"
#include "model/math/vector.h"
#include "model/profile/range.h"
#include "model/profile/tv-sensor.h"

#define WEAR_SD 0.03
/* Of the logarithm of the gain, as a share of it. */
#define GAIN_SD 0.5
/* The sensors' wear is taken to be known within this share of the logic's, either way. */
#define SENSOR_WEAR_UNCERTAINTY 0.03
/* A jump is reported only if it is more than this many steps of the delay line. */
#define MIN_JUMP_STEPS 1.5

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
	const struct reading *anchor; /* or NULL */
	struct trend_point *points;
	size_t *row_of; /* each point's */
};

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
static const struct reading *find_anchor(const struct run *run)
{
	const struct reading *first = NULL;

	for (size_t i = 0; i < run->aging->n; i++) {
		if (!has_sensors(&run->correction->profile->layout, run->log[i]))
			continue;
		if (is_known(run->log[i]))
			return run->log[i];
		first = first ?: run->log[i];
	}
	return first;
}

static double gradual_wear(const struct trend *trend, const struct reading *row)
{
	double time_years = row->time_s / SECONDS_PER_YEAR;

	return trend_wear(trend, time_years) - trend_jumped(trend, time_years);
}

/* How much slower the sensors are than at the anchor, by the trend and conditions found so far. */
static double sensor_wear_at(const struct run *run, size_t i)
{
	const struct trend *trend = &run->aging->trend;
	const struct aging_row *row = &run->aging->rows[i];
	double wear;

	if (!trend->n_shapes)
		return 0;
	wear = gradual_wear(trend, run->log[i]) - gradual_wear(trend, run->anchor);
	return run->sensor_wear * wear *
	       exp(tv_correction_log_gain(run->correction, row->voltage_v, row->temperature_c));
}

static void find_conditions(const struct run *run, size_t i)
{
	const struct profile *profile = run->correction->profile;
	struct aging_row *out = &run->aging->rows[i];
	const struct reading *row = run->log[i];
	double worn = run->anchor ? sensor_wear_at(run, i) : 0;
	struct sample anchor, sample;
	struct tv_offsets found;
	bool agreed;

	*out = (struct aging_row){ row->time_s / SECONDS_PER_YEAR, row->voltage_v,
				   row->temperature_c, NAN, NAN };
	if (is_known(row) || !run->anchor)
		return;
	take_sample(&anchor, profile, run->anchor);
	take_sample(&sample, profile, row);
	vector_scale(sample.values, exp(worn), layout_size(&profile->layout));
	agreed = tv_sensor_solve_precise(profile, &anchor, &sample, 1, &found);
	out->outvoted = found.outvoted;
	if (!agreed)
		return;
	run->aging->sensor_uncertainty = SENSOR_WEAR_UNCERTAINTY;
	if (isnan(row->voltage_v))
		out->voltage_v = sample.voltage_v + found.offset_v;
	if (isnan(row->temperature_c))
		out->temperature_c = sample.temperature_c + found.offset_c;
}

/* The nearest point of the axis, or NAN if that is far. */
static double clamp_to_range(const struct axis *axis, double x, const struct range_slack *slack)
{
	double reach = slack->share * (axis_high(axis) - axis_low(axis));
	double inside = fmax(axis_low(axis), fmin(x, axis_high(axis)));

	return fabs(x - inside) <= fmin(fmax(reach, slack->least), slack->most) ? inside : NAN;
}

static enum aging_use use_of(const struct profile *profile, const struct aging_row *row,
			     double delay_ps)
{
	if (isnan(row->voltage_v + row->temperature_c))
		return AGING_NO_CONDITIONS;
	if (isnan(delay_ps))
		return AGING_NO_DELAY;
	if (!profile_covers(profile, VALUE_DELAY,
			    clamp_to_range(&profile->grid.voltage_v, row->voltage_v, &slack_v),
			    clamp_to_range(&profile->grid.temperature_c, row->temperature_c,
					   &slack_c)))
		return AGING_OUT_OF_RANGE;
	return AGING_USED;
}

static void take_points(struct run *run)
{
	struct aging *aging = run->aging;

	aging->n_used = 0;
	for (size_t i = 0; i < aging->n; i++) {
		struct trend_point *point = &run->points[aging->n_used];
		double delay_ps = run->log[i]->values[VALUE_DELAY];
		struct aging_row *row = &aging->rows[i];

		row->use = use_of(run->correction->profile, row, delay_ps);
		if (row->use != AGING_USED)
			continue;
		*point = (struct trend_point){ row->time_years };
		tv_correction_apply(run->correction, delay_ps, row->voltage_v, row->temperature_c,
				    point);
		/* How wear shows away from the nominal point is the chip's own, too. */
		if (aging->trend.n_shapes)
			point->terms[CORRECTION_TERMS] = GAIN_SD * expm1(point->log_gain) *
							 trend_wear(&aging->trend, row->time_years);
		if (isfinite(point->value))
			run->row_of[aging->n_used++] = i;
		else
			row->use = AGING_OUT_OF_RANGE;
	}
}

/*
 * Changing conditions dither the delay line's steps, and they average out. Under steady ones the
 * same few readings come again and again, and a change of one step can be next to no change.
 */
static double resolution(const struct run *run)
{
	size_t n = run->aging->n_used, n_distinct;
	double *logs = xcalloc(n, sizeof(double)), step = NAN;

	for (size_t i = 0; i < n; i++) {
		const double *values = run->log[run->row_of[i]]->values;

		logs[i] = log(values[VALUE_DELAY]);
		step = fmin(step, values[VALUE_STEP] / values[VALUE_DELAY]);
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

static void fit(struct run *run)
{
	struct trend_prior prior = { CORRECTION_TERMS + 1, run->correction->noise_sd, WEAR_SD };

	for (size_t i = 0; i < run->aging->n; i++)
		find_conditions(run, i);
	take_points(run);
	prior.resolution = resolution(run);
	trend_fit(&run->aging->trend, run->points, run->aging->n_used, &prior);
}

static double to_ps(const struct aging *aging, double wear)
{
	return aging_baseline_ps(aging) * expm1(wear);
}

static void finish_rows(const struct run *run)
{
	struct aging *aging = run->aging;

	for (size_t i = 0; i < aging->n_used; i++) {
		const struct trend_point *point = &run->points[i];
		struct aging_row *row = &aging->rows[run->row_of[i]];
		double wear = aging->trend.n_shapes ? trend_wear(&aging->trend, row->time_years) :
						      0;
		double value = point->value - point->explained - wear * expm1(point->log_gain);

		row->corrected_ps = exp(value);
		row->aging_ps = run->correction->method == CORRECTION_REFINED ?
					to_ps(aging, wear) :
					row->corrected_ps - exp(run->points->value);
		row->use = point->outlier ? AGING_OUTLIER : AGING_USED;
		aging->unconfirmed = point->outlier ? value - aging->trend.baseline - wear : 0;
	}
}

void aging_run(struct aging *aging, const struct tv_correction *correction,
	       struct reading *const *log, size_t n, double sensor_wear)
{
	struct run run = { aging,
			   correction,
			   log,
			   sensor_wear,
			   NULL,
			   xcalloc(n, sizeof(struct trend_point)),
			   xcalloc(n, sizeof(size_t)) };

	*aging = (struct aging){ n, .rows = xcalloc(n, sizeof(struct aging_row)) };
	run.anchor = find_anchor(&run);
	aging->unanchored = run.anchor && !is_known(run.anchor);
	/* The first trend says how far the sensors have worn, which moves the conditions. */
	fit(&run);
	fit(&run);
	finish_rows(&run);
	free(run.points);
	free(run.row_of);
}

void aging_free(struct aging *aging)
{
	free(aging->rows);
}

double aging_baseline_ps(const struct aging *aging)
{
	return exp(aging->trend.baseline);
}

struct trend_range aging_interval_ps(const struct aging *aging, double time_years)
{
	struct trend_range wear = trend_interval(&aging->trend, time_years);
	double low = wear.low * (1 - copysign(aging->sensor_uncertainty, wear.low));
	double high = wear.high * (1 + copysign(aging->sensor_uncertainty, wear.high));

	/* One odd reading at the end may be a glitch, or the first after a jump. */
	if (time_years >= aging->trend.last_years && aging->unconfirmed > 0)
		high += aging->unconfirmed;
	return (struct trend_range){ to_ps(aging, wear.best), to_ps(aging, low),
				     to_ps(aging, high) };
}

struct trend_jump aging_jump_ps(const struct aging *aging)
{
	struct trend_jump largest = { NAN, NAN };

	for (size_t i = 0; i < aging->trend.n_jumps; i++) {
		struct trend_jump jump = aging->trend.jumps[i];
		double after = trend_wear(&aging->trend, jump.time_years);

		jump.size = to_ps(aging, after) - to_ps(aging, after - jump.size);
		if (!(fabs(jump.size) <= fabs(largest.size)) &&
		    fabs(aging->trend.jumps[i].size) > aging->trend.resolution * MIN_JUMP_STEPS)
			largest = jump;
	}
	return largest;
}

struct trend_range aging_forecast(const struct aging *aging, double margin_ps)
{
	double margin = log1p(margin_ps / aging_baseline_ps(aging)),
	       doubt = aging->sensor_uncertainty;

	return (struct trend_range){
		trend_forecast(&aging->trend, margin).best,
		trend_forecast(&aging->trend, margin / (1 + doubt)).low,
		trend_forecast(&aging->trend, margin / (1 - doubt)).high,
	};
}
