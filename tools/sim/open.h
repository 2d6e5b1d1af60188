/* SPDX-License-Identifier: GPL-2.0-only */
/* The device "sim:CHIP": a simulated board, with what it needs found beside the chip's file. */
#ifndef VFCAL_SIM_OPEN_H
#define VFCAL_SIM_OPEN_H

#include "sim/sim.h"

#define STAND_IN_PREFIX "sim:"

/* The chip's file if @device is simulated, and else NULL. */
const char *stand_in_chip(const char *device);

/* The file @name in the chip's directory or the one above, for the caller to free; or NULL. */
char *stand_in_find(const char *chip_path, const char *name);

/* With no @setup->opp_path, a neighbouring opp.csv serves. The fuses are at @profile's point. */
int stand_in_open(struct sim **sim, const struct sim_setup *setup, const struct profile *profile,
		  struct diag *diag);

#endif
