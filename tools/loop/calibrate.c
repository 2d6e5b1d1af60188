// SPDX-License-Identifier: GPL-2.0-only
/*
 * Run one calibration: take a sweep, estimate Vmin or fade the tunings, cap the frequency if need
 * be, commit the plan, and record the result.
 */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "loop/private.h"

/* Between the calibrations that bring a plan down to its goal. */
#define SETTLE_S 0.2
/* Remembered wear is written out when it has moved this far. */
#define SAVE_WEAR_V 0.002

static int estimate_vmin(struct loop *loop, const struct sweep *sweep, struct message *msg)
{
	struct snapshot *now = &loop->now;
	struct servo servo = snapshot_servo(now);
	bool had_no_refuge = now->has_vmin && !now->advice.n_safe_at_stock;
	struct vmin_table vmin;
	int err = loop_estimate_by_lot(loop, sweep, &vmin, msg);

	if (err)
		return err;
	now->vmin = vmin;
	now->has_vmin = true;
	now->fade.n = 0;
	wear_remember(&loop->state.wear, &vmin.wear);
	proven_update(&loop->state.proven, &now->domain, wear_mean_v(&loop->state.wear));
	schedule_note_success(&now->schedule, &now->config.policy, loop->host->awake_s(loop->host),
			      wear_mean_v(&vmin.wear));
	servo_advise(&servo, loop->state.stock_cap_khz, &now->advice);
	/* The gravest alarm stands until the cap loosens, or noise would make it come and go. */
	if (had_no_refuge && now->advice.stock_cap_khz == now->domain.khz[0])
		now->advice.n_safe_at_stock = 0;
	return 0;
}

static bool is_stock(const struct vfcal_plan *plan, const struct vfcal_limits *limits)
{
	for (int band = 0; band < plan->n_bands; band++)
		if (memcmp(plan->bands[band].uv, limits->stock_uv, limits->n_opps * sizeof(int)) !=
		    0)
			return false;
	return true;
}

static int commit(struct loop *loop, double swept_s, struct message *msg)
{
	struct snapshot *now = &loop->now;
	const struct vfcal_plan *present = &now->status.plan;
	const struct vfcal_limits *limits = &now->domain.limits;
	struct vfcal_plan next, held;
	bool there = servo_approach(&now->advice.goal, present, limits, &next);
	double ends_s = swept_s + next.lease_s;
	int err = 0;

	held = next;
	if (proven_hold(&loop->state.proven, present, limits, &held))
		err = loop_begin_trial(loop, msg);
	loop->trial_waits = err == -EAGAIN;
	/* With no trial to be had, the lease is still renewed, and any voltage may still rise. */
	if (err && !present->n_bands && is_stock(&held, limits))
		return loop->trial_waits ? 0 : err;
	if (err) {
		next = held;
		there = !servo_lowers(&next, present, limits);
	}
	/* The driver must end an unconfirmed plan even if we die. */
	if (loop->confirm_ends_s)
		ends_s = fmin(ends_s, loop->confirm_ends_s + 1);
	next.lease_s = (int)(ends_s - loop_now_s(loop));
	if (next.lease_s < 1)
		return message_fail(msg, -ETIME, "the measurements were too old to use");
	loop->committed = true;
	err = loop->board->ops->commit(loop->board, &next, msg);
	now->settled = !err && there;
	return err;
}

static int steer(struct loop *loop, double swept_s, struct message *msg)
{
	const struct advice *advice = &loop->now.advice;
	int err = loop_set_cap(loop, advice->stock_cap_khz, msg);

	if (err || !loop_may_apply(loop))
		return err;
	if (!advice->goal.n_bands)
		return message_fail(
			msg, -ERANGE,
			"the profile covers too few degrees for a plan; fit a wider lot");
	return commit(loop, swept_s, msg);
}

int loop_sweep(struct loop *loop, struct sweep *sweep, struct message *msg)
{
	int err = sweep_take(loop->board, loop->now.status.target_uv[0], sweep, &loop->hook, msg);

	if (err == -ECANCELED)
		message_set(msg, "the %s input is active; measurements wait until it clears",
			    loop->inputs.safe_mode ? "safe-mode" : "busy");
	return err;
}

static int advise(struct loop *loop, const struct sweep *sweep, struct message *msg)
{
	const struct snapshot *now = &loop->now;
	struct message ignored; /* no plan rests on it yet */

	if (now->tuned)
		return loop_advise_by_tunings(loop, sweep, msg);
	if (now->calibrates && loop->profile)
		return estimate_vmin(loop, sweep, msg);
	/* A profile that is named later must know how long the chip has run. */
	if (now->steerable && now->domain.monitor == MONITOR_RINGS)
		loop_count_time(loop, sweep, 2 * now->config.policy.interval_s, &ignored);
	return 0;
}

static int measure_and_steer(struct loop *loop, struct message *msg)
{
	struct snapshot *now = &loop->now;
	double swept_s = loop_now_s(loop);
	struct sweep sweep = {};
	int err;

	loop->trial_waits = false;
	now->trial_guard_v = loop->state.trial_guard_v;
	err = loop_keep_cap(loop, msg);
	if (!err && now->calibrates && !now->tuned && (now->has_profile || loop_may_apply(loop)))
		err = loop_load_profile(loop, msg);
	if (!err && now->domain.monitor != MONITOR_NONE)
		err = loop_sweep(loop, &sweep, msg);
	if (!err)
		err = advise(loop, &sweep, msg);
	if (err)
		return err;
	now->sweep = sweep;
	now->n_calibrations++;
	loop->calibrated_s = loop_now_s(loop);
	return snapshot_has_goal(now) ? steer(loop, swept_s, msg) : 0;
}

int loop_calibrate(struct loop *loop, struct message *msg)
{
	struct snapshot *now = &loop->now;
	int rail_delays = now->status.rail_delays;
	int err = measure_and_steer(loop, msg);
	bool settling = loop->committed && !now->settled;

	if (err == -ECANCELED) {
		loop->due_s = loop_now_s(loop);
	} else if (err) {
		loop_fail(loop, msg);
	} else {
		double interval_s = snapshot_has_goal(now) ? now->schedule.interval_s :
							     now->config.policy.interval_s;

		loop->fault.text[0] = '\0';
		loop->due_s = loop->calibrated_s + (settling ? SETTLE_S : interval_s);
		if (loop->trial_waits)
			loop->due_s = fmin(loop->due_s, loop->retry_s);
	}
	loop_read_status(loop);
	loop->rail_was_late = !err && now->status.rail_delays != rail_delays;
	if (!err && !settling)
		loop_record(loop);
	if (now->running && (loop->unsaved || fabs(wear_mean_v(&loop->state.wear) -
						   wear_mean_v(&loop->saved_wear)) > SAVE_WEAR_V))
		loop_save_soon(loop);
	return err;
}
