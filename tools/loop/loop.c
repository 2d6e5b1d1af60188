// SPDX-License-Identifier: GPL-2.0-only
/* Start and stop the loop, and decide when to calibrate. */
#include <math.h>
#include <string.h>

#include "loop/private.h"

/* A board with no lot learns its own dependence on the conditions, which takes many readings. */
#define READ_ONLY_INTERVAL_S 3600

static bool interrupts(struct sweep_hook *hook, size_t done, size_t total)
{
	struct loop *loop = (struct loop *)((char *)hook - offsetof(struct loop, hook));

	loop->inputs = loop->host->read_inputs(loop->host);
	return loop->inputs.safe_mode || loop->inputs.busy;
}

void loop_init(struct loop *loop, struct board *board, struct loop_host *host,
	       const struct domain_config *config, const struct state *state,
	       const struct profile *profile)
{
	struct message ignored;

	*loop = (struct loop){
		.now = { board->domain, *config, .simulated = board->simulated,
			 .steerable = board->ops->commit },
		.board = board,
		.host = host,
		.state = *state,
		.hook = { interrupts },
		.profile = profile,
		.saved_wear = state->wear,
		.told_why = { "starting" },
	};
	loop->now.calibrates = !snapshot_check_calibrates(&loop->now, &ignored);
	if (!loop->now.calibrates) {
		loop->profile = NULL;
		loop->now.config.profile[0] = '\0';
		loop->now.config.policy.interval_s = fmin(config->policy.interval_s,
							  READ_ONLY_INTERVAL_S);
	}
	/* Editing the mode is a later decision than the last command. */
	if (state->configured_apply != config->apply) {
		loop->unsaved = state->choice != CHOICE_NONE;
		loop->state.choice = CHOICE_NONE;
		loop->state.configured_apply = config->apply;
	}
}

void loop_free(struct loop *loop)
{
	loop_drop_profile(loop);
}

void loop_start(struct loop *loop)
{
	struct state *state = &loop->state;
	struct message msg;

	if (state->trial_boot[0] && strcmp(state->trial_boot, loop->host->boot_id) != 0)
		message_set(&state->lockout, "the system went down while a plan was on trial");
	loop->now.running = true;
	loop->due_s = loop_now_s(loop);
	/* The cap comes first: stock may be too low without it. */
	if (state->stock_cap_khz && loop->now.steerable)
		loop->board->ops->cap_stock(loop->board, state->stock_cap_khz, &msg);
	loop_to_stock(loop, &msg);
	if (loop->unsaved)
		loop_save_soon(loop);
}

void loop_stop(struct loop *loop)
{
	struct message msg;

	if (loop_to_stock(loop, &msg))
		loop_log_event(loop, "fault", msg.text);
	else if (loop->now.status.plan.n_bands)
		loop_log_event(loop, "stock", "vfcald has stopped");
	loop->now.running = false;
}

static bool may_measure(const struct loop *loop)
{
	return loop->now.domain.monitor != MONITOR_NONE && !loop->inputs.safe_mode &&
	       !loop->inputs.busy;
}

void loop_step(struct loop *loop)
{
	double now_s = loop_now_s(loop);
	struct message msg;

	if (loop->confirm_ends_s && now_s >= loop->confirm_ends_s) {
		loop->confirm_ends_s = 0;
		loop_retreat(loop);
		loop_log_event(loop, "request", "no confirmation came in time");
	}
	loop_read_status(loop);
	if (loop->trial_ends_s && now_s >= loop->trial_ends_s)
		loop_end_trial(loop);
	if (loop_now_s(loop) >= loop->due_s && may_measure(loop)) {
		/* What brought this calibration about is told even if it ends it. */
		if (loop->fault.text[0])
			loop_describe(loop);
		loop_calibrate(loop, &msg);
	}
	loop_describe(loop);
}

double loop_next_s(const struct loop *loop)
{
	double next_s = may_measure(loop) ? loop->due_s : INFINITY;

	if (loop->trial_ends_s)
		next_s = fmin(next_s, loop->trial_ends_s);
	return loop->confirm_ends_s ? fmin(next_s, loop->confirm_ends_s) : next_s;
}
