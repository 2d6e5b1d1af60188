// SPDX-License-Identifier: GPL-2.0-only
/*
 * Run a simulated board in virtual time.
 *
 * The supervisor polls at least every second, and ten years have 300 million. So once a poll has
 * changed nothing, later ones are skipped until there is something new for one to see: an event, a
 * reading outside the thermometer's window, or the end of the lease or of a sweep.
 */
#include "sim/sim.h"

#include <math.h>

#include "sim/monitor.h"

/* The thermometer converts this often while the temperature moves. */
#define STEP_C 0.5
#define NS_PER_MS 1000000LL
#define NEVER INT64_MAX

static int64_t earlier(int64_t a_ns, int64_t b_ns)
{
	return a_ns < b_ns ? a_ns : b_ns;
}

static int64_t poll_interval_ns(const struct sim *sim)
{
	return vfcal_poll_interval_ms(&sim->supervisor) * NS_PER_MS;
}

/* The first poll that is due at @from_ns or later. */
static int64_t poll_from(const struct sim *sim, int64_t from_ns)
{
	int64_t due_ns = sim->work.due_ns, interval_ns = poll_interval_ns(sim);

	if (!due_ns || !interval_ns || from_ns == NEVER)
		return NEVER;
	if (due_ns >= from_ns)
		return due_ns;
	return due_ns + (from_ns - due_ns + interval_ns - 1) / interval_ns * interval_ns;
}

/* The first poll that can change anything. */
static int64_t next_poll_ns(const struct sim *sim)
{
	const struct vfcal_supervisor *supervisor = &sim->supervisor;
	int64_t deadline_ns = NEVER;

	if (!sim->work.idle)
		return poll_from(sim, 0);
	if (supervisor->lease.plan.n_bands)
		deadline_ns = supervisor->lease.ends_ms * NS_PER_MS;
	if (supervisor->parked)
		deadline_ns = earlier(deadline_ns, supervisor->park_ends_ms * NS_PER_MS);
	return poll_from(sim, deadline_ns);
}

static void queue_poll(struct sim *sim)
{
	int64_t interval_ns = poll_interval_ns(sim);

	if (!interval_ns)
		sim->work.due_ns = 0;
	else if (!sim->work.due_ns)
		sim->work.due_ns = sim->die.now_ns + interval_ns;
}

static void end_idling(struct sim *sim)
{
	if (sim->work.idle && next_poll_ns(sim) > sim->die.now_ns) {
		int64_t due_ns = poll_from(sim, sim->die.now_ns);

		sim->work.due_ns = due_ns == NEVER ? 0 : due_ns;
	}
	sim->work.idle = false;
}

static void poll(struct sim *sim)
{
	struct vfcal_supervisor before;
	int rail_uv = sim_rail_uv(sim);

	memcpy(&before, &sim->supervisor, sizeof(before));
	sim->work = (struct sim_work){};
	vfcal_poll(&sim->supervisor);
	/* A regulator that stays late is counted again and again, which steers nothing. */
	before.rail.delays = sim->supervisor.rail.delays;
	/* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): padding costs a poll at worst */
	sim->work.idle = !memcmp(&before, &sim->supervisor, sizeof(before)) &&
			 rail_uv == sim_rail_uv(sim);
	queue_poll(sim);
}

static void run_work(struct sim *sim)
{
	if (sim_monitor_left_window(sim))
		end_idling(sim);
	while (sim_monitor_interrupt(sim) || sim->work.woken ||
	       sim->die.now_ns >= next_poll_ns(sim))
		poll(sim);
}

void sim_schedule(struct sim *sim)
{
	end_idling(sim);
	queue_poll(sim);
	run_work(sim);
}

static void step_towards(struct sim *sim, int64_t until_ns)
{
	const struct ramp *heat = &sim->die.temperature_c;
	int64_t now_ns = sim->die.now_ns;

	if (heat->value != heat->target && (double)(until_ns - now_ns) * heat->per_s > STEP_C * 1e9)
		until_ns = now_ns + (int64_t)ceil(STEP_C * 1e9 / heat->per_s);
	until_ns = earlier(until_ns, next_poll_ns(sim));
	if (until_ns > now_ns)
		sim_advance(sim, until_ns);
	run_work(sim);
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

	do
		step_towards(sim, until_ns);
	while (sim->die.now_ns < until_ns);
}

void sim_govern(struct sim *sim, int khz)
{
	sim_cpufreq_govern(&sim->cpufreq, khz);
	sim_schedule(sim);
}

void sim_neighbour(struct sim *sim, int uv)
{
	sim_regulator_request(&sim->regulator, SIM_NEIGHBOUR, uv, uv ? INT_MAX : 0);
	sim_schedule(sim);
}

void sim_set_fault(struct sim *sim, enum fault fault)
{
	sim->die.fault = fault;
	die_changed(&sim->die);
	sim_advance(sim, sim->die.now_ns);
	/* The driver refuses a rail that it cannot hold at stock. The owner then binds it again. */
	if (!sim->supervisor.started)
		sim_bind(sim);
	sim_schedule(sim);
}

void sim_suspend(struct sim *sim, bool suspended)
{
	if (suspended)
		vfcal_halt(&sim->supervisor, VFCAL_CAUSE_SUSPEND);
	else
		vfcal_resume(&sim->supervisor);
	sim_schedule(sim);
}

void sim_reset(struct sim *sim)
{
	sim_cpufreq_govern(&sim->cpufreq, 0);
	vfcal_supervisor_stop(&sim->supervisor, VFCAL_CAUSE_NONE);
	sim_bind(sim);
	sim_schedule(sim);
}
