/* SPDX-License-Identifier: GPL-2.0-only */
/* The policy holds the settings that say how careful the servo is. docs/daemon.md explains each. */
#ifndef VFCAL_CONTROL_POLICY_H
#define VFCAL_CONTROL_POLICY_H

#include <stdbool.h>

#include "base/units.h"

struct policy {
	double droop_mv, guard_sigmas, hot_spot_c;
	double interval_s, trial_s;
	bool above_stock;
	/* Of a tuning: what its workloads miss, and the most wear in ten years, as a power of time.
	 */
	double miss_mv, wear_mv, wear_exponent;
};

#define POLICY_DEFAULT                                                                       \
	{                                                                                    \
		.droop_mv = 10, .guard_sigmas = 4, .hot_spot_c = 20,                         \
		.interval_s = SECONDS_PER_DAY, .trial_s = 60, .miss_mv = 20, .wear_mv = 100, \
		.wear_exponent = 0.2                                                         \
	}

#endif
