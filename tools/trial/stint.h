/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A stint is one unbroken time under one load, at the voltages of one of the driver's trials. A
 * trial of the search takes several, since it also measures the clock at stock.
 */
#ifndef VFCAL_TRIAL_STINT_H
#define VFCAL_TRIAL_STINT_H

#include "trial/rig.h"

/* How long the keeper waits for any one step of a stint. */
#define STINT_PATIENCE_S 30

enum stint_load {
	STINT_EVERYTHING,
	STINT_STEADY, /* only to measure the clock */
	STINT_OWN_COMMAND,
};

struct stint_result {
	struct trial_result trial;
	struct clock_reading clock;
};

/* Storage is held, and the watchdog armed. An error means that no voltage was lowered. */
int stint_run(struct rig *rig, const struct trial *trial, enum stint_load load, double span_s,
	      struct stint_result *result, struct message *msg);

/* Whether the board is too near a thermal limit to work, and then why. */
bool stint_is_too_hot(const struct rig *rig, double temperature_c, struct message *why);

#endif
