// SPDX-License-Identifier: GPL-2.0-only
/* The loop's condition in words, for the status; and each change of them, for the log. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "loop/private.h"

void loop_tell(struct loop *loop, const char *kind, const char *message)
{
	struct event event = {};

	snprintf(event.kind, sizeof(event.kind), "%s", kind);
	diag_set(&event.message, "%s", message);
	loop->host->tell(loop->host, loop, &event);
}

static void word_stock(const struct loop *loop, struct diag *why)
{
	const struct snapshot *now = &loop->now;
	struct diag lack;

	if (now->status.in_band)
		return;
	if (now->status.plan.n_bands)
		diag_set(why, "the temperature is outside the calibrated range");
	else if (loop->inputs.safe_mode)
		diag_set(why, "the safe-mode input is active");
	else if (loop->fault.text[0])
		*why = loop->fault;
	else if (snapshot_check_takes_plans(now, &lack))
		*why = lack;
	else if (loop->inputs.off)
		diag_set(why, "vfcal.off is on the kernel's command line; boot without it");
	else if (loop->state.lockout.text[0])
		diag_set(why, "%s; 'vfcal apply' tries again", loop->state.lockout.text);
	else if (!now->running)
		diag_set(why, "vfcald is not running");
	else if (!loop_is_chosen(loop))
		diag_set(why, "%s; 'vfcal apply' lowers the voltages",
			 loop->state.choice ? "reverted" : "the mode is monitor");
	else
		diag_set(why, "waiting for %s",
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

static void word_warning(const struct loop *loop, struct diag *warning)
{
	const struct snapshot *now = &loop->now;

	if (loop->store_trouble.text[0])
		*warning = loop->store_trouble;
	else if (!now->running && now->status.plan.n_bands)
		diag_set(warning, "vfcald is not running; the plan ends with its lease");
	else if (now->surveyed && now->survey.outvoted)
		diag_set(warning, "TV sensor %d disagrees with the others, and is ignored",
			 __builtin_ctz(now->survey.outvoted));
	else if (loop->rail_was_late)
		diag_set(warning,
			 "the regulator is slower than it declares; the driver waits for it");
	else if (has_neighbour(now))
		diag_set(warning, "another consumer holds the rail at %.4g V or above",
			 now->sweep.points->voltage_v);
}

static void word_shortfall(const struct snapshot *now, struct diag *shortfall)
{
	int n_sound = now->advice.n_sound_at_stock, cap_khz = now->status.stock_cap_khz;
	char outcome[80] = "";

	if (cap_khz && now->applying)
		snprintf(outcome, sizeof(outcome), "; the plan %s there",
			 now->config.policy.above_stock ? "goes above stock" :
							  "caps the frequency");
	else if (cap_khz)
		snprintf(outcome, sizeof(outcome), "; capped at %g MHz", cap_khz / 1e3);
	if (now->surveyed && n_sound < now->domain.limits.n_opps)
		diag_set(shortfall,
			 "at its worst temperature the chip needs more than stock %s %g MHz%s",
			 n_sound ? "from" : "even at its lowest OPP,",
			 now->domain.khz[n_sound] / 1e3, outcome);
	else if (*outcome)
		diag_set(shortfall, "the chip needed more than stock when last measured%s",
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

static void update(struct loop *loop, struct diag *said, const struct diag *text, const char *kind,
		   const char *cleared_kind, const char *cleared)
{
	bool news = loop->now.running && differs(said->text, text->text);

	*said = *text;
	if (news && text->text[0])
		loop_tell(loop, kind, text->text);
	else if (news)
		loop_tell(loop, cleared_kind, cleared);
}

static double from_now_s(const struct loop *loop, double at_s)
{
	return at_s ? at_s - loop_now_s(loop) : NAN;
}

void loop_describe(struct loop *loop)
{
	struct diag why = {}, warning = {}, shortfall = {};
	struct snapshot *now = &loop->now;

	word_stock(loop, &why);
	word_warning(loop, &warning);
	word_shortfall(now, &shortfall);
	now->applying = loop_may_apply(loop);
	now->on_trial = loop->state.trial_boot[0];
	now->faulty = loop->fault.text[0] || (loop->state.lockout.text[0] && loop_is_chosen(loop) &&
					      snapshot_takes_plans(now));
	now->alarm = now->faulty || shortfall.text[0];
	now->since_s = -from_now_s(loop, loop->calibrated_s);
	now->next_s = now->running && now->domain.monitor != MONITOR_NONE ?
			      fmax(0, loop->due_s - loop_now_s(loop)) :
			      NAN;
	now->confirm_s = from_now_s(loop, loop->confirm_ends_s);

	update(loop, &now->shortfall, &shortfall, "alarm", "cleared", "stock is enough again");
	/* The driver leaves and enters the bands by itself, as often as the weather likes. */
	update(loop, &loop->told_why, now->status.plan.n_bands ? &(struct diag){} : &why,
	       now->faulty ? "fault" : "stock", "plan", "running on calibrated voltages");
	now->why_stock = why;
	update(loop, &now->warning, &warning, "warning", "cleared", "the warning has cleared");
}
