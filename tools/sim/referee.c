// SPDX-License-Identifier: GPL-2.0-only
#include "sim/referee.h"

#include <math.h>

#define SEARCH_V 0.8
#define BISECTIONS 20

double referee_least_v(const struct chip *chip, const struct chip_point *at, double clock_mhz)
{
	double low_v = at->voltage_v - SEARCH_V, high_v = at->voltage_v + SEARCH_V;
	struct chip_point tried = *at;

	for (int i = 0; i < BISECTIONS; i++) {
		tried.voltage_v = (low_v + high_v) / 2;
		if (chip_value(chip, VALUE_FMAX, &tried) < clock_mhz)
			low_v = tried.voltage_v;
		else
			high_v = tried.voltage_v;
	}
	return high_v + REFEREE_DROOP_V;
}

/* One look tells whether the margin is a new least, so the search is seldom needed. */
static void watch_margin(struct referee *referee, const struct chip *chip,
			 const struct chip_point *at, double clock_mhz)
{
	struct chip_point lower = *at;

	lower.voltage_v -= REFEREE_DROOP_V + referee->least_margin_v;
	if (!referee->closest || chip_value(chip, VALUE_FMAX, &lower) < clock_mhz)
		referee->least_margin_v = at->voltage_v - referee_least_v(chip, at, clock_mhz);
}

void referee_watch(struct referee *referee, const struct chip *chip, const struct chip_point *at,
		   double clock_mhz)
{
	struct chip_point drooped = *at;
	double load;

	watch_margin(referee, chip, at, clock_mhz);
	drooped.voltage_v -= REFEREE_DROOP_V;
	load = clock_mhz / chip_value(chip, VALUE_FMAX, &drooped);
	referee->closest = fmax(referee->closest, load);
	if (load > 1 && !referee->violating)
		referee->violations++;
	referee->violating = load > 1;
}
