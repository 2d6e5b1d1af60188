// SPDX-License-Identifier: GPL-2.0-only
#include "trial.h"

#include "words.h"

void vfcal_trial_of_opp(struct vfcal_trial *trial, const struct vfcal_limits *limits, int opp,
			int uv, int ms)
{
	*trial = (struct vfcal_trial){ .ms = ms, .top = opp };
	for (int i = 0; i < limits->n_opps; i++)
		trial->uv[i] = i < opp ? vfcal_min(limits->stock_uv[i], uv) :
					 vfcal_max(limits->stock_uv[i], uv);
	trial->uv[opp] = uv;
}

const char *vfcal_trial_check(const struct vfcal_trial *trial, const struct vfcal_limits *limits)
{
	if (trial->ms < 1 || trial->ms > VFCAL_MAX_TRIAL_MS)
		return "a trial lasts from 1 ms to 10 minutes";
	if (trial->top < 0 || trial->top >= limits->n_opps)
		return "no OPP has that frequency";
	return vfcal_check_voltages(trial->uv, limits);
}

int vfcal_find_opp(const int *khz, int n_opps, int wanted_khz)
{
	while (n_opps && khz[n_opps - 1] != wanted_khz)
		n_opps--;
	return n_opps - 1;
}

static const char *take_opp(struct vfcal_trial *trial, const char **text,
			    const struct vfcal_limits *limits, const int *khz)
{
	int wanted_khz, uv, opp;

	if (!vfcal_take_number(text, &wanted_khz) || !vfcal_take_number(text, &uv))
		return "'opp' needs a frequency and a voltage";
	opp = vfcal_find_opp(khz, limits->n_opps, wanted_khz);
	if (opp < 0)
		return "no OPP has that frequency";
	vfcal_trial_of_opp(trial, limits, opp, uv, trial->ms);
	return NULL;
}

static const char *take_table(struct vfcal_trial *trial, const char **text, int n_opps,
			      const int *khz, int cap_khz)
{
	for (int i = 0; i < n_opps; i++) {
		if (!vfcal_take_number(text, &trial->uv[i]))
			return "'table' needs a voltage for each OPP";
		if (!cap_khz || khz[i] <= cap_khz)
			trial->top = i;
	}
	return NULL;
}

const char *vfcal_trial_parse(struct vfcal_trial *trial, const char *text,
			      const struct vfcal_limits *limits, const int *khz, int cap_khz)
{
	const char *wrong = "a trial is of an 'opp' or of a 'table'";

	memset(trial, 0, sizeof(*trial));
	if (!vfcal_take_word(&text, "ms") || !vfcal_take_number(&text, &trial->ms))
		return "a trial starts with 'ms MILLISECONDS'";
	if (vfcal_take_word(&text, "opp"))
		wrong = take_opp(trial, &text, limits, khz);
	else if (vfcal_take_word(&text, "table"))
		wrong = take_table(trial, &text, limits->n_opps, khz, cap_khz);
	if (wrong)
		return wrong;
	return vfcal_is_end(text) ? vfcal_trial_check(trial, limits) : "a trial ends with 'end'";
}

int vfcal_trial_throttled_ms(const struct vfcal_trial_record *record, long long now_ms)
{
	return (int)(record->throttled_ms + (record->throttled ? now_ms - record->noted_ms : 0));
}

void vfcal_trial_note_clock(struct vfcal_trial_record *record, int khz, long long now_ms)
{
	record->throttled_ms = vfcal_trial_throttled_ms(record, now_ms);
	record->noted_ms = now_ms;
	record->throttled = khz < record->held_khz;
}

int vfcal_trial_left_ms(const struct vfcal_trial_record *record, long long now_ms)
{
	return record->running && now_ms < record->ends_ms ? (int)(record->ends_ms - now_ms) : 0;
}

const char *vfcal_trial_state_name(const struct vfcal_trial_record *record)
{
	if (record->running)
		return "running";
	return record->cause == VFCAL_CAUSE_LEASE ? "expired" : vfcal_cause_name(record->cause);
}
