// SPDX-License-Identifier: GPL-2.0-only
/* Keep the simulated hardware's time. The die and the block advance, and no kernel code runs. */
#include "base/units.h"
#include "sim/sim.h"

double sim_now_s(const struct sim *sim)
{
	return (double)sim->die.now_ns / 1e9;
}

int64_t sim_advance(struct sim *sim, int64_t to_ns)
{
	sim->die.age_years = sim->first_age_years + (double)to_ns / 1e9 / SECONDS_PER_YEAR;
	die_advance(&sim->die, to_ns);
	return sim->block->advance(sim->block, to_ns);
}
