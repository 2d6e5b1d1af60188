// SPDX-License-Identifier: GPL-2.0-only
/*
 * Mark voltages that have never run as on trial, and act on a trial that a boot finds unfinished.
 * A crash and a power cut look alike, so one such trial only adds guard.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "loop/private.h"

#define GUARD_STEP_V 0.0125
/* This many interrupted trials, with none passed between them, lock the domain out. */
#define MAX_INTERRUPTED 3
/* Power cuts come in bursts, so each interruption makes a start wait this many trials' length. */
#define WAIT_TRIALS 10

int loop_begin_trial(struct loop *loop, struct message *msg)
{
	struct state *state = &loop->state;

	if (loop_now_s(loop) < loop->retry_s)
		return -EAGAIN;
	if (!state->trial_boot[0]) {
		snprintf(state->trial_boot, sizeof(state->trial_boot), "%s", loop->host->boot_id);
		if (loop_save(loop, msg)) {
			state->trial_boot[0] = '\0';
			message_prefix(msg, "cannot mark a plan as on trial");
			return -EIO;
		}
	}
	loop->trial_ends_s = loop_now_s(loop) + loop->now.config.policy.trial_s;
	return 0;
}

void loop_end_trial(struct loop *loop)
{
	loop->trial_ends_s = 0;
	if (!loop->state.trial_boot[0])
		return;
	loop->state.trial_boot[0] = '\0';
	loop_save_soon(loop);
}

void loop_pass_trial(struct loop *loop)
{
	const struct snapshot *now = &loop->now;
	struct state *state = &loop->state;

	/* Outside its bands a plan runs at stock, which proves nothing. */
	if (now->status.in_band) {
		proven_add(&state->proven, &now->domain, &now->status.plan,
			   wear_mean_v(&state->wear));
		state->n_interrupted = 0;
	}
	loop_end_trial(loop);
}

bool loop_resume_trials(struct loop *loop)
{
	struct state *state = &loop->state;
	bool interrupted = state->trial_boot[0] &&
			   strcmp(state->trial_boot, loop->host->boot_id) != 0;

	if (interrupted) {
		state->n_interrupted++;
		state->trial_guard_v += GUARD_STEP_V;
	}
	if (interrupted && state->n_interrupted >= MAX_INTERRUPTED)
		message_set(&state->lockout, LOOP_INTERRUPTED ", %d times in a row",
			    state->n_interrupted);
	else if (state->n_interrupted)
		loop->retry_s = loop_now_s(loop) + WAIT_TRIALS * state->n_interrupted *
							   loop->now.config.policy.trial_s;
	return interrupted;
}
