// SPDX-License-Identifier: GPL-2.0-only
/* Track whether the owner has chosen to apply a plan, and save that for the next start. */
#include "loop/private.h"

bool loop_is_chosen(const struct loop *loop)
{
	if (loop->confirm_ends_s)
		return true;
	return loop->state.choice ? loop->state.choice == CHOICE_APPLY : loop->now.config.apply;
}

bool loop_may_apply(const struct loop *loop)
{
	return loop->now.running && snapshot_takes_plans(&loop->now) && loop_is_chosen(loop) &&
	       !loop->state.lockout.text[0] && !loop->inputs.off && !loop->inputs.safe_mode;
}

int loop_save(struct loop *loop, struct message *msg)
{
	int err = loop->host->save(loop->host, loop, msg);

	loop->unsaved = err;
	if (err)
		return err;
	loop->saved_wear = loop->state.wear;
	loop->state_trouble.text[0] = '\0';
	return 0;
}

/* For what nothing waits on. A failure is tried again at each calibration. */
void loop_save_soon(struct loop *loop)
{
	struct message msg;

	if (loop_save(loop, &msg))
		message_set(&loop->state_trouble,
			    "%s; no new voltage is tried until that is mended", msg.text);
}
