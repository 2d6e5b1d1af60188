// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/ring-vmin.h"

#include <errno.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/steering.h"

#define THERMOMETER_SD_C 2
/* Where the lot does not show what a degree does to a ring, it may pass for this much voltage. */
#define UNKNOWN_V_PER_C 0.001
/* A regulator's setting is this near to that of the lot's boards, if they have the same table. */
#define REACH_V 0.005

static double lot_temperature_c(const struct profile *profile, const struct sample *reading)
{
	return axis_clamp(&profile->grid.temperature_c, reading->temperature_c);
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

/* The voltage by which a ring is slower than any of the lot's; or less than 0. */
static double beyond_lot_v(const struct profile *profile, const struct reading_key *key,
			   double log_reading)
{
	struct stencil at = grid_stencil(&profile->grid, key->voltage_v, key->temperature_c);
	double per_v = profile_per_v(profile, key->value, key->voltage_v, key->temperature_c);
	double *logs = xcalloc(profile->n_chips, sizeof(double)), slowest;

	profile_add(profile, key->value, &at, 1, logs);
	slowest = gsl_stats_min(logs, 1, profile->n_chips);
	free(logs);
	return per_v > 0 ? (slowest - log_reading) / per_v : 0;
}

int ring_vmin_estimate(struct vmin_table *vmin, const struct vmin_estimator *lot,
		       const struct domain *domain, const struct sample *reading, double sigmas,
		       struct message *msg)
{
	const struct profile *profile = lot->profile;
	double off_c = ring_vmin_distance_c(profile, reading) + profile->tuned.spread_c;
	double logs[MAX_VALUES], beyond_v = 0;
	struct reading_noise noise[MAX_VALUES];
	struct reading_key keys[MAX_VALUES];
	struct evidence evidence = { layout_size(&profile->layout) - VALUE_FIRST_RING, keys, logs,
				     noise };
	const struct fmax_table *table;

	for (size_t i = 0; i < evidence.n; i++) {
		keys[i] = (struct reading_key){ VALUE_FIRST_RING + i, reading->voltage_v,
						lot_temperature_c(profile, reading) };
		logs[i] = log(reading->values[keys[i].value]);
		noise[i] = (struct reading_noise){ RING_SD, .shared_c = THERMOMETER_SD_C };
		beyond_v = fmax(beyond_v, beyond_lot_v(profile, &keys[i], logs[i]));
	}
	table = estimator_run(lot->estimator, &evidence, sigmas);
	if (table->lot_match == OUTSIDE_THE_LOT)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"at %.0f C, this chip's rings are far from the profile's lot of %zu chips; use a profile of this design, or run 'vfcal tune'",
			reading->temperature_c, profile->n_lot);
	*vmin = (struct vmin_table){ .temperature_c = reading->temperature_c };
	/* Boards that all passed at their floor do not show what a slower one needs. */
	vmin_take_table(vmin, table, domain, beyond_v + UNKNOWN_V_PER_C * off_c);
	return 0;
}
