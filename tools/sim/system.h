/* SPDX-License-Identifier: GPL-2.0-only */
/* The loop on a simulated board, with everything around it simulated too, and its mishaps. */
#ifndef VFCAL_SIM_SYSTEM_H
#define VFCAL_SIM_SYSTEM_H

#include "loop/loop.h"
#include "sim/sim.h"

/* What can befall the system. These follow the device's own faults, and share their numbers. */
enum mishap {
	MISHAP_SECOND_CONSUMER = N_FAULTS,
	MISHAP_DAEMON_KILLED,
	MISHAP_DAEMON_FROZEN,
	MISHAP_POWER_LOSS,
	MISHAP_CRASH_ON_TRIAL,
	MISHAP_OFF,
	MISHAP_SUSPEND,
	MISHAP_UNBIND,
	MISHAP_CLOCK_JUMP,
	MISHAP_STORE_FULL,
	MISHAP_STORE_CORRUPT,
	MISHAP_SAFE_MODE,
	MISHAP_BUSY,
	N_MISHAPS,
};

struct world {
	struct loop_host host;
	struct sim *sim;
	struct loop loop;
	const struct profile *profile;
	struct domain_config config;
	/* The owner may set these. */
	struct history *history;
	double wall_at_boot_s;
	void (*log)(struct world *world, const struct event *event);

	struct state disk;
	bool active[N_MISHAPS];
	unsigned long n_boots, n_calibrations, n_saves;
};

/* Starts the loop. @profile may be NULL. The world owns @sim from here on. */
void world_start(struct world *world, struct sim *sim, const struct domain_config *config,
		 const struct profile *profile);
void world_free(struct world *world);

/* Run the board and the loop until @until_s, with the temperature moving to @temperature_c. */
void world_run(struct world *world, double until_s, double temperature_c);

const char *mishap_name(int mishap);
/* -1 if none has that name. */
int mishap_find(const char *name);
void world_set(struct world *world, int mishap, bool active);

#endif
