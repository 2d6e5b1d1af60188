// SPDX-License-Identifier: GPL-2.0-only
/* What users ask of the loop. */
#include <errno.h>

#include "loop/private.h"

static int choose(struct loop *loop, enum choice choice, struct diag *diag)
{
	struct state before = loop->state;
	int err;

	loop->state.choice = choice;
	loop->state.lockout.text[0] = '\0';
	err = loop_save(loop, diag);
	if (err)
		loop->state = before;
	return err;
}

static int apply(struct loop *loop, double confirm_within_s, struct diag *diag)
{
	int err = snapshot_check_takes_plans(&loop->now, diag);

	if (err)
		return err;
	if (!loop->now.running)
		return diag_fail(diag, -ESRCH, "vfcald is not running; start it first");
	if (loop->inputs.off)
		return diag_fail(diag, -EPERM,
				 "vfcal.off is on the kernel's command line; boot without it");
	/* Until it is confirmed, what outlives us is stock. */
	err = loop_load_profile(loop, diag) ?:
		      choose(loop, confirm_within_s ? CHOICE_STOCK : CHOICE_APPLY, diag);
	if (err)
		return err;
	loop->confirm_ends_s = confirm_within_s ? loop_now_s(loop) + confirm_within_s : 0;
	loop_tell(loop, "request", confirm_within_s ? "apply, until confirmed" : "apply");
	return loop_calibrate(loop, diag);
}

static int confirm(struct loop *loop, struct diag *diag)
{
	int err = snapshot_check_takes_plans(&loop->now, diag);

	if (err)
		return err;
	if (!loop->confirm_ends_s || loop_now_s(loop) >= loop->confirm_ends_s)
		return diag_fail(diag, -ETIME,
				 "nothing awaits confirmation; run 'vfcal apply' again");
	err = choose(loop, CHOICE_APPLY, diag);
	if (err)
		return err;
	loop->confirm_ends_s = 0;
	loop_tell(loop, "request", "confirm");
	/* The plan in force has the short lease of an unconfirmed one. */
	return loop_calibrate(loop, diag);
}

static int revert(struct loop *loop, struct diag *diag)
{
	struct diag trouble;
	int err;

	loop->confirm_ends_s = 0;
	loop->state.choice = CHOICE_STOCK;
	err = loop_to_stock(loop, diag);
	if (err == -EACCES)
		return err;
	if (loop_save(loop, &trouble) && !err)
		err = diag_fail(diag, -EIO, "at stock, but only until vfcald restarts: %s",
				trouble.text);
	loop_tell(loop, "request", "revert");
	loop_look(loop);
	return err;
}

static int measure(struct loop *loop, struct diag *diag)
{
	struct sweep sweep;
	int err = loop_sweep(loop, &sweep, diag);

	if (!err)
		loop->now.sweep = sweep;
	return err;
}

int loop_serve(struct loop *loop, const struct request *request, struct diag *diag)
{
	int err = 0;

	loop_look(loop);
	if (request->verb == VERB_MEASURE)
		err = snapshot_check_measures(&loop->now, diag) ?: measure(loop, diag);
	else if (request->verb == VERB_CALIBRATE)
		err = snapshot_check_measures(&loop->now, diag) ?: loop_calibrate(loop, diag);
	else if (request->verb == VERB_APPLY)
		err = apply(loop, request->confirm_within_s, diag);
	else if (request->verb == VERB_CONFIRM)
		err = confirm(loop, diag);
	else if (request->verb == VERB_REVERT)
		err = revert(loop, diag);
	loop_describe(loop);
	return err;
}
