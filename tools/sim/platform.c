// SPDX-License-Identifier: GPL-2.0-only
/*
 * Implement the supervisor's platform operations on a simulated board, and connect the parts of its
 * kernel.
 */
#include <math.h>
#include <stdlib.h>

#include "sim/monitor.h"

/* As in dts/vfcal-virt.dts. */
#define SETTLE_US 20

static struct sim *to_sim(struct vfcal_platform *platform)
{
	return (struct sim *)((char *)platform - offsetof(struct sim, platform));
}

static long long now_ms(struct vfcal_platform *platform)
{
	return to_sim(platform)->die.now_ns / 1000000;
}

static void sleep_us(struct vfcal_platform *platform, int us)
{
	struct sim *sim = to_sim(platform);

	sim_advance(sim, sim->die.now_ns + 1000LL * us);
}

static void wake(struct vfcal_platform *platform)
{
	to_sim(platform)->work.woken = true;
}

static void report(struct vfcal_platform *platform, enum vfcal_event event)
{
	to_sim(platform)->changed |= event == VFCAL_EVENT_PLAN_ENDED;
}

static int read_temp(struct vfcal_platform *platform, int *temp_mc)
{
	return sim_monitor_read_temp(to_sim(platform), temp_mc);
}

static bool watch_temp(struct vfcal_platform *platform, int low_mc, int high_mc)
{
	struct sim *sim = to_sim(platform);

	/* A thermal zone is polled. The window then only tells which polls can be skipped. */
	sim_monitor_watch_temp(sim, low_mc, high_mc);
	return sim->board.domain.monitor == MONITOR_BLOCK;
}

/* The ring that the driver counts: the last TV ring, or else the last path ring. */
static int count_ring(struct vfcal_platform *platform)
{
	struct sim *sim = to_sim(platform);
	const struct layout *layout = &sim->board.domain.layout;
	uint32_t command = layout->n_sensors ? VFCAL_CMD_TV_RING : VFCAL_CMD_PATH_RING, count;
	size_t n_rings = layout->n_sensors ? layout->n_sensors * RINGS_PER_SENSOR : layout->n_paths;

	if (sim->board.domain.monitor == MONITOR_RINGS)
		return (int)sim_monitor_count_ring(sim);
	if (!n_rings || sim_monitor_run(sim, command, n_rings - 1, 0, true, &count))
		return 0;
	return (int)count;
}

/* The regulator core waits for as long as the declared ramp takes, and not for the rail. */
static int write_regulator(void *hardware, int uv)
{
	struct sim *sim = hardware;

	if (!die_set_rail(&sim->die, uv / 1e6))
		return -EIO;
	sleep_us(&sim->platform, (int)(abs(uv - sim_rail_uv(sim)) / DIE_RAIL_V_PER_S) + 1);
	return 0;
}

static int request_rail(struct vfcal_platform *platform, int min_uv, int max_uv)
{
	return sim_regulator_request(&to_sim(platform)->regulator, SIM_VFCAL, min_uv, max_uv);
}

/* Like the emulated board's own supply, this regulator measures its output. */
int sim_rail_uv(const struct sim *sim)
{
	return (int)lround(sim->die.regulator_v.value * 1e6);
}

static int read_rail(struct vfcal_platform *platform)
{
	return sim_rail_uv(to_sim(platform));
}

static int resend_rail(struct vfcal_platform *platform)
{
	struct sim *sim = to_sim(platform);

	return write_regulator(sim, sim->regulator.setting_uv);
}

/* The simulator has one thread. */
static void no_lock(struct vfcal_platform *platform)
{
}

static void set_rate(void *hardware, int khz)
{
	struct sim *sim = hardware;

	sim->die.clock_mhz = khz / 1e3;
	die_changed(&sim->die);
}

static int running_opp(struct vfcal_platform *platform)
{
	return to_sim(platform)->cpufreq.opp;
}

static int write_table(struct vfcal_platform *platform, const int *uv)
{
	return sim_cpufreq_write_table(&to_sim(platform)->cpufreq, uv);
}

static int limit_clock(struct vfcal_platform *platform, int khz)
{
	sim_cpufreq_limit(&to_sim(platform)->cpufreq, khz);
	return 0;
}

static int boost_clock(struct vfcal_platform *platform, int khz)
{
	sim_cpufreq_boost(&to_sim(platform)->cpufreq, khz);
	return 0;
}

void sim_bind(struct sim *sim)
{
	const struct domain *domain = &sim->board.domain;
	struct vfcal_supervisor *supervisor = &sim->supervisor;

	vfcal_supervisor_init(supervisor, &sim->platform);
	supervisor->limits = domain->limits;
	memcpy(supervisor->khz, domain->khz, sizeof(supervisor->khz));
	supervisor->rail.settle_us = SETTLE_US;
	vfcal_supervisor_start(supervisor);
}

void sim_boot(struct sim *sim)
{
	static const struct vfcal_platform_ops ops = {
		.now_ms = now_ms,
		.sleep_us = sleep_us,
		.wake = wake,
		.report = report,
		.read_temp = read_temp,
		.watch_temp = watch_temp,
		.count_ring = count_ring,
		.request_rail = request_rail,
		.read_rail = read_rail,
		.resend_rail = resend_rail,
		.lock_clock = no_lock,
		.unlock_clock = no_lock,
		.running_opp = running_opp,
		.write_table = write_table,
		.limit_clock = limit_clock,
		.boost_clock = boost_clock,
	};
	const struct domain *domain = &sim->board.domain;

	sim->platform.ops = &ops;
	sim->regulator = (struct sim_regulator){ &domain->limits.voltages, write_regulator, sim,
						 sim_rail_uv(sim) };
	sim->cpufreq = (struct sim_cpufreq){ &sim->supervisor,	    &sim->regulator, set_rate, sim,
					     domain->limits.n_opps, domain->khz };
	sim_cpufreq_write_table(&sim->cpufreq, domain->limits.stock_uv);
	sim_bind(sim);
}
