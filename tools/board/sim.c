// SPDX-License-Identifier: GPL-2.0-only
/* What the kernel does on a simulated board. driver/control.c and driver/rail.c are the model. */
#include "board/sim.h"

#include <errno.h>
#include <math.h>

#define STEP_C 0.5
#define POLL_NS 1000000000LL

double sim_now_s(const struct sim *sim)
{
	return (double)sim->die.now_ns / 1e9;
}

static void advance(struct sim *sim, int64_t to_ns)
{
	sim->die.age_years = sim->first_age_years + (double)to_ns / 1e9 / SECONDS_PER_YEAR;
	die_advance(&sim->die, to_ns);
}

static int move_rail(struct sim *sim, int opp)
{
	const struct vfcal_limits *limits = &sim->board.domain.limits;
	int ours_uv = (int)fmax(vfcal_lease_voltages(&sim->lease, limits)[opp], sim->sweep_uv);
	double steps =
		ceil((fmax(ours_uv, sim->neighbour_uv) - limits->floor_uv) / DIE_RAIL_STEP_UV);
	double want_v = (limits->floor_uv + steps * DIE_RAIL_STEP_UV) / 1e6;
	struct ramp *rail = &sim->die.regulator_v;
	bool rises = want_v > rail->value;

	if (want_v == rail->value && want_v == rail->target)
		return 0;
	if (!die_set_rail(&sim->die, want_v))
		return -EIO;
	sim->rail_delays += rises && rail->per_s < DIE_RAIL_V_PER_S;
	advance(sim, sim->die.now_ns + ramp_remaining_ns(rail));
	return rail->value < ours_uv / 1e6 ? -EIO : 0;
}

static int allowed_opp(const struct sim *sim)
{
	const struct domain *domain = &sim->board.domain;
	int cap_khz = vfcal_lease_cap_khz(&sim->lease, sim->stock_cap_khz);
	int opp = 0;

	if (sim->parked || sim->rail_short)
		return 0;
	while (opp + 1 < domain->limits.n_opps && domain->khz[opp] < sim->governor_khz &&
	       (!cap_khz || domain->khz[opp + 1] <= cap_khz))
		opp++;
	return opp;
}

static void set_clock(struct sim *sim, int opp)
{
	sim->opp = opp;
	sim->die.clock_mhz = sim->board.domain.khz[opp] / 1e3;
	die_changed(&sim->die);
}

/* The clock falls before the rail, and rises only after it. */
int sim_settle(struct sim *sim)
{
	int opp = allowed_opp(sim), err;

	if (opp < sim->opp)
		set_clock(sim, opp);
	err = move_rail(sim, opp);
	if (!err && opp > sim->opp)
		set_clock(sim, opp);
	return err;
}

static int to_stock(struct sim *sim, enum vfcal_cause cause)
{
	bool had_plan = sim->lease.plan.n_bands;
	int err;

	vfcal_lease_end(&sim->lease);
	sim->rail_short = false;
	err = sim_settle(sim);
	if (err) {
		sim->rail_short = true;
		sim_settle(sim);
	}
	if (had_plan || err)
		sim->cause = err ? VFCAL_CAUSE_RAIL : cause;
	sim->changed |= had_plan;
	return err;
}

static enum vfcal_cause follow(struct sim *sim)
{
	int band = sim->lease.band;

	if (vfcal_lease_expired(&sim->lease, sim->die.now_ns / 1000000))
		return VFCAL_CAUSE_LEASE;
	if (!vfcal_lease_follow(&sim->lease, 1000 * instruments_thermometer_c(&sim->instruments)))
		return VFCAL_CAUSE_THERMOMETER;
	return band != sim->lease.band && sim_settle(sim) ? VFCAL_CAUSE_RAIL : VFCAL_CAUSE_NONE;
}

static void supervise(struct sim *sim)
{
	enum vfcal_cause cause;

	if (sim->die.fault == FAULT_LOST_INTERRUPT && sim->die.now_ns < sim->next_poll_ns)
		return;
	sim->next_poll_ns = sim->die.now_ns + POLL_NS;
	if (sim->lease.plan.n_bands)
		cause = follow(sim);
	else
		cause = sim->rail_short ? VFCAL_CAUSE_RAIL : VFCAL_CAUSE_NONE;
	if (cause)
		to_stock(sim, cause);
}

static void step_towards(struct sim *sim, int64_t until_ns)
{
	const struct ramp *heat = &sim->die.temperature_c;
	int64_t now_ns = sim->die.now_ns, ends_ns = sim->lease.ends_ms * 1000000;

	if (heat->value != heat->target && (double)(until_ns - now_ns) * heat->per_s > STEP_C * 1e9)
		until_ns = now_ns + (int64_t)ceil(STEP_C * 1e9 / heat->per_s);
	if (sim->lease.plan.n_bands && ends_ns > now_ns && ends_ns < until_ns)
		until_ns = ends_ns;
	advance(sim, until_ns);
	supervise(sim);
}

bool sim_run(struct sim *sim, double until_s)
{
	int64_t until_ns = llround(until_s * 1e9);

	while (!sim->changed && sim->die.now_ns < until_ns)
		step_towards(sim, until_ns);
	return !sim->changed;
}

void sim_wait(struct sim *sim, double span_s)
{
	int64_t until_ns = sim->die.now_ns + llround(span_s * 1e9);

	while (sim->die.now_ns < until_ns)
		step_towards(sim, until_ns);
}

static void react(struct sim *sim)
{
	if (sim_settle(sim))
		to_stock(sim, VFCAL_CAUSE_RAIL);
}

void sim_govern(struct sim *sim, int khz)
{
	sim->governor_khz = khz;
	react(sim);
}

void sim_neighbour(struct sim *sim, int uv)
{
	sim->neighbour_uv = uv;
	react(sim);
}

void sim_set_fault(struct sim *sim, enum fault fault)
{
	sim->die.fault = fault;
	die_changed(&sim->die);
	supervise(sim);
}

int sim_commit(struct sim *sim, const struct vfcal_plan *plan)
{
	enum vfcal_cause cause;

	if (!plan->n_bands)
		return to_stock(sim, VFCAL_CAUSE_REQUEST);
	if (vfcal_plan_check(plan, &sim->board.domain.limits))
		return -EINVAL;
	if (sim->rail_short)
		to_stock(sim, VFCAL_CAUSE_RAIL);
	vfcal_lease_start(&sim->lease, plan, sim->die.now_ns / 1000000);
	cause = sim->rail_short ? VFCAL_CAUSE_RAIL : follow(sim);
	if (!cause && sim_settle(sim))
		cause = VFCAL_CAUSE_RAIL;
	sim->cause = cause;
	if (cause)
		to_stock(sim, cause);
	return cause ? -EIO : 0;
}

int sim_hold(struct sim *sim, int uv)
{
	int err;

	if (!sim->parked)
		sim->parked_s = sim_now_s(sim);
	sim->parked = uv;
	sim->sweep_uv = uv;
	err = sim_settle(sim);
	sim->longest_park_s = fmax(sim->longest_park_s, sim_now_s(sim) - sim->parked_s);
	if (err && !uv)
		to_stock(sim, VFCAL_CAUSE_RAIL);
	return err;
}

void sim_halt(struct sim *sim, enum vfcal_cause cause)
{
	to_stock(sim, cause);
	sim_hold(sim, 0);
}

void sim_reset(struct sim *sim)
{
	sim->governor_khz = 0;
	sim_halt(sim, VFCAL_CAUSE_NONE);
	sim->stock_cap_khz = 0;
	sim->rail_delays = 0;
}
