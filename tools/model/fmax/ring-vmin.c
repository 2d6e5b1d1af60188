// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/ring-vmin.h"

#include <errno.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "model/fmax/steering.h"

#define RING_SD 0.002
#define THERMOMETER_SD_C 2
/* Where the lot does not show what a degree does to a ring, it may pass for this much voltage. */
#define UNKNOWN_V_PER_C 0.001
/* A regulator's setting is this near to that of the lot's boards, if they have the same table. */
#define REACH_V 0.005

static double lot_temperature_c(const struct profile *profile, const struct sample *reading)
{
	const struct axis *t = &profile->grid.temperature_c;

	return fmax(axis_low(t), fmin(reading->temperature_c, axis_high(t)));
}

double ring_vmin_distance_c(const struct profile *profile, const struct sample *reading)
{
	double at_c = lot_temperature_c(profile, reading);
	struct voltage_range range = steering_ring_range(profile, at_c, at_c);

	if (isnan(reading->temperature_c) || !(reading->voltage_v >= range.low_v - REACH_V &&
					       reading->voltage_v <= range.high_v + REACH_V))
		return INFINITY;
	for (size_t value = VALUE_FIRST_RING; value < layout_size(&profile->layout); value++)
		if (!(reading->values[value] > 0))
			return INFINITY;
	return fabs(reading->temperature_c - at_c);
}

const struct sample *ring_vmin_pick(const struct profile *profile, const struct sweep *sweep)
{
	const struct sample *best = NULL;

	for (const struct sample *at = sweep->points; at < sweep->points + sweep->n; at++)
		if (isfinite(ring_vmin_distance_c(profile, at)) &&
		    (!best || fabs(at->voltage_v - profile->nominal_v) <
				      fabs(best->voltage_v - profile->nominal_v)))
			best = at;
	return best;
}

static double lot_mean(const struct profile *profile, size_t value, const struct sample *where)
{
	struct stencil at = grid_stencil(&profile->grid, where->voltage_v,
					 lot_temperature_c(profile, where));

	return profile_mean(profile, value, &at);
}

int ring_vmin_check_sweep(const struct profile *profile, const struct sweep *sweep,
			  struct message *msg)
{
	const struct sample *first = sweep->points, *last = first + sweep->n - 1;

	while (first < last && isinf(ring_vmin_distance_c(profile, first)))
		first++;
	for (size_t value = VALUE_FIRST_RING; value < layout_size(&profile->layout); value++) {
		double lot_gain = lot_mean(profile, value, last) - lot_mean(profile, value, first);
		double gain = log(last->values[value] / first->values[value]);

		if (!(gain >= STUCK_GAIN_SHARE * lot_gain))
			return message_fail(msg, -EIO,
					    "ring %zu is stuck: it does not follow the voltage",
					    value - VALUE_FIRST_RING);
	}
	return 0;
}

/* Returns the voltage by which the chip's rings are slower than any of the lot's. */
static double regress(struct regression *chip, const struct profile *profile,
		      const struct sample *reading)
{
	size_t n = layout_size(&profile->layout) - VALUE_FIRST_RING;
	double features[MAX_VALUES], by_c[MAX_VALUES], beyond_v = 0;
	struct slope_stencils stencils;

	profile_slope_stencils(profile, reading->voltage_v, reading->temperature_c, &stencils);
	regression_init(chip, profile->n_chips, n);
	for (size_t i = 0; i < n; i++) {
		size_t value = VALUE_FIRST_RING + i;
		struct slope slope = profile_slope(profile, value, &stencils);
		double *column = regression_column(chip, i);

		features[i] = log(reading->values[value]);
		by_c[i] = THERMOMETER_SD_C * slope.per_c;
		profile_add(profile, value, &stencils.at, 1, column);
		regression_noise(chip, i, RING_SD);
		regression_noise(chip, i,
				 profile_doubt(profile, value, reading->voltage_v,
					       reading->temperature_c));
		if (slope.per_v > 0)
			beyond_v = fmax(beyond_v,
					(gsl_stats_min(column, 1, profile->n_chips) - features[i]) /
						slope.per_v);
	}
	regression_shared_noise(chip, by_c);
	regression_factor(chip);
	regression_set_chip(chip, features);
	return beyond_v;
}

int ring_vmin_estimate(struct vmin_table *vmin, const struct lot_needs *lot,
		       const struct domain *domain, const struct sample *reading, double sigmas,
		       struct message *msg)
{
	const struct profile *profile = lot->profile;
	double off_c = ring_vmin_distance_c(profile, reading) + profile->tuned.spread_c, doubt_v;
	struct sample in_lot = *reading;
	struct regression chip;
	struct chip_match match;

	in_lot.temperature_c = lot_temperature_c(profile, reading);
	in_lot.values[VALUE_FMAX] = NAN;
	match = lot_match_sample(profile, &in_lot, layout_size(&profile->layout));
	if (match.grade == OUTSIDE_THE_LOT)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"at %.0f C, this chip's rings are far from the profile's lot of %zu chips; use a profile of this design, or run 'vfcal tune'",
			reading->temperature_c, profile->n_lot);
	*vmin = (struct vmin_table){ .temperature_c = reading->temperature_c };
	/* Boards that all passed at their floor do not show what a slower one needs. */
	doubt_v = regress(&chip, profile, &in_lot) + UNKNOWN_V_PER_C * off_c + match.guard_v;
	vmin_predict(vmin, lot, domain->limits.n_opps, &chip, sigmas, doubt_v);
	regression_free(&chip);
	return 0;
}
