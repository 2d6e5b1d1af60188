/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * With --device sim:CHIP, each command simulates a new board for --years, and then works on that.
 */
#ifndef VFCAL_VFCAL_BOARD_SIMULATED_H
#define VFCAL_VFCAL_BOARD_SIMULATED_H

#include "cli/options.h"
#include "sim/system.h"

struct simulated {
	struct sim_system sys;
	struct profile profile;
};

int simulated_open(struct simulated **simulated, const struct cli *cli, const char *chip_path,
		   struct message *msg);
void simulated_close(struct simulated *simulated);
void simulated_wait(struct simulated *simulated, double span_s);

/* The settings of --config, or the defaults. This machine's own file is not a simulation's. */
int simulated_config(struct domain_config *settings, const struct cli *cli, struct message *msg);

#endif
