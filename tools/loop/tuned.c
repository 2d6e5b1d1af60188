// SPDX-License-Identifier: GPL-2.0-only
/*
 * Advise a domain from tunings: its own, or those that a profile predicts from its rings. Count the
 * powered time by which they fade.
 */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "loop/private.h"
#include "model/aging/wear-law.h"

/* A board with no lot learns its own dependence on the conditions, which takes many readings. */
#define READ_ONLY_INTERVAL_S 3600
/* While a plan settles, the odometer is not written at every step. */
#define SAVE_EVERY_S 60

void loop_read_tunings(struct loop *loop)
{
	struct snapshot *now = &loop->now;
	bool was_tuned = now->tuned, by_lot = now->calibrates && now->has_profile;
	struct message msg;
	int err = by_lot ? 0 : loop->host->load_tunings(loop->host, loop, &loop->tunings, &msg);

	loop->tunings_trouble.text[0] = '\0';
	if (err)
		message_set(&loop->tunings_trouble, "%s%s", msg.text,
			    err == -EBADMSG ? "; run 'vfcal tune' again" : "");
	now->tuned = !by_lot && !loop->tunings_trouble.text[0] &&
		     (loop->tunings.n || (snapshot_predicts(now) && !loop->tunings.refuted));
	now->config.policy.interval_s = now->calibrates || now->tuned ?
						loop->interval_s :
						fmin(loop->interval_s, READ_ONLY_INTERVAL_S);
	if (now->tuned || !was_tuned)
		return;
	now->fade.n = 0;
	loop_retreat(loop);
}

int loop_count_time(struct loop *loop, const struct sweep *sweep, double due_s, struct message *msg)
{
	struct odometer *odometer = &loop->tunings.odometer;
	double awake_s = loop->host->awake_s(loop->host);
	bool fresh = !strcmp(odometer->boot_id, loop->host->boot_id) &&
		     awake_s - odometer->awake_s < SAVE_EVERY_S && due_s <= odometer->due_s;

	odometer_advance(odometer, loop->host->boot_id, awake_s, due_s + SAVE_EVERY_S);
	ring_samples_add(&loop->tunings, &loop->now.domain, sweep);
	if (fresh || !loop->now.running || loop->tunings_trouble.text[0])
		return 0;
	return loop->host->save_odometer(loop->host, loop, &loop->tunings, msg);
}

/* A burn-in knows this design better than the default does, but not better than its owner. */
static void take_wear_law(struct policy *policy, const struct wear_law *law)
{
	static const struct policy usual = POLICY_DEFAULT;

	if (!law || policy->wear_mv != usual.wear_mv ||
	    policy->wear_exponent != usual.wear_exponent)
		return;
	policy->wear_mv = 1e3 * wear_law_most_v(law, 0, 10);
	policy->wear_exponent = law->exponent;
}

static int predict(struct loop *loop, const struct sweep *sweep, struct message *msg)
{
	struct tunings *predicted = xcalloc(1, sizeof(*predicted));
	int err;

	*predicted = loop->tunings;
	err = loop_load_profile(loop, msg) ?: loop_predict_tunings(loop, sweep, predicted, msg);
	if (!err) {
		for (int i = 0; i < predicted->n; i++)
			predicted->at[i].predicted = true;
		take_wear_law(&loop->now.config.policy, loop->profile->wear_law);
		fade_init(&loop->now.fade, predicted, &loop->now.config.policy);
	}
	free(predicted);
	return err;
}

int loop_advise_by_tunings(struct loop *loop, const struct sweep *sweep, struct message *msg)
{
	struct snapshot *now = &loop->now;
	struct fade_planner planner;
	int err;

	schedule_note_success(&now->schedule, &now->config.policy, loop->host->awake_s(loop->host),
			      0);
	/* Time that a power cut could lose would leave the guard for wear too small. */
	err = loop_count_time(loop, sweep, schedule_lease_s(&now->schedule), msg);
	if (err)
		return err;
	now->predicted = !loop->tunings.n;
	if (now->predicted)
		err = predict(loop, sweep, msg);
	else
		fade_init(&now->fade, &loop->tunings, &now->config.policy);
	if (err)
		return err;
	now->has_vmin = false;
	now->advice = (struct advice){ .stock_cap_khz = loop->state.stock_cap_khz,
				       .n_safe_at_stock = now->domain.limits.n_opps,
				       .margin_v = NAN };
	planner = snapshot_planner(now);
	fade_plan(&planner, now->advice.stock_cap_khz, &now->advice.goal);
	now->faded_c = now->status.temperature_c;
	now->retune_gain_v = snapshot_mean_retune_gain_v(now);
	return 0;
}
