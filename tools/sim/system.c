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

static struct sim_system *to_system(struct loop_host *host)
{
	return (struct sim_system *)host;
}

static struct loop_inputs read_inputs(struct loop_host *host)
{
	const bool *active = to_system(host)->active;

	return (struct loop_inputs){ active[SYSTEM_FAULT_OFF], active[SYSTEM_FAULT_SAFE_MODE],
				     active[SYSTEM_FAULT_BUSY] };
}

static double awake_s(struct loop_host *host)
{
	const struct sim_system *sys = to_system(host);

	return sim_now_s(sys->sim) - sys->booted_s - sys->slept_s;
}

int sim_system_check_room(const struct sim_system *sys, struct message *msg)
{
	if (sys->active[SYSTEM_FAULT_STORE_FULL])
		return message_fail(msg, -ENOSPC, "the store: %s", strerror(ENOSPC));
	return 0;
}

static int save(struct loop_host *host, const struct loop *loop, struct message *msg)
{
	struct sim_system *sys = to_system(host);
	int err = sim_system_check_room(sys, msg);

	if (!err) {
		sys->disk = loop->state;
		sys->n_saves++;
	}
	return err;
}

static int load_tunings(struct loop_host *host, const struct loop *loop, struct tunings *tunings,
			struct message *msg)
{
	*tunings = to_system(host)->tunings;
	return 0;
}

static int save_odometer(struct loop_host *host, const struct loop *loop,
			 const struct tunings *tunings, struct message *msg)
{
	struct sim_system *sys = to_system(host);
	int err = sim_system_check_room(sys, msg);

	if (!err) {
		sys->tunings = *tunings;
		sys->n_saves++;
	}
	return err;
}

static double wall_s(const struct sim_system *sys)
{
	return sim_now_s(sys->sim) +
	       (sys->active[SYSTEM_FAULT_CLOCK_JUMP] ? 0 : sys->wall_at_boot_s);
}

static int record(struct loop_host *host, const struct loop *loop, struct record *record,
		  const struct history_clock *clock, struct message *msg)
{
	struct sim_system *sys = to_system(host);
	int err = sim_system_check_room(sys, msg);

	record->time_s = wall_s(sys);
	if (err || !sys->history)
		return err;
	return history_add(sys->history, &loop->now.domain, record, clock, msg);
}

static void log_event(struct loop_host *host, const struct loop *loop, struct event *event)
{
	struct sim_system *sys = to_system(host);
	struct message ignored;

	event->time_s = wall_s(sys);
	if (sys->log)
		sys->log(sys, event);
	if (sys->history)
		history_add_event(sys->history, &loop->now.domain, event, &ignored);
}

static void start_daemon(struct sim_system *sys)
{
	loop_free(&sys->loop);
	loop_init(&sys->loop, &sys->sim->board, &sys->host, &sys->config, &sys->disk, sys->profile);
	loop_start(&sys->loop);
}

void sim_system_boot(struct sim_system *sys)
{
	int governor_khz = sys->sim->cpufreq.governor_khz;

	snprintf(sys->host.boot_id, sizeof(sys->host.boot_id), "%lu", ++sys->n_boots);
	sys->booted_s = sim_now_s(sys->sim);
	sys->suspended_s = sys->booted_s;
	sys->slept_s = 0;
	sim_reset(sys->sim);
	if (!sys->daemon_is_held)
		start_daemon(sys);
	sim_govern(sys->sim, governor_khz);
}

void sim_system_hold_daemon(struct sim_system *sys, bool held)
{
	struct message ignored;

	sys->daemon_is_held = held;
	if (held)
		sys->sim->board.ops->commit(&sys->sim->board, &(struct vfcal_plan){}, &ignored);
	else
		start_daemon(sys);
}

void sim_system_start(struct sim_system *sys, struct sim *sim, const struct domain_config *config,
		      const struct profile *profile)
{
	*sys = (struct sim_system){ { read_inputs, awake_s, save, record, log_event, load_tunings,
				      save_odometer },
				    sim,
				    .profile = profile,
				    .config = *config };
	sim_system_boot(sys);
}

void sim_system_free(struct sim_system *sys)
{
	loop_free(&sys->loop);
	history_close(sys->history);
	sys->sim->board.ops->close(&sys->sim->board);
}

static bool daemon_runs(const struct sim_system *sys)
{
	const bool *active = sys->active;

	return !sys->daemon_is_held && !active[SYSTEM_FAULT_DAEMON_KILLED] &&
	       !active[SYSTEM_FAULT_DAEMON_FROZEN] && !active[SYSTEM_FAULT_SUSPEND] &&
	       !active[SYSTEM_FAULT_UNBIND];
}

static void step_daemon(struct sim_system *sys)
{
	unsigned long before = sys->loop.now.n_calibrations;

	if (!daemon_runs(sys)) {
		sys->sim->changed = false;
		return;
	}
	loop_step(&sys->loop);
	sys->n_calibrations += sys->loop.now.n_calibrations - before;
}

void sim_system_run(struct sim_system *sys, double until_s, double temperature_c)
{
	struct sim *sim = sys->sim;
	struct ramp *heat = &sim->die.temperature_c;
	double per_s = fabs(temperature_c - heat->value) / fmax(0, until_s - sim_now_s(sim));

	heat->target = temperature_c;
	heat->per_s = fmin(fmax(per_s, SLOWEST_C_PER_S), FASTEST_C_PER_S);
	for (;;) {
		double due_s = daemon_runs(sys) ? loop_next_s(&sys->loop) : INFINITY;
		double start_s = fmax(due_s, sim_now_s(sim));
		bool waits = start_s + CALIBRATION_S > until_s && due_s + PATIENCE_S > until_s;

		/* The microsecond makes up for rounding. */
		if (sim_run(sim, waits ? until_s : fmin(due_s + 1e-6, until_s)) &&
		    (waits || due_s > until_s))
			break;
		step_daemon(sys);
		if (sim_now_s(sim) >= until_s)
			break;
	}
	heat->per_s = FASTEST_C_PER_S;
	sim_wait(sim, (double)ramp_remaining_ns(heat) / 1e9);
}

const char *system_fault_name(int fault)
{
	static const char *const names[] = {
		[SYSTEM_FAULT_SECOND_CONSUMER] = "second-consumer",
		[SYSTEM_FAULT_DAEMON_KILLED] = "daemon-killed",
		[SYSTEM_FAULT_DAEMON_FROZEN] = "daemon-frozen",
		[SYSTEM_FAULT_POWER_LOSS] = "power-loss",
		[SYSTEM_FAULT_CRASH_ON_TRIAL] = "crash-on-trial",
		[SYSTEM_FAULT_OFF] = "vfcal-off",
		[SYSTEM_FAULT_SUSPEND] = "suspend",
		[SYSTEM_FAULT_UNBIND] = "unbind",
		[SYSTEM_FAULT_CLOCK_JUMP] = "clock-jump",
		[SYSTEM_FAULT_STORE_FULL] = "store-full",
		[SYSTEM_FAULT_STORE_CORRUPT] = "store-corrupt",
		[SYSTEM_FAULT_SAFE_MODE] = "safe-mode",
		[SYSTEM_FAULT_BUSY] = "busy",
	};

	return fault < N_FAULTS ? fault_name(fault) : names[fault];
}

int system_fault_find(const char *name)
{
	for (int i = FAULT_NONE + 1; i < N_SYSTEM_FAULTS; i++)
		if (!strcmp(name, system_fault_name(i)))
			return i;
	return -1;
}

static void inject_fault(struct sim_system *sys, int fault)
{
	struct sim *sim = sys->sim;
	const struct vfcal_limits *limits = &sim->board.domain.limits;

	switch (fault) {
	case SYSTEM_FAULT_SECOND_CONSUMER:
		sim_neighbour(sim, limits->stock_uv[limits->n_opps / 2]);
		break;
	case SYSTEM_FAULT_CRASH_ON_TRIAL:
		/* With nothing proven and nothing to wait for, the first plan is on trial. */
		sys->disk.proven = (struct proven){};
		start_daemon(sys);
		sys->loop.retry_s = 0;
		step_daemon(sys);
		sim_system_boot(sys);
		break;
	case SYSTEM_FAULT_STORE_CORRUPT:
		/* The cap has a file of its own. */
		sys->disk = (struct state){ .lockout = { "the state file is damaged" },
					    .stock_cap_khz = sys->disk.stock_cap_khz };
		sim_system_boot(sys);
		break;
	case SYSTEM_FAULT_POWER_LOSS:
	case SYSTEM_FAULT_OFF:
		sim_system_boot(sys);
		break;
	case SYSTEM_FAULT_SUSPEND:
		sys->suspended_s = sim_now_s(sim);
		sim_suspend(sim, true);
		break;
	case SYSTEM_FAULT_UNBIND:
		sim_reset(sim);
		break;
	}
}

static void clear_fault(struct sim_system *sys, int fault)
{
	struct message ignored;

	switch (fault) {
	case SYSTEM_FAULT_SECOND_CONSUMER:
		sim_neighbour(sys->sim, 0);
		break;
	case SYSTEM_FAULT_SUSPEND:
		sys->slept_s += sim_now_s(sys->sim) - sys->suspended_s;
		sim_suspend(sys->sim, false);
		break;
	case SYSTEM_FAULT_DAEMON_KILLED:
		start_daemon(sys);
		break;
	case SYSTEM_FAULT_OFF:
		sim_system_boot(sys);
		break;
	case SYSTEM_FAULT_POWER_LOSS:
	case SYSTEM_FAULT_CRASH_ON_TRIAL:
	case SYSTEM_FAULT_STORE_CORRUPT:
		/* Only a person ends a lockout. */
		if (sys->loop.state.lockout.text[0])
			loop_serve(&sys->loop, &(struct request){ REQUEST_APPLY }, &ignored);
		break;
	}
}

void sim_system_set_fault(struct sim_system *sys, int fault, bool active)
{
	sys->active[fault] = active;
	if (fault < N_FAULTS)
		sim_set_fault(sys->sim, active ? fault : FAULT_NONE);
	else if (active)
		inject_fault(sys, fault);
	else
		clear_fault(sys, fault);
	step_daemon(sys);
}
