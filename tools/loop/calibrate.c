// SPDX-License-Identifier: GPL-2.0-only
/*
 * Run one calibration: take a sweep, estimate Vmin, cap the frequency if need be, commit the plan,
 * and record the result.
 */
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "loop/private.h"
#include "store/profile-file.h"

/* Between the calibrations that bring a plan down to its goal. */
#define SETTLE_S 0.2
/* Remembered wear is written out when it has moved this far. */
#define SAVE_WEAR_V 0.002

void loop_drop_profile(struct loop *loop)
{
	lot_needs_free(&loop->lot);
	if (loop->profile == &loop->own_profile) {
		profile_free(&loop->own_profile);
		loop->profile = NULL;
	}
}

int loop_load_profile(struct loop *loop, struct message *msg)
{
	const char *path = loop->now.config.profile;

	if (!loop->profile && !*path)
		return message_fail(
			msg, -ENOENT,
			"applying needs a profile; make one with 'vfcal fit', and name it in %s",
			CONFIG_PATH);
	if (!loop->profile) {
		struct message cause;
		int err = profile_load(&loop->own_profile, path, &cause);

		/* Parsing takes several times what the daemon then holds. */
		malloc_trim(0);
		if (err)
			return message_fail(msg, err, "%s%s", cause.text,
					    strchr(cause.text, ';') ?
						    "" :
						    "; make a profile with 'vfcal fit'");
		loop->profile = &loop->own_profile;
	}
	if (!loop->lot.need_v)
		lot_needs_init(&loop->lot, loop->profile, &loop->now.domain);
	return 0;
}

static int estimate_vmin(struct loop *loop, const struct sweep *sweep, struct message *msg)
{
	struct snapshot *now = &loop->now;
	struct servo servo = snapshot_servo(now);
	bool had_no_refuge = now->has_vmin && !now->advice.n_safe_at_stock;
	struct vmin_table vmin;
	int err = vmin_estimate(&vmin, &loop->lot, &now->domain, sweep, &loop->state.wear,
				now->config.policy.guard_sigmas, msg);

	/* The next try reads the file again, so that replacing it is the whole remedy. */
	if (err == -EMEDIUMTYPE)
		loop_drop_profile(loop);
	if (err)
		return err;
	now->vmin = vmin;
	now->has_vmin = true;
	wear_remember(&loop->state.wear, &vmin.wear);
	schedule_note_success(&now->schedule, &now->config.policy, loop_now_s(loop),
			      wear_mean_v(&vmin.wear));
	servo_advise(&servo, loop->state.stock_cap_khz, &now->advice);
	/* The gravest alarm stands until the cap loosens, or noise would make it come and go. */
	if (had_no_refuge && now->advice.stock_cap_khz == now->domain.khz[0])
		now->advice.n_safe_at_stock = 0;
	return 0;
}

static int cap_stock(struct loop *loop, int khz, struct message *msg)
{
	struct snapshot *now = &loop->now;
	struct state *state = &loop->state;
	int err;

	/* Pure monitoring raises the alarm, but leaves the frequency alone. */
	if (!now->running || !now->steerable ||
	    !(now->config.apply || state->choice || state->stock_cap_khz))
		return 0;
	loop->unsaved |= khz != state->stock_cap_khz;
	state->stock_cap_khz = khz;
	if (khz == now->status.stock_cap_khz)
		return 0;
	err = loop->board->ops->cap_stock(loop->board, khz, msg);
	if (!err)
		now->status.stock_cap_khz = khz;
	return err;
}

static int begin_trial(struct loop *loop, struct message *msg)
{
	struct state *state = &loop->state;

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

static int commit(struct loop *loop, double swept_s, struct message *msg)
{
	struct snapshot *now = &loop->now;
	const struct vfcal_plan *present = &now->status.plan;
	struct vfcal_plan next;
	bool there = servo_approach(&now->advice.goal, present, &now->domain.limits, &next);
	double ends_s = swept_s + next.lease_s;
	int err = 0;

	if (servo_lowers(&next, present, &now->domain.limits))
		err = begin_trial(loop, msg);
	if (err)
		return err;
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
	int err = cap_stock(loop, advice->stock_cap_khz, msg);

	if (err || !loop_may_apply(loop))
		return err;
	if (!advice->goal.n_bands)
		return message_fail(
			msg, -ERANGE,
			"the profile covers too few degrees for a plan; fit a wider lot");
	return commit(loop, swept_s, msg);
}

static const struct sample *reference_point(const struct snapshot *now)
{
	const struct sweep *sweep = &now->sweep;

	return &sweep->points[samples_nearest(sweep->points, sweep->n,
					      now->domain.fuses.voltage_v)];
}

static void record(struct loop *loop)
{
	const struct snapshot *now = &loop->now;
	const struct vmin_table *vmin = &now->vmin;
	const struct sample *point = reference_point(now);
	double known = now->has_vmin ? 1 : NAN;
	double since_s = loop->recorded_s ? loop->calibrated_s - loop->recorded_s : NAN;
	struct record record = {
		.temperature_c = now->has_vmin ? vmin->temperature_c : point->temperature_c,
		.voltage_v = now->has_vmin ? vmin->voltage_v : point->voltage_v,
		.rail_error_v = known * vmin->rail_error_v,
		.raw_ps = point->values[VALUE_DELAY],
		.corrected_ps = known * vmin->corrected_ps,
		.aging_ps = snapshot_aging_ps(now),
		.wear_v = known * wear_mean_v(&vmin->wear),
		.margin_v = known * now->advice.margin_v,
		.saved_share = snapshot_mean_saved(now),
	};

	memcpy(record.values, point->values, sizeof(record.values));
	loop->store_trouble.text[0] = '\0';
	if (!loop->host->record(loop->host, loop, &record, since_s, &loop->store_trouble))
		loop->recorded_s = loop->calibrated_s;
}

int loop_sweep(struct loop *loop, struct sweep *sweep, struct message *msg)
{
	int err = sweep_take(loop->board, loop->now.status.target_uv[0], sweep, &loop->hook, msg);

	if (err == -ECANCELED)
		message_set(msg, "the %s input is active; measurements wait until it clears",
			    loop->inputs.safe_mode ? "safe-mode" : "busy");
	return err;
}

static int measure_and_steer(struct loop *loop, struct message *msg)
{
	struct snapshot *now = &loop->now;
	double swept_s = loop_now_s(loop);
	struct sweep sweep;
	int err;

	/* A driver that was bound again has lost it. */
	err = cap_stock(loop, loop->state.stock_cap_khz, msg);
	if (!err && (loop->profile || now->config.profile[0] || loop_may_apply(loop)))
		err = loop_load_profile(loop, msg);
	if (!err)
		err = loop_sweep(loop, &sweep, msg);
	if (!err && loop->profile)
		err = estimate_vmin(loop, &sweep, msg);
	if (err)
		return err;
	now->sweep = sweep;
	now->n_calibrations++;
	loop->calibrated_s = loop_now_s(loop);
	return loop->profile ? steer(loop, swept_s, msg) : 0;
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
		double interval_s = now->has_vmin ? now->schedule.interval_s :
						    now->config.policy.interval_s;

		loop->fault.text[0] = '\0';
		loop->due_s = loop->calibrated_s + (settling ? SETTLE_S : interval_s);
	}
	loop_read_status(loop);
	loop->rail_was_late = !err && now->status.rail_delays != rail_delays;
	if (!err && !settling)
		record(loop);
	if (now->running && (loop->unsaved || fabs(wear_mean_v(&loop->state.wear) -
						   wear_mean_v(&loop->saved_wear)) > SAVE_WEAR_V))
		loop_save_soon(loop);
	return err;
}
