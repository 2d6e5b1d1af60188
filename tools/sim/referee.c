// SPDX-License-Identifier: GPL-2.0-only
#include "sim/referee.h"

#include <math.h>

void referee_watch(struct referee *referee, const struct chip *chip, const struct chip_point *at,
		   double clock_mhz)
{
	struct chip_point drooped = *at;
	double load;

	drooped.voltage_v -= REFEREE_DROOP_V;
	load = clock_mhz / chip_value(chip, VALUE_FMAX, &drooped);
	referee->closest = fmax(referee->closest, load);
	if (load > 1 && !referee->violating)
		referee->violations++;
	referee->violating = load > 1;
}
