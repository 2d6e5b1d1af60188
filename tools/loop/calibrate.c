// SPDX-License-Identifier: GPL-2.0-only
/* One calibration: sweep, survey, cap, commit, record. */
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

int loop_load_profile(struct loop *loop, struct diag *diag)
{
	const char *path = loop->now.config.profile;

	if (!loop->profile && !*path)
		return diag_fail(
			diag, -ENOENT,
			"applying needs a profile; make one with 'vfcal fit', and name it in %s",
			CONFIG_PATH);
	if (!loop->profile) {
		struct diag cause;
		int err = profile_load(&loop->own_profile, path, &cause);

		/* Parsing takes several times what the daemon then holds. */
		malloc_trim(0);
		if (err)
			return diag_fail(diag, err, "%s%s", cause.text,
					 strchr(cause.text, ';') ?
						 "" :
						 "; make a profile with 'vfcal fit'");
		loop->profile = &loop->own_profile;
	}
	if (!loop->lot.need_v)
		lot_needs_init(&loop->lot, loop->profile, &loop->now.domain);
	return 0;
}

static int take_survey(struct loop *loop, const struct sweep *sweep, struct diag *diag)
{
	struct snapshot *now = &loop->now;
	struct servo servo = snapshot_servo(now);
	bool had_no_refuge = now->surveyed && !now->advice.n_sound_at_stock;
	struct survey survey;
	int err = survey_take(&survey, &loop->lot, &now->domain, sweep, &loop->state.wear,
			      now->config.policy.guard_sigmas, diag);

	/* The next try reads the file again, so that replacing it is the whole remedy. */
	if (err == -EMEDIUMTYPE)
		loop_drop_profile(loop);
	if (err)
		return err;
	now->survey = survey;
	now->surveyed = true;
	witness_remember(&loop->state.wear, &survey.wear);
	pace_note(&now->pace, &now->config.policy, loop_now_s(loop), wear_mean_v(&survey.wear));
	servo_advise(&servo, loop->state.stock_cap_khz, &now->advice);
	/* The gravest alarm stands until the cap loosens, or noise would make it come and go. */
	if (had_no_refuge && now->advice.stock_cap_khz == now->domain.khz[0])
		now->advice.n_sound_at_stock = 0;
	return 0;
}

static int cap_stock(struct loop *loop, int khz, struct diag *diag)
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
	err = loop->board->ops->cap_stock(loop->board, khz, diag);
	if (!err)
		now->status.stock_cap_khz = khz;
	return err;
}

static int begin_trial(struct loop *loop, struct diag *diag)
{
	struct state *state = &loop->state;

	if (!state->trial_boot[0]) {
		snprintf(state->trial_boot, sizeof(state->trial_boot), "%s", loop->host->boot_id);
		if (loop_save(loop, diag)) {
			state->trial_boot[0] = '\0';
			diag_prefix(diag, "cannot mark a plan as on trial");
			return -EIO;
		}
	}
	loop->trial_ends_s = loop_now_s(loop) + loop->now.config.policy.trial_s;
	return 0;
}

static int commit(struct loop *loop, double swept_s, struct diag *diag)
{
	struct snapshot *now = &loop->now;
	const struct vfcal_plan *present = &now->status.plan;
	struct vfcal_plan next;
	bool there = servo_approach(&now->advice.goal, present, &now->domain.limits, &next);
	double ends_s = swept_s + next.lease_s;
	int err = 0;

	if (servo_lowers(&next, present, &now->domain.limits))
		err = begin_trial(loop, diag);
	if (err)
		return err;
	/* The driver must end an unconfirmed plan even if we die. */
	if (loop->confirm_ends_s)
		ends_s = fmin(ends_s, loop->confirm_ends_s + 1);
	next.lease_s = (int)(ends_s - loop_now_s(loop));
	if (next.lease_s < 1)
		return diag_fail(diag, -ETIME, "the measurements were too old to use");
	loop->committed = true;
	err = loop->board->ops->commit(loop->board, &next, diag);
	now->settled = !err && there;
	return err;
}

static int steer(struct loop *loop, double swept_s, struct diag *diag)
{
	const struct advice *advice = &loop->now.advice;
	int err = cap_stock(loop, advice->stock_cap_khz, diag);

	if (err || !loop_may_apply(loop))
		return err;
	if (!advice->goal.n_bands)
		return diag_fail(diag, -ERANGE,
				 "the profile covers too few degrees for a plan; fit a wider lot");
	return commit(loop, swept_s, diag);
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
	const struct survey *survey = &now->survey;
	const struct sample *point = reference_point(now);
	double known = now->surveyed ? 1 : NAN;
	double since_s = loop->recorded_s ? loop->calibrated_s - loop->recorded_s : NAN;
	struct record record = {
		.temperature_c = now->surveyed ? survey->temperature_c : point->temperature_c,
		.voltage_v = now->surveyed ? survey->voltage_v : point->voltage_v,
		.rail_error_v = known * survey->rail_error_v,
		.raw_ps = point->values[VALUE_DELAY],
		.corrected_ps = known * survey->corrected_ps,
		.aging_ps = snapshot_aging_ps(now),
		.wear_v = known * wear_mean_v(&survey->wear),
		.margin_v = known * now->advice.margin_v,
		.saved_share = snapshot_mean_saved(now),
	};

	memcpy(record.values, point->values, sizeof(record.values));
	loop->store_trouble.text[0] = '\0';
	if (!loop->host->record(loop->host, loop, &record, since_s, &loop->store_trouble))
		loop->recorded_s = loop->calibrated_s;
}

int loop_sweep(struct loop *loop, struct sweep *sweep, struct diag *diag)
{
	int err = sweep_take(loop->board, loop->now.status.target_uv[0], sweep, &loop->guard, diag);

	if (err == -ECANCELED)
		diag_set(diag, "the %s input is active; measurements wait until it clears",
			 loop->inputs.safe_mode ? "safe-mode" : "busy");
	return err;
}

static int measure_and_steer(struct loop *loop, struct diag *diag)
{
	struct snapshot *now = &loop->now;
	double swept_s = loop_now_s(loop);
	struct sweep sweep;
	int err;

	/* A driver that was bound again has lost it. */
	err = cap_stock(loop, loop->state.stock_cap_khz, diag);
	if (!err && (loop->profile || now->config.profile[0] || loop_may_apply(loop)))
		err = loop_load_profile(loop, diag);
	if (!err)
		err = loop_sweep(loop, &sweep, diag);
	if (!err && loop->profile)
		err = take_survey(loop, &sweep, diag);
	if (err)
		return err;
	now->sweep = sweep;
	now->n_calibrations++;
	loop->calibrated_s = loop_now_s(loop);
	return loop->profile ? steer(loop, swept_s, diag) : 0;
}

int loop_calibrate(struct loop *loop, struct diag *diag)
{
	struct snapshot *now = &loop->now;
	int rail_delays = now->status.rail_delays;
	int err = measure_and_steer(loop, diag);
	bool settling = loop->committed && !now->settled;

	if (err == -ECANCELED) {
		loop->due_s = loop_now_s(loop);
	} else if (err) {
		loop_fail(loop, diag);
	} else {
		double interval_s = now->surveyed ? now->pace.interval_s :
						    now->config.policy.interval_s;

		loop->fault.text[0] = '\0';
		loop->due_s = loop->calibrated_s + (settling ? SETTLE_S : interval_s);
	}
	loop_look(loop);
	loop->rail_was_late = !err && now->status.rail_delays != rail_delays;
	if (!err && !settling)
		record(loop);
	if (now->running && (loop->unsaved || fabs(wear_mean_v(&loop->state.wear) -
						   wear_mean_v(&loop->saved_wear)) > SAVE_WEAR_V))
		loop_save_soon(loop);
	return err;
}
