// SPDX-License-Identifier: GPL-2.0-only
#include "trial/stint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "board/sysfs.h"
#include "board/thermal.h"
#include "trial/stop-signals.h"

#define TICK_S 0.02
#define LOOK_EVERY_S 0.25
/* The driver ends the stint this much later, if we have not. */
#define SLACK_S 3
/* For a workload to finish its round, back at stock. */
#define GRACE_S 10
#define LEAST_HEADROOM_C 2
#define MOST_THROTTLED_SHARE 0.05
/* A machine check, a bad page, an oops and a soft lockup. */
#define GRAVE_TAINTS (1 << 4 | 1 << 5 | 1 << 7 | 1 << 14)

struct stint {
	struct rig *rig;
	const struct trial *trial;
	struct crew *crew; /* or else the command */
	struct own_command command;
	double span_s, start_s, throttled_at_start_s;
	int opp; /* where the clock is held */
	unsigned int n_hops, n_looks, n_temperatures;
	double sum_c;
	int taints;
};

#define conclude(stint, outcome, ...) message_fail(&(stint)->rig->cause, outcome, __VA_ARGS__)

bool stint_is_too_hot(const struct rig *rig, double temperature_c, struct message *why)
{
	struct message zone;

	if (temperature_c >= rig->settings.max_temperature_c)
		return message_fail(why, true, "the chip is at %.0f C, and its limit is %.0f C",
				    temperature_c, rig->settings.max_temperature_c);
	if (thermal_headroom_c(rig->machine->root, &zone) < LEAST_HEADROOM_C)
		return message_fail(why, true, "%s", zone.text);
	return false;
}

static int read_taints(const struct rig *rig)
{
	int taints = 0;

	sysfs_read_int(rig->machine->root, "proc/sys/kernel/tainted", &taints);
	return taints & GRAVE_TAINTS;
}

static int check_load(struct stint *stint, struct message *msg)
{
	return stint->crew ? crew_check(stint->crew, msg) : own_command_check(&stint->command, msg);
}

/* A soak dwells on each OPP in turn. A hop goes to each lower OPP, and straight back. */
static void steer_clock(struct stint *stint)
{
	int top = stint->trial->opp, opp = top;

	if (stint->crew && crew_phase(stint->crew) == LOAD_HOPS && top) {
		if (stint->opp == top)
			opp = (int)(stint->n_hops++ % top);
	} else if (stint->trial->phase == SEARCH_SOAKING) {
		/* The extra step keeps each OPP from always meeting the same phase. */
		opp = top - (int)((stint->n_looks + stint->n_looks / (top + 1)) % (top + 1));
	}
	if (opp != stint->opp && !stint->rig->ops->hop(stint->rig->board, opp))
		stint->opp = opp;
}

static enum trial_outcome look_at_driver(struct stint *stint)
{
	struct rig *rig = stint->rig;
	struct trial_status status;

	if (rig->ops->status(rig->board, &status))
		return conclude(stint, TRIAL_INTERRUPTED, "the driver has left the domain");
	if (!strcmp(status.state, "expired"))
		return conclude(stint, TRIAL_THROTTLED, "other work held the trial up");
	if (strcmp(status.state, "running") != 0)
		return conclude(stint, TRIAL_INTERRUPTED, "the driver ended the trial (%s)",
				status.state);
	if (!stint->n_looks)
		stint->throttled_at_start_s = status.throttled_s;
	if (status.throttled_s - stint->throttled_at_start_s > MOST_THROTTLED_SHARE * stint->span_s)
		return conclude(
			stint, TRIAL_THROTTLED,
			"a thermal cap, scaling_max_freq or a boost that is off holds the clock down");
	return TRIAL_PASSED;
}

static enum trial_outcome look_at_board(struct stint *stint)
{
	struct rig *rig = stint->rig;
	struct board_status status;
	int top = stint->trial->opp;

	if (rig->board->ops->status(rig->board, &status, &rig->cause))
		return TRIAL_INTERRUPTED;
	if (!isnan(status.temperature_c)) {
		stint->sum_c += status.temperature_c;
		stint->n_temperatures++;
	}
	if (stint_is_too_hot(rig, status.temperature_c, &rig->cause))
		return TRIAL_THROTTLED;
	/* A pass would then be credited to a voltage that the chip never had. */
	if (stint->trial->phase == SEARCH_DESCENDING &&
	    status.rail_uv > status.target_uv[top] + 2e6 * BOARD_RAIL_ROUNDING_V)
		return conclude(stint, TRIAL_THROTTLED, "another consumer holds the rail at %.4f V",
				status.rail_uv / 1e6);
	return TRIAL_PASSED;
}

static void show_life(const struct rig *rig)
{
	watchdog_feed(&rig->watchdog);
	keeper_expect(&rig->keeper, STINT_PATIENCE_S);
}

static enum trial_outcome look(struct stint *stint)
{
	enum trial_outcome outcome;

	show_life(stint->rig);
	/* The board is read first: what it shows counts only if the trial was still running. */
	outcome = look_at_board(stint);
	outcome = look_at_driver(stint) ?: outcome;
	stint->n_looks++;
	return outcome;
}

static enum trial_outcome watch(struct stint *stint)
{
	double look_s = stint->start_s;

	for (;;) {
		double now_s = monotonic_s();
		bool over = now_s >= stint->start_s + stint->span_s;
		enum trial_outcome outcome = TRIAL_PASSED;
		int err = check_load(stint, &stint->rig->cause);

		if (err == -EBADE)
			return TRIAL_WRONG_RESULT;
		if (!err)
			return conclude(stint, TRIAL_WRONG_RESULT, "the workloads left unasked");
		if (err != -EAGAIN)
			return TRIAL_INTERRUPTED;
		if (over || now_s >= look_s) {
			outcome = look(stint);
			look_s = now_s + LOOK_EVERY_S;
		}
		if (over || outcome != TRIAL_PASSED)
			return outcome;
		steer_clock(stint);
		if (stop_signals_wait(TICK_S))
			return conclude(stint, TRIAL_INTERRUPTED, "stopped on request");
	}
}

/* However the stint ended, its last round may have gone wrong. */
static enum trial_outcome collect(struct stint *stint, enum trial_outcome outcome)
{
	double until_s = monotonic_s() + GRACE_S;
	struct message cause;
	int err;

	if (stint->crew)
		crew_dismiss(stint->crew);
	else
		own_command_dismiss(&stint->command);
	while ((err = check_load(stint, &cause)) == -EAGAIN && monotonic_s() < until_s) {
		show_life(stint->rig);
		board_real_pause(NULL, TICK_S / 4);
	}
	if (err == -EAGAIN)
		return conclude(
			stint, TRIAL_HANG, "%s",
			stint->crew ? "a workload is stuck" :
				      "your command does not end on SIGINT, or waits for storage");
	if (err)
		return conclude(stint, TRIAL_WRONG_RESULT, "%s", cause.text);
	if (read_taints(stint->rig) != stint->taints)
		return conclude(stint, TRIAL_WRONG_RESULT, "the kernel met a fault");
	return outcome;
}

int stint_run(struct rig *rig, const struct trial *trial, enum stint_load load, double span_s,
	      struct stint_result *result, struct message *msg)
{
	struct stint stint = { rig,
			       trial,
			       .command = { rig->settings.command, rig->run_dir, rig->cpus },
			       .span_s = span_s,
			       .opp = trial->opp,
			       .taints = read_taints(rig) };
	enum trial_outcome outcome;
	int err = 0;

	show_life(rig);
	if (load != STINT_OWN_COMMAND)
		err = crew_start(&stint.crew, &rig->cpus, &rig->answers, msg);
	if (!err)
		err = rig->ops->start(rig->board, trial, span_s + SLACK_S, msg);
	if (err) {
		crew_free(stint.crew);
		return err;
	}
	stint.start_s = monotonic_s();
	if (stint.crew)
		crew_go(stint.crew, span_s, load == STINT_STEADY);
	outcome = watch(&stint);
	err = rig->ops->stop(rig->board);
	/* A driver that has left has restored stock. */
	if (err && err != -ENOENT && err != -ENODEV && !trial_failed(outcome))
		outcome = conclude(&stint, TRIAL_HANG, "the rail did not return to stock");
	if (!trial_failed(outcome))
		outcome = collect(&stint, outcome);
	*result = (struct stint_result){
		{ outcome, stint.n_temperatures ? stint.sum_c / stint.n_temperatures : NAN },
		stint.crew ? crew_clock(stint.crew) : (struct clock_reading){ NAN, NAN },
	};
	crew_free(stint.crew);
	own_command_kill(&stint.command);
	return 0;
}
