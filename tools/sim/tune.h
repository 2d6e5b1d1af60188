/* SPDX-License-Identifier: GPL-2.0-only */
/* Tune a simulated system, with the search's own runner on a chip that fails. */
#ifndef VFCAL_SIM_TUNE_H
#define VFCAL_SIM_TUNE_H

#include "control/search-run.h"
#include "sim/system.h"

/* How long a simulated board takes to notice a hang, and to restart. */
#define SIM_WATCHDOG_S 15
#define SIM_RESTART_S 30

struct sim_tuner {
	struct search_host host;
	struct sim_system *sys;
	struct search_settings settings;
	double hang_share;
	struct rng rng;

	/* Of the last tuning. */
	struct search search; /* the journal */
	struct sweep sweep; /* straight after it; empty with no monitor */
	/* Of all. */
	int n_tunings, most_resets;
	double longest_s;
};

/* The caller may then change the settings and the hang share, and set host.progress. */
void sim_tuner_init(struct sim_tuner *tuner, struct sim_system *sys, uint64_t seed);

/*
 * Run a whole search at the present temperature, resets included, store it, and restart the daemon.
 * The chip is no older afterwards, but the system's clock has moved on. Returns the verdict.
 */
int sim_tune(struct sim_tuner *tuner, struct message *msg);

#endif
