// SPDX-License-Identifier: GPL-2.0-only
/* Serve the requests that users make of the loop, such as apply and revert. */
#include <errno.h>

#include "loop/private.h"

static int choose(struct loop *loop, enum choice choice, struct message *msg)
{
	struct state before = loop->state;
	int err;

	loop->state.choice = choice;
	loop->state.lockout.text[0] = '\0';
	loop->state.n_interrupted = 0;
	loop->state.trial_guard_v = 0;
	err = loop_save(loop, msg);
	if (err)
		loop->state = before;
	else
		loop->retry_s = 0;
	return err;
}

static int apply(struct loop *loop, double confirm_within_s, struct message *msg)
{
	int err = snapshot_check_takes_plans(&loop->now, msg);

	if (err)
		return err;
	if (!loop->now.running)
		return message_fail(msg, -ESRCH, "vfcald is not running; start it first");
	if (loop->inputs.off)
		return message_fail(msg, -EPERM,
				    "vfcal.off is on the kernel's command line; boot without it");
	/* Until it is confirmed, what outlives us is stock. */
	err = (loop->now.tuned && loop->tunings.n ? 0 : loop_load_profile(loop, msg)) ?:
		      choose(loop, confirm_within_s ? CHOICE_STOCK : CHOICE_APPLY, msg);
	if (err)
		return err;
	loop->confirm_ends_s = confirm_within_s ? loop_now_s(loop) + confirm_within_s : 0;
	loop_log_event(loop, "request", confirm_within_s ? "apply, until confirmed" : "apply");
	return loop_calibrate(loop, msg);
}

static int confirm(struct loop *loop, struct message *msg)
{
	int err = snapshot_check_takes_plans(&loop->now, msg);

	if (err)
		return err;
	if (!loop->confirm_ends_s || loop_now_s(loop) >= loop->confirm_ends_s)
		return message_fail(msg, -ETIME,
				    "nothing awaits confirmation; run 'vfcal apply' again");
	err = choose(loop, CHOICE_APPLY, msg);
	if (err)
		return err;
	loop->confirm_ends_s = 0;
	loop_log_event(loop, "request", "confirm");
	/* The plan in force has the short lease of an unconfirmed one. */
	return loop_calibrate(loop, msg);
}

static int revert(struct loop *loop, struct message *msg)
{
	struct message trouble;
	int err;

	loop->confirm_ends_s = 0;
	loop->state.choice = CHOICE_STOCK;
	err = loop_to_stock(loop, msg);
	if (err == -EACCES)
		return err;
	if (loop_save(loop, &trouble) && !err)
		err = message_fail(msg, -EIO, "at stock, but only until vfcald restarts: %s",
				   trouble.text);
	loop_log_event(loop, "request", "revert");
	loop_read_status(loop);
	return err;
}

static int measure(struct loop *loop, struct message *msg)
{
	struct sweep sweep;
	int err = loop_sweep(loop, &sweep, msg);

	if (!err)
		loop->now.sweep = sweep;
	return err;
}

static int calibrate(struct loop *loop, struct message *msg)
{
	return (loop->now.tuned ? 0 : snapshot_check_measures(&loop->now, msg)) ?:
		       loop_calibrate(loop, msg);
}

int loop_serve(struct loop *loop, const struct request *request, struct message *msg)
{
	int err = 0;

	loop_read_status(loop);
	if (request->kind != REQUEST_STATUS && request->kind != REQUEST_REVERT)
		loop_read_tunings(loop);
	if (request->kind == REQUEST_MEASURE)
		err = snapshot_check_measures(&loop->now, msg) ?: measure(loop, msg);
	else if (request->kind == REQUEST_CALIBRATE)
		err = calibrate(loop, msg);
	else if (request->kind == REQUEST_APPLY)
		err = apply(loop, request->confirm_within_s, msg);
	else if (request->kind == REQUEST_CONFIRM)
		err = confirm(loop, msg);
	else if (request->kind == REQUEST_REVERT)
		err = revert(loop, msg);
	loop_describe(loop);
	return err;
}
