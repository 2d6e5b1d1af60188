// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/sweep-fit.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/steering.h"
#include "model/math/vector.h"

/* A baseline's Fmax is only its self-test's, moved by the lot's mean shortfall. */
#define UNMEASURED_FMAX_SD 0.02
/* Of a path's delay. The rest is in its wires, which follow neither supply nor threshold. */
#define GATE_SHARE 0.5
/* Of speed to supply. Below it, the ratio of the two would be one of two small errors. */
#define LEAST_ELASTICITY 0.9

#define MAX_RAIL_ERROR_V 0.040
#define MAX_THERMOMETER_ERROR_C 11
/* The TV sensors wear too, far less than the logic but in step with it. */
#define SENSOR_DRIFT_C_PER_V 100
#define SENSOR_DRIFT_SHARE 0.1
/* How far past the lot's grid a point may be. */
#define REACH_V 0.025
#define REACH_C 5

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

int sweep_fit_check_profile(const struct profile *profile, const struct domain *domain,
			    struct message *msg)
{
	const struct layout *lot = &profile->layout, *block = &domain->layout;

	if (lot->n_paths != block->n_paths || lot->n_sensors != block->n_sensors)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"the profile has %zu path rings and %zu sensors, and this chip %zu and %zu; use a profile of this design",
			lot->n_paths, lot->n_sensors, block->n_paths, block->n_sensors);
	if (profile_is_tuned(profile) && domain->monitor != MONITOR_RINGS)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"the profile is of tuned boards, and steers by a vendor's ring; a block needs a tester's lot");
	return steering_check_lot(profile, msg);
}

/*
 * No self-test is slower than the critical path. If a lot says that it is, its tester rounded the
 * delay up to whole steps of the delay line. A board's vernier does not, so against that lot every
 * chip would pass for a faster one.
 */
static bool has_fine_delay(const struct profile *profile)
{
	size_t n = grid_size(&profile->grid);

	return profile->logs[VALUE_DELAY] &&
	       vector_mean(profile->mean_logs[VALUE_FMAX], n) +
			       vector_mean(profile->mean_logs[VALUE_DELAY], n) <=
		       log(1e6);
}

/* ln(Fmax x delay) on the lot's mean chip: 0 if the self-test runs the critical path. */
static double lot_shortfall(const struct profile *profile, const struct stencil *at)
{
	if (!has_fine_delay(profile))
		return 0;
	return profile_mean(profile, VALUE_FMAX, at) + profile_mean(profile, VALUE_DELAY, at) -
	       log(1e6);
}

int sweep_fit_baseline(struct sample *baseline, const struct profile *profile,
		       const struct sweep *sweep, struct message *msg)
{
	const struct sample *point =
		&sweep->points[samples_nearest(sweep->points, sweep->n, profile->nominal_v)];
	struct stencil at;

	if (!profile_covers(profile, VALUE_FMAX, point->voltage_v, point->temperature_c))
		return message_fail(
			msg, -ERANGE,
			"the block has no fuses, and its first calibration needs a voltage and a temperature within the profile's range");
	at = grid_stencil(&profile->grid, point->voltage_v, point->temperature_c);
	*baseline = *point;
	if (!isnan(point->values[VALUE_DELAY])) {
		baseline->values[VALUE_FMAX] = 1e6 / point->values[VALUE_DELAY] *
					       exp(lot_shortfall(profile, &at));
		return 0;
	}
	return message_fail(
		msg, -EOPNOTSUPP,
		"the block has no fuses and no self-test, so nothing ties its rings to the logic");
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
	point->doubt_v = 0;
	for (size_t i = 0; i <= fit->n_rings; i++) {
		size_t value = sweep_fit_value(fit, i);

		point->logs[i] = log(sample->values[value]);
		point->slopes[i] = profile_slope(fit->profile, value, &stencils);
		point->doubt_v += profile_doubt(fit->profile, value, point->voltage_v,
						point->temperature_c) /
				  fabs(point->slopes[i].per_v) / (double)(fit->n_rings + 1);
	}
}

static void place_sweep(struct sweep_fit *fit, const struct sample *samples)
{
	const struct sweep_fit_point *fuses = &fit->fuses;
	size_t test = fit->n_rings;
	/* The fuses tell whether this chip's self-test is more optimistic than the lot's. */
	double own = fmin(0, fuses->logs[test] + log(fuses->delay_ps / 1e6) -
				     lot_shortfall(fit->profile, &fuses->at));

	fit->doubt_v = 0;
	for (size_t i = 0; i < fit->n_points; i++) {
		struct sweep_fit_point *point = &fit->points[i];

		place(fit, &samples[i], &fit->tv_offsets, point);
		point->logs[test] = log(1e6 / point->delay_ps) + own +
				    lot_shortfall(fit->profile, &point->at);
		fit->doubt_v += point->doubt_v / (double)fit->n_points;
	}
	fit->doubt_v = fmax(fit->doubt_v, fuses->doubt_v);
}

static bool is_near(const struct axis *axis, double at, double reach)
{
	return at >= axis_low(axis) - reach && at <= axis_high(axis) + reach;
}

static bool covers_less(struct voltage_range range, const struct axis *than)
{
	return range.low_v > axis_low(than) || range.high_v < axis_high(than);
}

static double sensor_doubt(const struct profile *profile, const struct sample *sample)
{
	double doubt = 0;

	for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++)
		doubt = fmax(doubt, profile_doubt(profile, layout_tv(&profile->layout, 0, ring),
						  sample->voltage_v, sample->temperature_c));
	return doubt;
}

static int find_tv_offsets(struct sweep_fit *fit, const struct domain *domain,
			   const struct sample *samples, struct message *msg)
{
	struct tv_offsets *found = &fit->tv_offsets;

	/* Near the fuses' voltage, the chip's own departures from the lot cancel best. */
	fit->reference = samples_nearest(samples, fit->n_points, domain->fuses.voltage_v);
	fit->at_reference = samples[fit->reference];
	if (!domain->layout.n_sensors)
		return 0;
	fit->sensor_doubt = fmax(sensor_doubt(fit->profile, &domain->fuses),
				 sensor_doubt(fit->profile, &fit->at_reference));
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

int sweep_fit_init(struct sweep_fit *fit, const struct profile *profile,
		   const struct domain *domain, const struct sweep *sweep, struct message *msg)
{
	const struct grid *grid = &profile->grid;
	struct sample samples[SWEEP_MAX_POINTS] = {};
	double now_c = sweep->points->temperature_c;
	struct voltage_range range = steering_ring_range(profile, now_c, now_c);
	int err;

	*fit = (struct sweep_fit){
		profile,
		.n_rings = domain->layout.n_paths,
		.n_instruments = domain->layout.n_paths + domain_has_self_test(domain),
		.fused_fmax_sd = domain->fuses_are_baseline ? UNMEASURED_FMAX_SD : FUSE_SD,
		.has_fine_delay = has_fine_delay(profile),
		.lacks_rail = isnan(sweep->points->voltage_v),
	};
	if (fit->lacks_rail && !domain->layout.n_sensors)
		return message_fail(
			msg, -ENODATA,
			"neither a regulator nor a TV sensor gives the voltage; set voltage_sensor");
	place(fit, &domain->fuses, &fit->tv_offsets, &fit->fuses);
	fit->doubt_v = fit->fuses.doubt_v;
	for (size_t i = 0; i < sweep->n; i++)
		if (sweep->points[i].voltage_v >= range.low_v - REACH_V &&
		    sweep->points[i].voltage_v <= range.high_v + REACH_V)
			samples[fit->n_points++] = sweep->points[i];
	/* Any guess will do for the TV sensors to start from. */
	if (fit->lacks_rail) {
		samples[fit->n_points++] = sweep->points[0];
		samples->voltage_v = domain->fuses.voltage_v;
	}
	if (!fit->n_points && covers_less(range, &grid->voltage_v))
		return message_fail(
			msg, -ERANGE,
			"the profile's lot was measured at no OPP's voltage near %.0f C; fit a wider lot",
			now_c);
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

void sweep_fit_regress_new(const struct sweep_fit *fit, struct regression *regression)
{
	regression_init(regression, fit->profile->n_chips, fit->n_rings + 1);
	for (size_t i = 0; i <= fit->n_rings; i++) {
		profile_add(fit->profile, sweep_fit_value(fit, i), &fit->fuses.at, 1,
			    regression_column(regression, i));
		regression_noise(regression, i, i < fit->n_rings ? FUSE_SD : fit->fused_fmax_sd);
	}
	regression_factor(regression);
	regression_set_chip(regression, fit->fuses.logs);
}

double threshold_rise_as_supply_v(double rise_v, double voltage_v, double per_v)
{
	return rise_v * (1 + GATE_SHARE / fmax(voltage_v * per_v, LEAST_ELASTICITY));
}

double sweep_fit_worth_v(const struct sweep_fit *fit, size_t point, double rise_v)
{
	return threshold_rise_as_supply_v(rise_v, fit->points[point].voltage_v,
					  fit->points[point].slopes[fit->n_rings].per_v);
}

double sweep_fit_threshold_rise_v(const struct sweep_fit *fit, double wear_v)
{
	double worth_v = 0;

	for (size_t i = 0; i < fit->n_points; i++)
		worth_v += sweep_fit_worth_v(fit, i, 1) / (double)fit->n_points;
	return wear_v / worth_v;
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
