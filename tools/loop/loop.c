// SPDX-License-Identifier: GPL-2.0-only
/* When to calibrate, and when to go to stock. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "loop/private.h"

/* A board with no lot learns its own dependence on the conditions, which takes many readings. */
#define READ_ONLY_INTERVAL_S 3600

static bool interrupts(struct sweep_guard *guard, size_t done, size_t total)
{
	struct loop *loop = (struct loop *)((char *)guard - offsetof(struct loop, guard));

	loop->inputs = loop->host->sense(loop->host);
	return loop->inputs.safe_mode || loop->inputs.busy;
}

void loop_init(struct loop *loop, struct board *board, struct loop_host *host,
	       const struct domain_config *config, const struct state *state,
	       const struct profile *profile)
{
	*loop = (struct loop){
		.now = { board->domain, *config, .simulated = board->simulated,
			 .steerable = board->ops->commit },
		.board = board,
		.host = host,
		.state = *state,
		.guard = { interrupts },
		.profile = profile,
		.saved_wear = state->wear,
		.told_why = { "starting" },
	};
	if (!loop->now.steerable) {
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

bool loop_is_chosen(const struct loop *loop)
{
	if (loop->confirm_ends_s)
		return true;
	return loop->state.choice ? loop->state.choice == CHOICE_APPLY : loop->now.config.apply;
}

bool loop_may_apply(const struct loop *loop)
{
	return loop->now.running && loop->now.steerable && loop_is_chosen(loop) &&
	       !loop->state.lockout.text[0] && !loop->inputs.off && !loop->inputs.safe_mode;
}

int loop_save(struct loop *loop, struct diag *diag)
{
	int err = loop->host->save(loop->host, loop, diag);

	loop->unsaved = err;
	if (!err)
		loop->saved_wear = loop->state.wear;
	return err;
}

/* For what nothing waits on. A failure is tried again at each calibration. */
void loop_save_soon(struct loop *loop)
{
	struct diag diag;

	if (loop_save(loop, &diag))
		loop->store_trouble = diag;
}

static void end_trial(struct loop *loop)
{
	loop->trial_ends_s = 0;
	if (!loop->state.trial_boot[0])
		return;
	loop->state.trial_boot[0] = '\0';
	loop_save_soon(loop);
}

int loop_to_stock(struct loop *loop, struct diag *diag)
{
	static const struct vfcal_plan stock;
	int err = loop->now.steerable ? loop->board->ops->commit(loop->board, &stock, diag) : 0;

	loop->committed = false;
	loop->now.settled = false;
	/* The driver has dropped the plan even if the rail did not follow. */
	if (loop->now.running)
		end_trial(loop);
	return err;
}

static void retreat(struct loop *loop)
{
	struct diag ignored;

	if (loop->committed)
		loop_to_stock(loop, &ignored);
}

void loop_fail(struct loop *loop, const struct diag *cause)
{
	double now_s = loop_now_s(loop);

	retreat(loop);
	loop->fault = *cause;
	loop->due_s = now_s + pace_fail(&loop->now.pace, &loop->now.config.policy, now_s);
}

static const char *cause_text(enum vfcal_cause cause)
{
	switch (cause) {
	case VFCAL_CAUSE_LEASE:
		return "the plan's lease ran out before the next calibration";
	case VFCAL_CAUSE_SUSPEND:
		return "the system was suspended";
	case VFCAL_CAUSE_RAIL:
		return "the regulator does not follow";
	case VFCAL_CAUSE_THERMOMETER:
		return "the thermometer gave a reading that cannot be true";
	case VFCAL_CAUSE_CPUFREQ:
		return "cpufreq left the domain";
	case VFCAL_CAUSE_REQUEST:
		return "another program asked the driver for stock";
	default:
		return "the driver was bound again";
	}
}

/* Read the inputs and the board, and act on what has changed behind our back. */
void loop_look(struct loop *loop)
{
	struct board_status *status = &loop->now.status;
	bool was_safe = loop->inputs.safe_mode;
	struct diag diag;

	loop->inputs = loop->host->sense(loop->host);
	if (loop->inputs.safe_mode)
		retreat(loop);
	else if (was_safe)
		loop->due_s = loop_now_s(loop);

	if (loop->board->ops->status(loop->board, status, &diag)) {
		*status = (struct board_status){ .temperature_c = NAN };
		memcpy(status->target_uv, loop->now.domain.limits.stock_uv,
		       sizeof(status->target_uv));
		if (!loop->fault.text[0])
			loop_fail(loop, &diag);
	} else if (loop->committed && !status->plan.n_bands) {
		diag_set(&diag, "%s", cause_text(status->cause));
		loop_fail(loop, &diag);
	}
}

void loop_start(struct loop *loop)
{
	struct state *state = &loop->state;
	struct diag diag;

	if (state->trial_boot[0] && strcmp(state->trial_boot, loop->host->boot_id) != 0)
		diag_set(&state->lockout, "the system went down while a plan was on trial");
	loop->now.running = true;
	loop->due_s = loop_now_s(loop);
	/* The cap comes first: stock may be too low without it. */
	if (state->stock_cap_khz && loop->now.steerable)
		loop->board->ops->cap_stock(loop->board, state->stock_cap_khz, &diag);
	loop_to_stock(loop, &diag);
	if (loop->unsaved)
		loop_save_soon(loop);
}

void loop_stop(struct loop *loop)
{
	struct diag diag;

	if (loop_to_stock(loop, &diag))
		loop_tell(loop, "fault", diag.text);
	else if (loop->now.status.plan.n_bands)
		loop_tell(loop, "stock", "vfcald has stopped");
	loop->now.running = false;
}

static bool is_deferred(const struct loop *loop)
{
	return loop->inputs.safe_mode || loop->inputs.busy;
}

void loop_step(struct loop *loop)
{
	double now_s = loop_now_s(loop);
	struct diag diag;

	if (loop->confirm_ends_s && now_s >= loop->confirm_ends_s) {
		loop->confirm_ends_s = 0;
		retreat(loop);
		loop_tell(loop, "request", "no confirmation came in time");
	}
	loop_look(loop);
	if (loop->trial_ends_s && now_s >= loop->trial_ends_s)
		end_trial(loop);
	if (loop_now_s(loop) >= loop->due_s && !is_deferred(loop)) {
		/* What brought this calibration about is told even if it ends it. */
		if (loop->fault.text[0])
			loop_describe(loop);
		loop_calibrate(loop, &diag);
	}
	loop_describe(loop);
}

double loop_next_s(const struct loop *loop)
{
	double next_s = is_deferred(loop) ? INFINITY : loop->due_s;

	if (loop->trial_ends_s)
		next_s = fmin(next_s, loop->trial_ends_s);
	return loop->confirm_ends_s ? fmin(next_s, loop->confirm_ends_s) : next_s;
}
