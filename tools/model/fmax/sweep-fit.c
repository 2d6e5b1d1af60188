// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/sweep-fit.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/math/vector.h"

#define MAX_FEATURES ((SWEEP_MAX_POINTS + 1) * MAX_INSTRUMENTS)
/* Counting, and interpolation between the lot's points. */
#define RING_SD 0.002
#define FUSE_SD 0.003
/* The self-test need not run the path that sets Fmax. */
#define SELF_TEST_SHARED_SD_V 0.002
#define SELF_TEST_SD_V 0.0015
/* Paths wear unequally, by this share of their mean. The lot, being new, does not show that. */
#define WEAR_SPREAD 0.15
/* What the TV sensors leave unknown. Their error in voltage cancels out of a setting. */
#define CONDITIONS_SD_C 2.0

#define MAX_RAIL_ERROR_V 0.040
#define MAX_THERMOMETER_ERROR_C 11
/* The TV sensors wear too, far less than the logic but in step with it. */
#define SENSOR_DRIFT_C_PER_V 100
#define SENSOR_DRIFT_SHARE 0.1
/* How far past the lot's grid a point may be. */
#define REACH_V 0.025
#define REACH_C 5
/* A Mahalanobis distance. A chip of the lot is at about the root of the number of instruments. */
#define MAX_LOT_DISTANCE 12

size_t sweep_fit_value(const struct sweep_fit *fit, size_t instrument)
{
	return instrument < fit->n_rings ? layout_path(instrument) : VALUE_FMAX;
}

size_t samples_nearest(const struct sample *samples, size_t n, double voltage_v)
{
	size_t best = 0;

	for (size_t i = 1; i < n; i++)
		if (fabs(samples[i].voltage_v - voltage_v) <
		    fabs(samples[best].voltage_v - voltage_v))
			best = i;
	return best;
}

static int check_design(const struct profile *profile, const struct layout *block,
			struct message *msg)
{
	const struct layout *lot = &profile->layout;

	if (lot->n_paths != block->n_paths || lot->n_sensors != block->n_sensors)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"the profile has %zu path rings and %zu sensors, and this chip %zu and %zu; use a profile of this design",
			lot->n_paths, lot->n_sensors, block->n_paths, block->n_sensors);
	for (size_t value = 0; value < layout_size(lot); value++)
		if (!profile->logs[value] && value != VALUE_DELAY && value != VALUE_STEP)
			return message_fail(msg, -EMEDIUMTYPE,
					    "the profile has no %s; fit a lot that has it",
					    layout_name(lot, value).text);
	return 0;
}

/* ln(Fmax x delay) on the lot's mean chip: 0 if the self-test runs the critical path. */
static double lot_shortfall(const struct profile *profile, const struct stencil *at)
{
	if (!profile->logs[VALUE_DELAY])
		return 0;
	return profile_mean(profile, VALUE_FMAX, at) + profile_mean(profile, VALUE_DELAY, at) -
	       log(1e6);
}

static void place(const struct sweep_fit *fit, const struct sample *sample,
		  const struct tv_offsets *offsets, struct sweep_fit_point *point)
{
	struct slope_stencils stencils;

	point->voltage_v = sample->voltage_v + offsets->offset_v;
	point->temperature_c = sample->temperature_c + offsets->offset_c;
	point->delay_ps = sample->values[VALUE_DELAY];
	profile_slope_stencils(fit->profile, point->voltage_v, point->temperature_c, &stencils);
	point->at = stencils.at;
	for (size_t i = 0; i <= fit->n_rings; i++) {
		size_t value = sweep_fit_value(fit, i);

		point->logs[i] = log(sample->values[value]);
		point->slopes[i] = profile_slope(fit->profile, value, &stencils);
	}
}

static void place_sweep(struct sweep_fit *fit, const struct sample *samples)
{
	const struct sweep_fit_point *fuses = &fit->fuses;
	size_t test = fit->n_rings;
	/* The fuses tell whether this chip's self-test is more optimistic than the lot's. */
	double own = fmin(0, fuses->logs[test] + log(fuses->delay_ps / 1e6) -
				     lot_shortfall(fit->profile, &fuses->at));

	for (size_t i = 0; i < fit->n_points; i++) {
		struct sweep_fit_point *point = &fit->points[i];

		place(fit, &samples[i], &fit->tv_offsets, point);
		point->logs[test] = log(1e6 / point->delay_ps) + own +
				    lot_shortfall(fit->profile, &point->at);
	}
}

static bool is_near(const struct axis *axis, double at, double reach)
{
	return at >= axis_low(axis) - reach && at <= axis_high(axis) + reach;
}

static int find_tv_offsets(struct sweep_fit *fit, const struct domain *domain,
			   const struct sample *samples, struct message *msg)
{
	struct tv_offsets *found = &fit->tv_offsets;

	/* Near the fuses' voltage, the chip's own departures from the lot cancel best. */
	fit->reference = samples_nearest(samples, fit->n_points, domain->fuses.voltage_v);
	if (!domain->layout.n_sensors)
		return 0;
	if (!tv_sensor_solve(fit->profile, &domain->fuses, &samples[fit->reference], 1, found))
		return message_fail(
			msg, -EIO,
			"the TV sensors agree neither with each other nor with the profile");
	return 0;
}

int sweep_fit_check_conditions(const struct sweep_fit *fit, double wear_v, struct message *msg)
{
	const struct tv_offsets *found = &fit->tv_offsets;
	double die_c = fit->points->temperature_c;

	if (fabs(found->offset_c) > MAX_THERMOMETER_ERROR_C + SENSOR_DRIFT_C_PER_V * wear_v)
		return message_fail(
			msg, -EIO,
			"the TV sensors read %.0f C and the thermometer %.0f C: a hot spot, or a faulty thermometer",
			die_c, die_c - found->offset_c);
	if (!fit->lacks_rail &&
	    fabs(found->offset_v) > MAX_RAIL_ERROR_V + SENSOR_DRIFT_SHARE * wear_v)
		return message_fail(
			msg, -EIO,
			"the die is %+.0f mV from the regulator's setting; check the supply",
			1e3 * found->offset_v);
	return 0;
}

static int check_lot_match(const struct sweep_fit *fit, struct message *msg)
{
	struct regression regression;
	double distance = sweep_fit_regress_new(fit, &regression);

	regression_free(&regression);
	if (distance < MAX_LOT_DISTANCE)
		return 0;
	return message_fail(
		msg, -EMEDIUMTYPE,
		"this chip's fuses are %.0f standard deviations from the profile's lot; use a profile of this design",
		distance);
}

int sweep_fit_init(struct sweep_fit *fit, const struct profile *profile,
		   const struct domain *domain, const struct sweep *sweep, struct message *msg)
{
	const struct grid *grid = &profile->grid;
	struct sample samples[SWEEP_MAX_POINTS] = {};
	int err = check_design(profile, &domain->layout, msg);

	if (err)
		return err;
	*fit = (struct sweep_fit){
		profile,
		.n_rings = domain->layout.n_paths,
		.n_instruments = domain->layout.n_paths + domain_has_self_test(domain),
		.lacks_rail = isnan(sweep->points->voltage_v),
	};
	if (fit->lacks_rail && !domain->layout.n_sensors)
		return message_fail(
			msg, -ENODATA,
			"neither a regulator nor a TV sensor gives the voltage; set voltage_sensor");
	place(fit, &domain->fuses, &fit->tv_offsets, &fit->fuses);
	err = check_lot_match(fit, msg);
	if (err)
		return err;

	for (size_t i = 0; i < sweep->n; i++)
		if (is_near(&grid->voltage_v, sweep->points[i].voltage_v, REACH_V))
			samples[fit->n_points++] = sweep->points[i];
	/* Any guess will do for the TV sensors to start from. */
	if (fit->lacks_rail) {
		samples[fit->n_points++] = sweep->points[0];
		samples->voltage_v = domain->fuses.voltage_v;
	}
	if (!fit->n_points)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"no OPP is within the profile's %g to %g V; use a profile of this design",
			axis_low(&grid->voltage_v), axis_high(&grid->voltage_v));
	if (!is_near(&grid->temperature_c, samples->temperature_c, REACH_C))
		return message_fail(
			msg, -ERANGE,
			"the thermometer reads %.0f C, outside the profile's %g to %g C",
			samples->temperature_c, axis_low(&grid->temperature_c),
			axis_high(&grid->temperature_c));
	err = find_tv_offsets(fit, domain, samples, msg);
	if (!err)
		place_sweep(fit, samples);
	return err;
}

static void add_fuses(const struct sweep_fit *fit, struct regression *regression, double *features)
{
	for (size_t i = 0; i <= fit->n_rings; i++) {
		features[i] = fit->fuses.logs[i];
		profile_add(fit->profile, sweep_fit_value(fit, i), &fit->fuses.at, 1,
			    regression_column(regression, i));
		regression_noise(regression, i, FUSE_SD);
	}
}

double sweep_fit_regress_new(const struct sweep_fit *fit, struct regression *regression)
{
	double features[MAX_INSTRUMENTS];

	regression_init(regression, fit->profile->n_chips, fit->n_rings + 1);
	add_fuses(fit, regression, features);
	regression_factor(regression);
	return regression_set_chip(regression, features);
}

/* Wear has moved the chip's speed since the fuses were blown. Only their ratios still hold. */
static void drop_fused_speed(const struct sweep_fit *fit, struct regression *regression,
			     double *features)
{
	size_t n = regression->n_chips, n_rings = fit->n_rings;
	size_t n_speeds = n_rings ? n_rings : 1;
	double *speeds = xcalloc(n, sizeof(double)), speed = vector_mean(features, n_speeds);

	for (size_t i = 0; i < n_speeds; i++)
		vector_add(speeds, 1 / (double)n_speeds, regression_column(regression, i), n);
	for (size_t i = 0; i <= n_rings; i++) {
		vector_add(regression_column(regression, i), -1, speeds, n);
		features[i] -= speed;
	}
	free(speeds);
}

/* Each instrument may be off by some millivolts of its own, at all points alike. */
static void add_instrument_noise(const struct sweep_fit *fit, double wear_v,
				 struct regression *regression)
{
	size_t n = fit->n_instruments, n_fused = fit->n_rings + 1;

	for (size_t i = 0; i < n; i++) {
		double sd_v = i < fit->n_rings ? WEAR_SPREAD * wear_v : SELF_TEST_SHARED_SD_V;
		double sds[MAX_FEATURES] = {};

		for (size_t k = 0; k < fit->n_points; k++)
			sds[n_fused + k * n + i] = sd_v * fit->points[k].slopes[i].per_v;
		regression_shared_noise(regression, sds);
	}
}

double sweep_fit_regress_now(const struct sweep_fit *fit, double wear_v,
			     struct regression *regression)
{
	double features[MAX_FEATURES] = {}, by_c[MAX_FEATURES] = {};
	size_t n = fit->n_instruments, p = fit->n_rings + 1;

	regression_init(regression, fit->profile->n_chips, p + n * fit->n_points);
	add_fuses(fit, regression, features);
	drop_fused_speed(fit, regression, features);
	for (size_t k = 0; k < fit->n_points; k++) {
		const struct sweep_fit_point *point = &fit->points[k];
		struct stencil at = grid_stencil(&fit->profile->grid, point->voltage_v - wear_v,
						 point->temperature_c);

		for (size_t i = 0; i < n; i++, p++) {
			double test_per_v = i < fit->n_rings ? 0 : point->slopes[i].per_v;

			features[p] = point->logs[i];
			profile_add(fit->profile, sweep_fit_value(fit, i), &at, 1,
				    regression_column(regression, p));
			regression_noise(regression, p,
					 hypot(RING_SD, SELF_TEST_SD_V * test_per_v));
			by_c[p] = CONDITIONS_SD_C * point->slopes[i].per_c;
		}
	}
	regression_shared_noise(regression, by_c);
	add_instrument_noise(fit, wear_v, regression);
	regression_factor(regression);
	return regression_set_chip(regression, features);
}

struct prediction sweep_fit_predict(const struct sweep_fit *fit,
				    const struct regression *regression, size_t value,
				    const struct stencil *at)
{
	double *targets = xcalloc(regression->n_chips, sizeof(double));
	struct prediction estimate;

	profile_add(fit->profile, value, at, 1, targets);
	estimate = regression_predict(regression, targets);
	free(targets);
	return estimate;
}
