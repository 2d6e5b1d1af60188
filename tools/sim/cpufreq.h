/* SPDX-License-Identifier: GPL-2.0-only */
/* Simulate the kernel's cpufreq and OPP core, with the supervisor on their notifiers. */
#ifndef VFCAL_SIM_CPUFREQ_H
#define VFCAL_SIM_CPUFREQ_H

#include "driver/core/supervisor.h"
#include "sim/regulator.h"

struct sim_cpufreq {
	struct vfcal_supervisor *supervisor;
	struct sim_regulator *regulator;
	void (*set_rate)(void *hardware, int khz);
	void *hardware;
	int n_opps;
	const int *khz;
	int table_uv[VFCAL_MAX_OPPS];

	int opp, governor_khz, limit_khz, boost_khz;
};

/* The governor asks for the lowest OPP at or above @khz, or else the highest. */
void sim_cpufreq_govern(struct sim_cpufreq *cpufreq, int khz);
/* No OPP above @khz, but for the lowest; 0 is no limit. */
void sim_cpufreq_limit(struct sim_cpufreq *cpufreq, int khz);
/* Ask for at least @khz, whatever the governor wants; 0 asks for nothing. A limit still wins. */
void sim_cpufreq_boost(struct sim_cpufreq *cpufreq, int khz);
/* Retune each OPP, and ask the regulator for the running one's voltage. */
int sim_cpufreq_write_table(struct sim_cpufreq *cpufreq, const int *uv);

#endif
