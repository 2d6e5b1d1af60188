// SPDX-License-Identifier: GPL-2.0-only
/* Hold the lot's profile, and ask it what this chip needs. */
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <string.h>

#include "control/lot-tuning.h"
#include "loop/private.h"
#include "model/fmax/ring-vmin.h"
#include "store/profile-file.h"

/* A reading of the rings replaces the baseline if it is this much nearer the lot's temperature. */
#define NEARER_C 2

void loop_drop_profile(struct loop *loop)
{
	vmin_estimator_free(&loop->lot);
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
	if (!loop->lot.estimator)
		vmin_estimator_init(&loop->lot, loop->profile, &loop->now.domain);
	return 0;
}

/* The next try reads the file again, so that replacing it is the whole remedy. */
static int drop_if_unfit(struct loop *loop, int err)
{
	if (err == -EMEDIUMTYPE)
		loop_drop_profile(loop);
	return err;
}

static void keep_baseline(struct loop *loop, const struct sample *baseline)
{
	loop->state.baseline = *baseline;
	loop->unsaved = true;
}

static int take_baseline_for_fuses(struct loop *loop, const struct sweep *sweep,
				   struct message *msg)
{
	struct domain *domain = &loop->now.domain;
	struct sample baseline = loop->state.baseline;
	int err = sweep_fit_check_profile(loop->profile, domain, msg);

	if (!err && !baseline.voltage_v)
		err = sweep_fit_baseline(&baseline, loop->profile, sweep, msg);
	if (err)
		return err;
	domain->fuses = baseline;
	domain->fuses_are_baseline = true;
	vmin_estimator_free(&loop->lot);
	vmin_estimator_init(&loop->lot, loop->profile, domain);
	return 0;
}

int loop_estimate_by_lot(struct loop *loop, const struct sweep *sweep, struct vmin_table *vmin,
			 struct message *msg)
{
	struct domain *domain = &loop->now.domain;
	int err = domain_has_fuses(domain) ? 0 : take_baseline_for_fuses(loop, sweep, msg);

	if (!err)
		err = vmin_estimate(vmin, &loop->lot, domain, sweep, &loop->state.wear,
				    loop->now.config.policy.guard_sigmas, msg);
	/* Only a calibration that passed every check may stand for the fuses from now on. */
	if (domain->fuses_are_baseline && !loop->state.baseline.voltage_v) {
		if (err)
			sample_clear(&domain->fuses);
		else
			keep_baseline(loop, &domain->fuses);
	}
	return drop_if_unfit(loop, err);
}

/* A later reading may show some wear, which the guard then counts twice. That is safe. */
static const struct sample *best_reading(const struct loop *loop, const struct sweep *sweep)
{
	const struct sample *fresh = ring_vmin_pick(loop->profile, sweep);
	double kept_c = ring_vmin_distance_c(loop->profile, &loop->state.baseline);

	if (fresh && ring_vmin_distance_c(loop->profile, fresh) + NEARER_C < kept_c)
		return fresh;
	return isfinite(kept_c) ? &loop->state.baseline : NULL;
}

static int estimate_by_rings(struct loop *loop, const struct sweep *sweep, struct vmin_table *vmin,
			     struct message *msg)
{
	const struct domain *domain = &loop->now.domain;
	const struct sample *reading;
	int err = sweep_fit_check_profile(loop->profile, domain, msg);

	if (err)
		return err;
	reading = best_reading(loop, sweep);
	if (!reading)
		return message_fail(
			msg, -ERANGE,
			"the rings gave no reading with a temperature, at a voltage that the profile's lot has");
	err = ring_vmin_check_sweep(loop->profile, sweep, msg) ?:
		      ring_vmin_estimate(vmin, &loop->lot, domain, reading,
					 loop->now.config.policy.guard_sigmas, msg);
	if (!err && reading != &loop->state.baseline)
		keep_baseline(loop, reading);
	return err;
}

int loop_predict_tunings(struct loop *loop, const struct sweep *sweep, struct tunings *predicted,
			 struct message *msg)
{
	struct vmin_table vmin;
	int err = estimate_by_rings(loop, sweep, &vmin, msg);

	if (!err)
		tunings_from_lot(predicted, &vmin, loop->profile, &loop->now.domain);
	return drop_if_unfit(loop, err);
}
