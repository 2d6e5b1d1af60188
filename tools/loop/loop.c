// SPDX-License-Identifier: GPL-2.0-only
/* Start and stop the loop, and decide when to calibrate. */
#include <math.h>

#include "base/util.h"
#include "loop/private.h"

static bool interrupts(struct sweep_hook *hook, size_t done, size_t total)
{
	struct loop *loop = (struct loop *)((char *)hook - offsetof(struct loop, hook));

	loop->inputs = loop->host->read_inputs(loop->host);
	return loop->inputs.safe_mode || loop->inputs.busy;
}

static void take_config(struct loop *loop, const struct domain_config *config)
{
	struct snapshot *now = &loop->now;
	struct state *state = &loop->state;
	struct message ignored;

	now->config = *config;
	now->has_profile = loop->profile || config->profile[0];
	now->calibrates = !snapshot_check_calibrates(now, &ignored);
	if (!now->calibrates && !snapshot_predicts(now)) {
		loop->profile = NULL;
		now->config.profile[0] = '\0';
		now->has_profile = false;
	}
	loop->interval_s = config->policy.interval_s;
	loop_read_tunings(loop);
	/* Editing the mode is a later decision than the last command. */
	if (state->configured_apply != config->apply) {
		loop->unsaved |= state->choice != CHOICE_NONE;
		loop->confirm_ends_s = 0;
		state->choice = CHOICE_NONE;
		state->configured_apply = config->apply;
	}
}

void loop_init(struct loop *loop, struct board *board, struct loop_host *host,
	       const struct domain_config *config, const struct state *state,
	       const struct profile *profile)
{
	*loop = (struct loop){
		.now = { board->domain, .simulated = board->simulated,
			 .steerable = board->ops->commit },
		.board = board,
		.host = host,
		.state = *state,
		.hook = { interrupts },
		.profile = profile,
		.saved_wear = state->wear,
		.told_why = { "starting" },
	};
	loop->now.trial_guard_v = state->trial_guard_v;
	take_config(loop, config);
}

void loop_free(struct loop *loop)
{
	loop_drop_profile(loop);
}

void loop_start(struct loop *loop)
{
	bool interrupted = loop_resume_trials(loop);
	struct message msg;

	loop->now.running = true;
	loop->now.trial_guard_v = loop->state.trial_guard_v;
	loop->due_s = loop_now_s(loop);
	/* The cap comes first: stock may be too low without it. */
	loop_read_status(loop);
	loop_to_stock(loop, &msg);
	if (loop->unsaved)
		loop_save_soon(loop);
	if (interrupted)
		loop_log_event(loop, "warning", LOOP_INTERRUPTED);
}

void loop_stop(struct loop *loop)
{
	struct message msg;

	if (loop_to_stock(loop, &msg))
		loop_log_event(loop, "fault", msg.text);
	else if (loop->now.status.plan.n_bands)
		loop_log_event(loop, "stock", "vfcald has stopped");
	if (loop->record_due_s)
		loop_retry_record(loop);
	loop->now.running = false;
}

static bool may_measure(const struct loop *loop)
{
	return !loop->inputs.safe_mode && !loop->inputs.busy;
}

static bool is_more_careful(const struct policy *policy, const struct policy *than)
{
	return policy->droop_mv > than->droop_mv || policy->guard_sigmas > than->guard_sigmas ||
	       policy->hot_spot_c > than->hot_spot_c || policy->above_stock < than->above_stock ||
	       policy->miss_mv > than->miss_mv || policy->wear_mv > than->wear_mv ||
	       policy->wear_exponent != than->wear_exponent;
}

void loop_reconfigure(struct loop *loop, const struct domain_config *config)
{
	struct snapshot *now = &loop->now;
	bool outdated = is_more_careful(&config->policy, &now->config.policy);

	loop_drop_profile(loop);
	take_config(loop, config);
	now->has_vmin &= loop->profile || now->config.profile[0];
	loop->due_s = loop_now_s(loop);
	loop_read_status(loop);
	/* Otherwise the plan stays until the calibration replaces it. */
	if (!loop_may_apply(loop) || (outdated && !may_measure(loop)))
		loop_retreat(loop);
	if (loop->unsaved)
		loop_save_soon(loop);
	loop_log_event(loop, "request", "reload");
}

static void calibrate_when_due(struct loop *loop)
{
	struct message msg;

	loop_read_tunings(loop);
	if (!snapshot_is_followed(&loop->now)) {
		loop->due_s = INFINITY;
		return;
	}
	/* What brought this calibration about is told even if it ends it. */
	if (loop->fault.text[0])
		loop_describe(loop);
	loop_calibrate(loop, &msg);
}

void loop_step(struct loop *loop)
{
	double now_s = loop_now_s(loop);

	if (loop->confirm_ends_s && now_s >= loop->confirm_ends_s) {
		loop->confirm_ends_s = 0;
		loop_retreat(loop);
		loop_log_event(loop, "request", "no confirmation came in time");
	}
	loop_read_status(loop);
	if (loop->trial_ends_s && now_s >= loop->trial_ends_s)
		loop_pass_trial(loop);
	if (loop->record_due_s && now_s >= loop->record_due_s)
		loop_retry_record(loop);
	if (loop_now_s(loop) >= loop->due_s && may_measure(loop))
		calibrate_when_due(loop);
	loop_describe(loop);
}

double loop_next_s(const struct loop *loop)
{
	const double timers_s[] = { loop->trial_ends_s, loop->confirm_ends_s, loop->cap_due_s,
				    loop->record_due_s };
	double next_s = may_measure(loop) ? loop->due_s : INFINITY;

	for (size_t i = 0; i < ARRAY_SIZE(timers_s); i++)
		if (timers_s[i])
			next_s = fmin(next_s, timers_s[i]);
	return next_s;
}
