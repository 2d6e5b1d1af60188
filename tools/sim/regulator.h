/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Simulate the kernel's regulator core for one regulator, whose voltage must suit all its
 * consumers.
 */
#ifndef VFCAL_SIM_REGULATOR_H
#define VFCAL_SIM_REGULATOR_H

#include "driver/core/voltages.h"

enum sim_consumer { SIM_OPP_CORE, SIM_VFCAL, SIM_NEIGHBOUR, SIM_N_CONSUMERS };

struct sim_request {
	int min_uv, max_uv; /* both 0: none */
};

struct sim_regulator {
	const struct vfcal_voltages *voltages;
	/* Send a setting to the hardware, and wait out its declared ramp. */
	int (*write)(void *hardware, int uv);
	void *hardware;
	int setting_uv; /* the last that was sent without an error */
	struct sim_request requests[SIM_N_CONSUMERS];
};

/*
 * Go to the least voltage that is in every consumer's range; -EINVAL if there is none. A request
 * that fails leaves the consumer's last one standing. An unchanged setting is not sent again.
 */
int sim_regulator_request(struct sim_regulator *regulator, enum sim_consumer consumer, int min_uv,
			  int max_uv);

#endif
