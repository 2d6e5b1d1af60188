/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Open the device "sim:CHIP", which is a simulated board. Its OPP table and lot are looked for
 * beside the chip's file.
 */
#ifndef VFCAL_SIM_OPEN_H
#define VFCAL_SIM_OPEN_H

#include "sim/sim.h"

#define SIM_DEVICE_PREFIX "sim:"

/* The chip's file if @device is simulated, and else NULL. */
const char *sim_device_chip(const char *device);

/* The file @name in the chip's directory or the one above, for the caller to free; or NULL. */
char *sim_device_find_file(const char *chip_path, const char *name);

/* With no @setup->opp_path, a neighbouring opp.csv serves. The fuses are at @profile's point. */
int sim_device_open(struct sim **sim, const struct sim_setup *setup, const struct profile *profile,
		    struct message *msg);

#endif
