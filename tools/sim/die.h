/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A die is an emulated chip running in time: its rail ramps, its temperature drifts, and the
 * referee watches everywhere but inside a trial.
 */
#ifndef VFCAL_SIM_DIE_H
#define VFCAL_SIM_DIE_H

#include <stdint.h>
#include <stdio.h>

#include "sim/fault.h"
#include "sim/referee.h"

#define DIE_START_AGE_YEARS 0.02
#define DIE_DEFAULT_C_PER_S 5.0
#define DIE_RAIL_V_PER_S 2500.0
#define DIE_RAIL_STEP_UV 6250

struct ramp {
	double value, target, per_s;
};

/* Call die_advance() before changing a field, and die_changed() after. */
struct die {
	const struct chip *chip;
	int64_t now_ns;
	struct ramp temperature_c, regulator_v;
	double rail_error_v, age_years, clock_mhz;
	enum fault fault;
	struct referee referee;
	bool in_trial; /* the referee looks away */
	FILE *trace; /* or NULL */
	double traced_mhz, traced_v;
	bool traced_in_trial;
};

/* The caller sets the chip, both ramps' targets, the clock, the age and the trace first. */
void die_start(struct die *die);
void die_advance(struct die *die, int64_t now_ns);
void die_changed(struct die *die);

/* Ask the regulator for @voltage_v. Returns false if it refuses. */
bool die_set_rail(struct die *die, double voltage_v);

/* The true conditions now; the voltage is the die's, before droop. */
struct chip_point die_point(const struct die *die);

/* How long a ramp still has to go. */
int64_t ramp_remaining_ns(const struct ramp *ramp);

#endif
