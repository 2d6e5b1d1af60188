// SPDX-License-Identifier: GPL-2.0-only
#include "sim/failure.h"

#include <math.h>
#include <stdbool.h>

#include "sim/referee.h"

#define WORKLOAD_DROOP_V (REFEREE_DROOP_V / 2)
#define DECADE_V 0.003
#define SECONDS_PER_HOUR 3600
/* This far short, an error comes in every cycle. */
#define MOST_SHORT_V 0.064
#define BISECTIONS 16

static bool is_enough(const struct chip *chip, struct chip_point at, double more_v,
		      double clock_mhz)
{
	at.voltage_v += more_v - WORKLOAD_DROOP_V;
	return chip_value(chip, VALUE_DELAY, &at) <= 1e6 / clock_mhz;
}

double failure_shortfall_v(const struct chip *chip, const struct chip_point *at, double clock_mhz)
{
	double low_v = 0, high_v = MOST_SHORT_V;

	if (is_enough(chip, *at, 0, clock_mhz))
		return 0;
	for (int i = 0; i < BISECTIONS; i++) {
		double middle_v = (low_v + high_v) / 2;

		if (is_enough(chip, *at, middle_v, clock_mhz))
			high_v = middle_v;
		else
			low_v = middle_v;
	}
	return high_v;
}

double failure_rate_hz(const struct chip *chip, const struct chip_point *at, double clock_mhz)
{
	double short_v = failure_shortfall_v(chip, at, clock_mhz);

	return short_v > 0 ? pow(10, short_v / DECADE_V) / SECONDS_PER_HOUR : 0;
}

double failure_draw_wait_s(struct rng *rng, double rate_hz)
{
	return rate_hz > 0 ? -log(1 - rng_uniform(rng, 0, 1)) / rate_hz : INFINITY;
}

enum failure failure_draw_kind(struct rng *rng, double hang_share)
{
	return rng_uniform(rng, 0, 1) < hang_share ? FAILURE_HANG : FAILURE_WRONG_RESULT;
}
