/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A simulated system runs the loop on a simulated board. It stands in for the daemon, the store and
 * the GPIO lines, and can inject faults into each.
 */
#ifndef VFCAL_SIM_SYSTEM_H
#define VFCAL_SIM_SYSTEM_H

#include "loop/loop.h"
#include "sim/sim.h"

/* What can befall the system. These follow the device's own faults, and share their numbers. */
enum system_fault {
	SYSTEM_FAULT_SECOND_CONSUMER = N_FAULTS,
	SYSTEM_FAULT_DAEMON_KILLED,
	SYSTEM_FAULT_DAEMON_FROZEN,
	SYSTEM_FAULT_POWER_LOSS,
	SYSTEM_FAULT_CRASH_ON_TRIAL,
	SYSTEM_FAULT_OFF,
	SYSTEM_FAULT_SUSPEND,
	SYSTEM_FAULT_UNBIND,
	SYSTEM_FAULT_CLOCK_JUMP,
	SYSTEM_FAULT_STORE_FULL,
	SYSTEM_FAULT_STORE_CORRUPT,
	SYSTEM_FAULT_SAFE_MODE,
	SYSTEM_FAULT_BUSY,
	N_SYSTEM_FAULTS,
};

struct sim_system {
	struct loop_host host;
	struct sim *sim;
	struct loop loop;
	const struct profile *profile;
	struct domain_config config;
	/* The owner may set these. */
	struct history *history;
	double wall_at_boot_s;
	void (*log)(struct sim_system *sys, const struct event *event);

	struct state disk;
	struct tunings tunings; /* on the disk too */
	bool daemon_is_held;
	bool active[N_SYSTEM_FAULTS];
	double booted_s, suspended_s, slept_s; /* the last is for how long since the boot */
	unsigned long n_boots, n_calibrations, n_saves;
};

/* Starts the loop. @profile may be NULL. The system owns @sim from here on. */
void sim_system_start(struct sim_system *sys, struct sim *sim, const struct domain_config *config,
		      const struct profile *profile);
void sim_system_free(struct sim_system *sys);

/* Run the board and the loop until @until_s, with the temperature moving to @temperature_c. */
void sim_system_run(struct sim_system *sys, double until_s, double temperature_c);

/* Restart the system. The driver comes up at stock, and then the daemon, unless that is held. */
void sim_system_boot(struct sim_system *sys);
/* Stop the daemon, at stock, and keep it from starting; or start it again. */
void sim_system_hold_daemon(struct sim_system *sys, bool held);
/* Whether the store can be written. */
int sim_system_check_room(const struct sim_system *sys, struct message *msg);

const char *system_fault_name(int fault);
/* -1 if none has that name. */
int system_fault_find(const char *name);
void sim_system_set_fault(struct sim_system *sys, int fault, bool active);

#endif
