// SPDX-License-Identifier: GPL-2.0-only
#include "sim/cpufreq.h"

static int request_voltage(struct sim_cpufreq *cpufreq, int opp)
{
	return sim_regulator_request(cpufreq->regulator, SIM_OPP_CORE, cpufreq->table_uv[opp],
				     INT_MAX);
}

/* As dev_pm_opp_set_rate(): the voltage rises before the clock, and falls after it. */
static void set_opp(struct sim_cpufreq *cpufreq, int opp)
{
	bool rises = opp > cpufreq->opp;

	if (rises && request_voltage(cpufreq, opp))
		return;
	cpufreq->opp = opp;
	cpufreq->set_rate(cpufreq->hardware, cpufreq->khz[opp]);
	if (!rises)
		request_voltage(cpufreq, opp);
}

static void update_policy(struct sim_cpufreq *cpufreq)
{
	int limit_khz = cpufreq->limit_khz ?: INT_MAX, opp = 0;
	int wanted_khz = vfcal_max(cpufreq->governor_khz, cpufreq->boost_khz);

	while (opp + 1 < cpufreq->n_opps && cpufreq->khz[opp] < wanted_khz &&
	       cpufreq->khz[opp + 1] <= limit_khz)
		opp++;
	if (opp == cpufreq->opp)
		return;
	vfcal_before_change(cpufreq->supervisor, opp);
	set_opp(cpufreq, opp);
	vfcal_after_change(cpufreq->supervisor);
}

void sim_cpufreq_govern(struct sim_cpufreq *cpufreq, int khz)
{
	cpufreq->governor_khz = khz;
	update_policy(cpufreq);
}

void sim_cpufreq_limit(struct sim_cpufreq *cpufreq, int khz)
{
	cpufreq->limit_khz = khz;
	update_policy(cpufreq);
}

void sim_cpufreq_boost(struct sim_cpufreq *cpufreq, int khz)
{
	cpufreq->boost_khz = khz;
	update_policy(cpufreq);
}

int sim_cpufreq_write_table(struct sim_cpufreq *cpufreq, const int *uv)
{
	memcpy(cpufreq->table_uv, uv, cpufreq->n_opps * sizeof(*uv));
	return request_voltage(cpufreq, cpufreq->opp);
}
