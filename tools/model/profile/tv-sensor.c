// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each sensor is solved by generalised least squares, in Gauss-Newton steps. The solution is the
 * voltage and temperature at which the sensor's readings, taken with its readings at a known point,
 * look most like one chip of the lot. Sensors far from the median are then dropped, and the rest
 * are averaged.
 */
#include "model/profile/tv-sensor.h"

#include <math.h>

#include "base/util.h"
#include "model/math/least-squares.h"
#include "model/math/ridge-regression.h"
#include "model/math/vector.h"

#define MAX_FEATURES (RINGS_PER_SENSOR * (TV_SENSOR_MAX_POINTS + 1))
#define MAX_STEPS 12
#define MAX_STEP_V 0.1
#define MAX_STEP_C 40
#define SETTLED_V 0.0005
#define SETTLED_C 0.5
#define AGREE_V 0.015
/* A drifting sensor is this far from the others in speed, and this many times their spread. */
#define LEAST_DRIFT 0.0025
#define DRIFT_SPREADS 2

struct tolerances {
	double reading_sd; /* counting, and interpolation between the lot's points */
	/* Sensors wear a little. That looks like a slower process, by this share of its spread. */
	double wear_share;
	double max_misfit; /* rms, in standard deviations, of a sensor that cannot be right */
	double agree_c; /* sound sensors are within this of their median */
	double near_v, near_c; /* the lot's covariance is taken again after a longer move */
	bool reject_drift;
};

struct gauss_newton {
	const struct tolerances *tolerances;
	const struct profile *profile;
	const struct sample *anchor, *points;
	size_t n, first_ring;
	struct regression lot;
	double offset_v, offset_c, misfit;
};

/* The anchor comes last. */
static const struct sample *sample_at(const struct gauss_newton *solver, size_t i)
{
	return i < solver->n ? &solver->points[i] : solver->anchor;
}

static void stencils_at(const struct gauss_newton *solver, size_t i,
			struct slope_stencils *stencils)
{
	const struct sample *sample = sample_at(solver, i);
	bool moves = i < solver->n;

	profile_slope_stencils(solver->profile, sample->voltage_v + moves * solver->offset_v,
			       sample->temperature_c + moves * solver->offset_c, stencils);
}

static void add_wear(struct gauss_newton *solver)
{
	struct regression *lot = &solver->lot;
	size_t n_chips = lot->n_chips, n_moving = RINGS_PER_SENSOR * solver->n;
	double *speed = lot->work, sds[MAX_FEATURES] = {}, mean, scale;

	for (size_t i = n_moving; i < lot->n_features; i++)
		vector_add(speed, 1, regression_column(lot, i), n_chips);
	mean = vector_mean(speed, n_chips);
	for (size_t chip = 0; chip < n_chips; chip++)
		speed[chip] -= mean;
	scale = sqrt(vector_dot(speed, speed, n_chips) * (double)n_chips);
	for (size_t i = 0; scale && i < n_moving; i++)
		sds[i] = solver->tolerances->wear_share *
			 vector_dot(speed, regression_column(lot, i), n_chips) / scale;
	regression_shared_noise(lot, sds);
}

static void take_covariance(struct gauss_newton *solver)
{
	struct regression *lot = &solver->lot;
	size_t feature = 0;

	regression_free(lot);
	regression_init(lot, solver->profile->n_chips, RINGS_PER_SENSOR * (solver->n + 1));
	for (size_t i = 0; i <= solver->n; i++) {
		struct slope_stencils stencils;

		stencils_at(solver, i, &stencils);
		for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++, feature++) {
			profile_add(solver->profile, solver->first_ring + ring, &stencils.at, 1,
				    regression_column(lot, feature));
			regression_noise(lot, feature, solver->tolerances->reading_sd);
		}
	}
	add_wear(solver);
	regression_factor(lot);
}

/* One Gauss-Newton step. Returns whether it was the last one needed. */
static bool step(struct gauss_newton *solver)
{
	double off[MAX_FEATURES], by_v[MAX_FEATURES] = {}, by_c[MAX_FEATURES] = {};
	double step_v, step_c, shrink;
	struct lsq lsq = { .n_terms = 2 };
	size_t p = 0;

	for (size_t i = 0; i <= solver->n; i++) {
		struct slope_stencils stencils;

		stencils_at(solver, i, &stencils);
		for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++, p++) {
			size_t value = solver->first_ring + ring;
			struct slope slope = {};

			if (i < solver->n)
				slope = profile_slope(solver->profile, value, &stencils);
			off[p] = log(sample_at(solver, i)->values[value]) -
				 profile_mean(solver->profile, value, &stencils.at);
			by_v[p] = slope.per_v;
			by_c[p] = slope.per_c;
		}
	}
	regression_whiten(&solver->lot, off);
	regression_whiten(&solver->lot, by_v);
	regression_whiten(&solver->lot, by_c);
	for (size_t i = 0; i < p; i++)
		lsq_add(&lsq, (double[]){ by_v[i], by_c[i] }, off[i], 1);
	/* Along an axis of one point there is no slope, and then no step. */
	solver->misfit = sqrt(lsq_solve(&lsq) / (double)p);
	step_v = lsq.coefficients[0];
	step_c = lsq.coefficients[1];
	shrink = fmax(1, fmax(fabs(step_v) / MAX_STEP_V, fabs(step_c) / MAX_STEP_C));
	solver->offset_v += step_v / shrink;
	solver->offset_c += step_c / shrink;
	return fabs(step_v) < SETTLED_V && fabs(step_c) < SETTLED_C;
}

static bool locate(struct gauss_newton *solver)
{
	double taken_v = INFINITY, taken_c = INFINITY;
	bool settled = false;

	for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++)
		if (!solver->profile->logs[solver->first_ring + ring])
			return false;
	/* A dead or missing ring ends this with offsets that are not finite. */
	for (int i = 0; i < MAX_STEPS && !settled && isfinite(solver->offset_v + solver->offset_c);
	     i++) {
		if (fabs(solver->offset_v - taken_v) > solver->tolerances->near_v ||
		    fabs(solver->offset_c - taken_c) > solver->tolerances->near_c) {
			take_covariance(solver);
			taken_v = solver->offset_v;
			taken_c = solver->offset_c;
		}
		settled = step(solver);
	}
	regression_free(&solver->lot);
	return settled && solver->misfit < solver->tolerances->max_misfit;
}

static double median_of(const double *values, size_t n_sensors, unsigned int outvoted)
{
	double kept[MAX_SENSORS];
	size_t n = 0;

	for (size_t i = 0; i < n_sensors; i++)
		if (!(outvoted >> i & 1))
			kept[n++] = values[i];
	return n ? median(kept, n) : NAN;
}

/* The sensors whose values are further than @most from the median. */
static unsigned int far_from_median(const double *values, size_t n_sensors, unsigned int outvoted,
				    double most)
{
	double middle = median_of(values, n_sensors, outvoted);
	unsigned int far = 0;

	for (size_t i = 0; i < n_sensors; i++)
		far |= (fabs(values[i] - middle) > most) << i;
	return far;
}

/* Errors of voltage and temperature mostly cancel in speed, so sensors agree far better on that. */
static unsigned int drifting_sensors(const struct gauss_newton *solver, const double *offset_v,
				     const double *offset_c, unsigned int outvoted)
{
	const struct profile *profile = solver->profile;
	double speeds[MAX_SENSORS], kept[MAX_SENSORS], spread;
	size_t n = 0, ring = 0;

	for (size_t i = 0; i < profile->layout.n_sensors; i++) {
		struct stencil at = grid_stencil(&profile->grid,
						 solver->points->voltage_v + offset_v[i],
						 solver->points->temperature_c + offset_c[i]);

		speeds[i] = NAN;
		if (outvoted >> i & 1)
			continue;
		ring = ring ?: layout_tv(&profile->layout, i, 0);
		speeds[i] = profile_mean(profile, ring, &at);
		kept[n++] = speeds[i];
	}
	if (n < 3)
		return 0;
	/* The spread without the furthest one. Taking the median sorts them. */
	median(kept, n);
	spread = fmin(kept[n - 2] - kept[0], kept[n - 1] - kept[1]);
	return far_from_median(speeds, profile->layout.n_sensors, outvoted,
			       fmax(LEAST_DRIFT, DRIFT_SPREADS * spread));
}

static bool vote(const struct gauss_newton *start, struct tv_offsets *offsets)
{
	size_t n_sensors = start->profile->layout.n_sensors, n_agreed = 0;
	double offset_v[MAX_SENSORS] = {}, offset_c[MAX_SENSORS] = {};
	unsigned int outvoted = 0;

	for (size_t i = 0; i < n_sensors; i++) {
		struct gauss_newton solver = *start;

		solver.first_ring = layout_tv(&start->profile->layout, i, 0);
		outvoted |= !locate(&solver) << i;
		offset_v[i] = solver.offset_v;
		offset_c[i] = solver.offset_c;
	}
	outvoted |= far_from_median(offset_v, n_sensors, outvoted, AGREE_V) |
		    far_from_median(offset_c, n_sensors, outvoted, start->tolerances->agree_c);
	if (start->tolerances->reject_drift)
		outvoted |= drifting_sensors(start, offset_v, offset_c, outvoted);
	*offsets = (struct tv_offsets){ .outvoted = outvoted };
	for (size_t i = 0; i < n_sensors; i++) {
		if (outvoted >> i & 1)
			continue;
		offsets->offset_v += offset_v[i];
		offsets->offset_c += offset_c[i];
		n_agreed++;
	}
	if (!n_agreed || 2 * n_agreed < n_sensors)
		return false;
	offsets->offset_v /= (double)n_agreed;
	offsets->offset_c /= (double)n_agreed;
	return true;
}

bool tv_sensor_solve(const struct profile *profile, const struct sample *anchor,
		     const struct sample *points, size_t n, struct tv_offsets *offsets)
{
	static const struct tolerances tolerances = {
		.reading_sd = 0.002,
		.wear_share = 0.15,
		.max_misfit = 8,
		.agree_c = 20,
		.near_v = 0.03,
		.near_c = 12,
	};

	return vote(&(struct gauss_newton){ &tolerances, profile, anchor, points, n }, offsets);
}

bool tv_sensor_solve_precise(const struct profile *profile, const struct sample *anchor,
			     const struct sample *points, size_t n, struct tv_offsets *offsets)
{
	static const struct tolerances tolerances = {
		.reading_sd = 0.0005,
		.wear_share = 0.01,
		.max_misfit = 25,
		.agree_c = 12,
		.near_v = 0.002,
		.near_c = 4,
		.reject_drift = true,
	};

	return vote(&(struct gauss_newton){ &tolerances, profile, anchor, points, n }, offsets);
}
