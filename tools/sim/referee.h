/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The referee counts a violation whenever an emulated chip's clock is above its true Fmax. Nothing
 * under test can see it.
 */
#ifndef VFCAL_SIM_REFEREE_H
#define VFCAL_SIM_REFEREE_H

#include <stdbool.h>

#include "sim/chip.h"

#define REFEREE_DROOP_V 0.010

/* All zeroes is a referee that has seen nothing. */
struct referee {
	unsigned long violations; /* one for each unbroken stretch */
	double closest; /* the highest clock / Fmax seen */
	double least_margin_v; /* of the rail over referee_least_v(), in all that it has seen */
	bool violating;
};

/* It is a violation if @clock_mhz is above Fmax when the supply droops from @at. */
void referee_watch(struct referee *referee, const struct chip *chip, const struct chip_point *at,
		   double clock_mhz);

/* The lowest rail that is no violation at the age and temperature of @at. */
double referee_least_v(const struct chip *chip, const struct chip_point *at, double clock_mhz);

#endif
