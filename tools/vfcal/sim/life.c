// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/sim/life.h"

#include <math.h>

#include "base/util.h"
#include "cli/progress.h"

static struct trace_row observe(const struct sim_system *sys, const struct scenario_row *row)
{
	const struct sim *sim = sys->sim;
	const struct domain *domain = &sim->board.domain;
	struct chip_point at = die_point(&sim->die);

	return (struct trace_row){
		row->time_s,
		at.age_years,
		at.temperature_c,
		sim->die.clock_mhz,
		at.voltage_v,
		.stock_v = domain->limits.stock_uv[sim->cpufreq.opp] / 1e6 + sim->die.rail_error_v,
		.least_v = referee_least_v(sim->chip, &at, sim->die.clock_mhz),
		.calibrated = sim->supervisor.lease.band != VFCAL_NO_BAND,
		.capped = sim->cpufreq.opp + 1 < domain->limits.n_opps &&
			  domain->khz[sim->cpufreq.opp] < sim->cpufreq.governor_khz,
		.alarm = sys->loop.now.alarm,
	};
}

static double between_c(const struct scenario_row *before, const struct scenario_row *after,
			double time_s)
{
	double along = (time_s - before->time_s) / (after->time_s - before->time_s);

	return before->temperature_c + along * (after->temperature_c - before->temperature_c);
}

void life_run(struct life *life, struct sim_system *sys, const struct scenario *scenario,
	      const struct fault_schedule *schedule)
{
	double first_s = scenario->rows->time_s;
	size_t next = 0;

	*life = (struct life){ scenario->n, xcalloc(scenario->n, sizeof(*life->rows)) };
	/* What is broken from the start is broken at boot. */
	for (; next < schedule->n && !schedule->changes[next].at_s; next++)
		sim_system_set_fault(sys, schedule->changes[next].fault, true);
	for (size_t i = 0; i < scenario->n; i++) {
		const struct scenario_row *row = &scenario->rows[i];

		for (; next < schedule->n && first_s + schedule->changes[next].at_s <= row->time_s;
		     next++) {
			const struct fault_change *change = &schedule->changes[next];

			sim_system_run(sys, LIFE_BOOT_S + change->at_s,
				       between_c(row - 1, row, first_s + change->at_s));
			sim_system_set_fault(sys, change->fault, change->begins);
		}
		sim_system_run(sys, LIFE_BOOT_S + row->time_s - first_s, row->temperature_c);
		sim_govern(sys->sim, (int)lround(1e3 * row->frequency_mhz));
		life->rows[i] = observe(sys, row);
		progress_show("Simulating row", i, scenario->n);
	}
	progress_end();
	life->violations = sys->sim->die.referee.violations;
	life->least_margin_v = sys->sim->die.referee.least_margin_v;
	life->calibrations = sys->n_calibrations;
	life->saves = sys->n_saves;
	life->longest_park_s = sys->sim->longest_park_s;
}
