// SPDX-License-Identifier: GPL-2.0-only
#include "sim/system.h"

#include <errno.h>
#include <math.h>
#include <string.h>

/* A calibration that would straddle the end of a run waits for the next, but not for ever. */
#define CALIBRATION_S 0.1
#define PATIENCE_S 1.0
#define SLOWEST_C_PER_S 1e-9
#define FASTEST_C_PER_S 1e6

static struct world *to_world(struct loop_host *host)
{
	return (struct world *)host;
}

static struct loop_inputs sense(struct loop_host *host)
{
	const bool *active = to_world(host)->active;

	return (struct loop_inputs){ active[MISHAP_OFF], active[MISHAP_SAFE_MODE],
				     active[MISHAP_BUSY] };
}

static int check_room(const struct world *world, struct diag *diag)
{
	if (world->active[MISHAP_STORE_FULL])
		return diag_fail(diag, -ENOSPC, "the store: %s", strerror(ENOSPC));
	return 0;
}

static int save(struct loop_host *host, const struct loop *loop, struct diag *diag)
{
	struct world *world = to_world(host);
	int err = check_room(world, diag);

	if (!err) {
		world->disk = loop->state;
		world->n_saves++;
	}
	return err;
}

static double wall_s(const struct world *world)
{
	return sim_now_s(world->sim) +
	       (world->active[MISHAP_CLOCK_JUMP] ? 0 : world->wall_at_boot_s);
}

static int record(struct loop_host *host, const struct loop *loop, struct record *record,
		  double since_s, struct diag *diag)
{
	struct world *world = to_world(host);
	int err = check_room(world, diag);

	record->time_s = wall_s(world);
	if (err || !world->history)
		return err;
	return history_add(world->history, &loop->now.domain, record, since_s, diag);
}

static void tell(struct loop_host *host, const struct loop *loop, struct event *event)
{
	struct world *world = to_world(host);
	struct diag ignored;

	event->time_s = wall_s(world);
	if (world->log)
		world->log(world, event);
	if (world->history)
		history_tell(world->history, &loop->now.domain, event, &ignored);
}

static void start_daemon(struct world *world)
{
	loop_free(&world->loop);
	loop_init(&world->loop, &world->sim->board, &world->host, &world->config, &world->disk,
		  world->profile);
	loop_start(&world->loop);
}

static void boot(struct world *world)
{
	int governor_khz = world->sim->cpufreq.governor_khz;

	snprintf(world->host.boot_id, sizeof(world->host.boot_id), "%lu", ++world->n_boots);
	sim_reset(world->sim);
	start_daemon(world);
	sim_govern(world->sim, governor_khz);
}

void world_start(struct world *world, struct sim *sim, const struct domain_config *config,
		 const struct profile *profile)
{
	*world = (struct world){
		{ sense, save, record, tell }, sim, .profile = profile, .config = *config
	};
	boot(world);
}

void world_free(struct world *world)
{
	loop_free(&world->loop);
	history_close(world->history);
	world->sim->board.ops->close(&world->sim->board);
}

static bool daemon_runs(const struct world *world)
{
	const bool *active = world->active;

	return !active[MISHAP_DAEMON_KILLED] && !active[MISHAP_DAEMON_FROZEN] &&
	       !active[MISHAP_SUSPEND] && !active[MISHAP_UNBIND];
}

static void step_daemon(struct world *world)
{
	unsigned long before = world->loop.now.n_calibrations;

	if (!daemon_runs(world)) {
		world->sim->changed = false;
		return;
	}
	loop_step(&world->loop);
	world->n_calibrations += world->loop.now.n_calibrations - before;
}

void world_run(struct world *world, double until_s, double temperature_c)
{
	struct sim *sim = world->sim;
	struct ramp *heat = &sim->die.temperature_c;
	double per_s = fabs(temperature_c - heat->value) / fmax(0, until_s - sim_now_s(sim));

	heat->target = temperature_c;
	heat->per_s = fmin(fmax(per_s, SLOWEST_C_PER_S), FASTEST_C_PER_S);
	for (;;) {
		double due_s = daemon_runs(world) ? loop_next_s(&world->loop) : INFINITY;
		double start_s = fmax(due_s, sim_now_s(sim));
		bool waits = start_s + CALIBRATION_S > until_s && due_s + PATIENCE_S > until_s;

		/* The microsecond makes up for rounding. */
		if (sim_run(sim, waits ? until_s : fmin(due_s + 1e-6, until_s)) &&
		    (waits || due_s > until_s))
			break;
		step_daemon(world);
		if (sim_now_s(sim) >= until_s)
			break;
	}
	heat->per_s = FASTEST_C_PER_S;
	sim_wait(sim, (double)ramp_remaining_ns(heat) / 1e9);
}

const char *mishap_name(int mishap)
{
	static const char *const names[] = {
		[MISHAP_SECOND_CONSUMER] = "second-consumer",
		[MISHAP_DAEMON_KILLED] = "daemon-killed",
		[MISHAP_DAEMON_FROZEN] = "daemon-frozen",
		[MISHAP_POWER_LOSS] = "power-loss",
		[MISHAP_CRASH_ON_TRIAL] = "crash-on-trial",
		[MISHAP_OFF] = "vfcal-off",
		[MISHAP_SUSPEND] = "suspend",
		[MISHAP_UNBIND] = "unbind",
		[MISHAP_CLOCK_JUMP] = "clock-jump",
		[MISHAP_STORE_FULL] = "store-full",
		[MISHAP_STORE_CORRUPT] = "store-corrupt",
		[MISHAP_SAFE_MODE] = "safe-mode",
		[MISHAP_BUSY] = "busy",
	};

	return mishap < N_FAULTS ? fault_name(mishap) : names[mishap];
}

int mishap_find(const char *name)
{
	for (int i = FAULT_NONE + 1; i < N_MISHAPS; i++)
		if (!strcmp(name, mishap_name(i)))
			return i;
	return -1;
}

static void strike(struct world *world, int mishap)
{
	struct sim *sim = world->sim;
	const struct vfcal_limits *limits = &sim->board.domain.limits;

	switch (mishap) {
	case MISHAP_SECOND_CONSUMER:
		sim_neighbour(sim, limits->stock_uv[limits->n_opps / 2]);
		break;
	case MISHAP_CRASH_ON_TRIAL:
		/* A daemon that has just started has a plan on trial. */
		start_daemon(world);
		step_daemon(world);
		boot(world);
		break;
	case MISHAP_STORE_CORRUPT:
		world->disk = (struct state){ .lockout = { "the state file is damaged" } };
		boot(world);
		break;
	case MISHAP_POWER_LOSS:
	case MISHAP_OFF:
		boot(world);
		break;
	case MISHAP_SUSPEND:
		sim_suspend(sim, true);
		break;
	case MISHAP_UNBIND:
		sim_reset(sim);
		break;
	}
}

static void clear(struct world *world, int mishap)
{
	struct diag ignored;

	switch (mishap) {
	case MISHAP_SECOND_CONSUMER:
		sim_neighbour(world->sim, 0);
		break;
	case MISHAP_SUSPEND:
		sim_suspend(world->sim, false);
		break;
	case MISHAP_DAEMON_KILLED:
		start_daemon(world);
		break;
	case MISHAP_OFF:
		boot(world);
		break;
	case MISHAP_POWER_LOSS:
	case MISHAP_CRASH_ON_TRIAL:
	case MISHAP_STORE_CORRUPT:
		/* Only a person ends a lockout. */
		if (world->loop.state.lockout.text[0])
			loop_serve(&world->loop, &(struct request){ VERB_APPLY }, &ignored);
		break;
	}
}

void world_set(struct world *world, int mishap, bool active)
{
	world->active[mishap] = active;
	if (mishap < N_FAULTS)
		sim_set_fault(world->sim, active ? mishap : FAULT_NONE);
	else if (active)
		strike(world, mishap);
	else
		clear(world, mishap);
	step_daemon(world);
}
