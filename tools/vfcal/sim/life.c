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

static void tune(struct life *life, struct sim_system *sys, const struct life_events *events)
{
	double start_s = sim_now_s(sys->sim);

	if (!events->tune)
		return;
	events->tune(sys);
	life->tuning_s += sim_now_s(sys->sim) - start_s;
}

static void run_to(const struct life *life, struct sim_system *sys, double at_s,
		   double temperature_c)
{
	sim_system_run(sys, LIFE_BOOT_S + life->tuning_s + at_s, temperature_c);
}

void life_run(struct life *life, struct sim_system *sys, const struct scenario *scenario,
	      const struct life_events *events)
{
	const struct fault_change *change = events->faults->changes;
	const struct fault_change *last = change ? change + events->faults->n : NULL;
	double first_s = scenario->rows->time_s, retune_s = events->retune_s ?: INFINITY;

	life->n = scenario->n;
	life->rows = xcalloc(scenario->n, sizeof(*life->rows));
	tune(life, sys, events);
	/* What is broken from the start is broken at boot. */
	for (; change != last && !change->at_s; change++)
		sim_system_set_fault(sys, change->fault, true);
	for (size_t i = 0; i < scenario->n; i++) {
		const struct scenario_row *row = &scenario->rows[i];

		for (;;) {
			double at_s = change != last ? fmin(change->at_s, retune_s) : retune_s;

			if (first_s + at_s > row->time_s)
				break;
			run_to(life, sys, at_s, between_c(row - 1, row, first_s + at_s));
			if (change != last && at_s == change->at_s) {
				sim_system_set_fault(sys, change->fault, change->begins);
				change++;
			} else {
				tune(life, sys, events);
				retune_s += events->retune_s;
			}
		}
		run_to(life, sys, row->time_s - first_s, row->temperature_c);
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
