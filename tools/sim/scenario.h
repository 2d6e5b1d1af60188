/* SPDX-License-Identifier: GPL-2.0-only */
/* A scenario gives the temperature and the requested frequency over a product's life. */
#ifndef VFCAL_SIM_SCENARIO_H
#define VFCAL_SIM_SCENARIO_H

#include <stddef.h>

#include "base/message.h"

#define SCENARIO_MAX_ROWS 10000000
#define SCENARIO_MAX_YEARS 100

struct scenario_row {
	double time_s, temperature_c, frequency_mhz;
	size_t line;
};

struct scenario {
	size_t n;
	struct scenario_row *rows; /* in order of time */
	double epoch_s; /* the time at which the chip starts its life: 0, or the first date */
};

int scenario_load(struct scenario *scenario, const char *path, struct message *msg);

#endif
