// SPDX-License-Identifier: GPL-2.0-only
/* Put the loop's condition into words for the status, and log each change of them. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "loop/private.h"

void loop_log_event(struct loop *loop, const char *kind, const char *message)
{
	struct event event = {};

	snprintf(event.kind, sizeof(event.kind), "%s", kind);
	message_set(&event.message, "%s", message);
	loop->host->log_event(loop->host, loop, &event);
}

static void describe_stock(const struct loop *loop, struct message *why)
{
	const struct snapshot *now = &loop->now;
	struct message lack;

	if (now->status.in_band)
		return;
	if (now->status.plan.n_bands)
		message_set(why, "the temperature is outside the calibrated range");
	else if (loop->inputs.tuning)
		message_set(why, "'vfcal tune' is running");
	else if (loop->inputs.safe_mode)
		message_set(why, "the safe-mode input is active");
	else if (loop->fault.text[0])
		*why = loop->fault;
	else if (snapshot_check_takes_plans(now, &lack))
		*why = lack;
	else if (loop->inputs.off)
		message_set(why, "vfcal.off is on the kernel's command line; boot without it");
	else if (loop->state.lockout.text[0])
		message_set(why, "%s; 'vfcal apply' tries again", loop->state.lockout.text);
	else if (!now->running)
		message_set(why, "vfcald is not running");
	else if (!loop_is_chosen(loop))
		message_set(why, "%s; 'vfcal apply' lowers the voltages",
			    loop->state.choice ? "reverted" : "the mode is monitor");
	else if (loop->trial_waits)
		message_set(why, LOOP_INTERRUPTED "; it will be tried again with more guard");
	else
		message_set(why, "waiting for %s",
			    loop->inputs.busy ? "the busy input" : "a calibration");
}

static bool has_neighbour(const struct snapshot *now)
{
	const struct domain *domain = &now->domain;
	int ours_uv = (int)fmax(domain->limits.stock_uv[0], now->status.target_uv[0]);
	int next_uv = vfcal_round_up_uv(&domain->limits.voltages, ours_uv + 1);

	return now->steerable && now->sweep.n && !now->advice.stock_cap_khz &&
	       now->sweep.points->voltage_v > next_uv / 1e6 + BOARD_RAIL_ROUNDING_V;
}

static void describe_warning(const struct loop *loop, struct message *warning)
{
	const struct snapshot *now = &loop->now;

	if (loop->fault.text[0] && now->status.plan.n_bands)
		message_set(warning, "%s; the chip keeps its raise and its cap", loop->fault.text);
	else if (loop->state_trouble.text[0])
		*warning = loop->state_trouble;
	else if (loop->tunings_trouble.text[0])
		*warning = loop->tunings_trouble;
	else if (loop->history_trouble.text[0])
		*warning = loop->history_trouble;
	else if (!now->running && now->status.plan.n_bands)
		message_set(warning, "vfcald is not running; the plan ends with its lease");
	else if (now->has_vmin && now->vmin.outvoted)
		message_set(warning, "TV sensor %d disagrees with the others, and is ignored",
			    __builtin_ctz(now->vmin.outvoted));
	else if (now->has_vmin && now->vmin.warning.text[0])
		*warning = now->vmin.warning;
	else if (now->fade.n && now->fade.ring_is_fast)
		message_set(
			warning,
			"the ring is faster than when it was tuned, and is ignored; tune again");
	else if (now->fade.n && now->fade.wear_factor > 1)
		message_set(
			warning,
			"the tunings show %.1f times the wear that wear_mv allows, and the guard follows them",
			now->fade.wear_factor);
	else if (loop->rail_was_late)
		message_set(warning,
			    "the regulator is slower than it declares; the driver waits for it");
	else if (has_neighbour(now))
		message_set(warning, "another consumer holds the rail at %.4g V or above",
			    now->sweep.points->voltage_v);
}

static void describe_shortfall(const struct snapshot *now, struct message *shortfall)
{
	int n_safe = now->advice.n_safe_at_stock, cap_khz = now->status.stock_cap_khz;
	char outcome[80] = "";

	if (cap_khz && now->applying)
		snprintf(outcome, sizeof(outcome), "; the plan %s there",
			 now->config.policy.above_stock ? "goes above stock" :
							  "caps the frequency");
	else if (cap_khz)
		snprintf(outcome, sizeof(outcome), "; capped at %g MHz", cap_khz / 1e3);
	if (now->has_vmin && n_safe < now->domain.limits.n_opps)
		message_set(shortfall,
			    "at its worst temperature the chip needs more than stock %s %g MHz%s",
			    n_safe ? "from" : "even at its lowest OPP,",
			    now->domain.khz[n_safe] / 1e3, outcome);
	else if (*outcome)
		message_set(shortfall, "the chip needed more than stock when last measured%s",
			    outcome);
}

/* A figure that wavers makes no new message. */
static bool differs(const char *a, const char *b)
{
	static const char digits[] = "0123456789.+-";

	for (; *a && *b; a++, b++) {
		a += strspn(a, digits);
		b += strspn(b, digits);
		if (*a != *b || !*a)
			break;
	}
	return *a != *b;
}

static void update(struct loop *loop, struct message *said, const struct message *text,
		   const char *kind, const char *cleared_kind, const char *cleared)
{
	bool news = loop->now.running && differs(said->text, text->text);

	*said = *text;
	if (news && text->text[0])
		loop_log_event(loop, kind, text->text);
	else if (news)
		loop_log_event(loop, cleared_kind, cleared);
}

static double from_now_s(const struct loop *loop, double at_s)
{
	return at_s ? at_s - loop_now_s(loop) : NAN;
}

void loop_describe(struct loop *loop)
{
	struct message why = {}, warning = {}, shortfall = {};
	struct snapshot *now = &loop->now;

	describe_stock(loop, &why);
	describe_warning(loop, &warning);
	describe_shortfall(now, &shortfall);
	now->applying = loop_may_apply(loop);
	now->on_trial = loop->state.trial_boot[0];
	now->faulty = loop->fault.text[0] || (loop->state.lockout.text[0] && loop_is_chosen(loop) &&
					      snapshot_takes_plans(now));
	now->alarm = now->faulty || shortfall.text[0];
	now->since_s = -from_now_s(loop, loop->calibrated_s);
	now->next_s = now->running && snapshot_is_followed(now) ?
			      fmax(0, loop->due_s - loop_now_s(loop)) :
			      NAN;
	now->confirm_s = from_now_s(loop, loop->confirm_ends_s);
	now->retry_s = loop->trial_waits && now->applying ? from_now_s(loop, loop->retry_s) : NAN;

	update(loop, &now->shortfall, &shortfall, "alarm", "cleared", "stock is enough again");
	/* The driver leaves and enters the bands by itself, as often as the weather likes. */
	update(loop, &loop->told_why, now->status.plan.n_bands ? &(struct message){} : &why,
	       now->faulty ? "fault" : "stock", "plan", "running on calibrated voltages");
	now->why_stock = why;
	update(loop, &now->warning, &warning, "warning", "cleared", "the warning has cleared");
}
