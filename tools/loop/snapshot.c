// SPDX-License-Identifier: GPL-2.0-only
#include "loop/snapshot.h"

#include <errno.h>
#include <math.h>

int snapshot_check_measures(const struct snapshot *snapshot, struct message *msg)
{
	if (snapshot->domain.monitor == MONITOR_NONE)
		return message_fail(
			msg, -EOPNOTSUPP,
			"this domain has no monitor, so nothing measures what the chip needs");
	return 0;
}

int snapshot_check_calibrates(const struct snapshot *snapshot, struct message *msg)
{
	const struct domain *domain = &snapshot->domain;

	if (domain->monitor == MONITOR_RINGS)
		return message_fail(
			msg, -EOPNOTSUPP,
			"its rings can only be read: a ring is not Fmax, so it gives no safe voltage");
	if (domain->monitor == MONITOR_NONE)
		return snapshot_check_measures(snapshot, msg);
	if (!domain_has_fuses(domain) && !(snapshot->has_profile && domain_has_self_test(domain)))
		return message_fail(
			msg, -EOPNOTSUPP,
			"the block has no fuses, so its wear cannot be told from its speed when new");
	if (!domain_has_self_test(domain) && !domain->layout.n_paths)
		return message_fail(
			msg, -EOPNOTSUPP,
			"the block has neither a path ring nor a self-test, so nothing sees the logic wear");
	return 0;
}

int snapshot_check_takes_plans(const struct snapshot *snapshot, struct message *msg)
{
	const char *refusal = snapshot->status.refusal.text;
	struct message lack;

	if (!snapshot->steerable)
		return message_fail(msg, -EOPNOTSUPP, "%s",
				    *refusal ? refusal : "this board can only be read");
	if (snapshot->tuned || !snapshot_check_calibrates(snapshot, &lack))
		return 0;
	return message_fail(msg, -EOPNOTSUPP, "%s; 'vfcal tune' finds lower voltages by trial",
			    lack.text);
}

struct servo snapshot_servo(const struct snapshot *snapshot)
{
	return (struct servo){ &snapshot->domain, &snapshot->config.policy, &snapshot->vmin,
			       &snapshot->schedule, snapshot->trial_guard_v };
}

struct fade_planner snapshot_planner(const struct snapshot *snapshot)
{
	return (struct fade_planner){ &snapshot->domain, &snapshot->config.policy, &snapshot->fade,
				      schedule_lease_s(&snapshot->schedule),
				      snapshot->trial_guard_v };
}

const struct vfcal_band *snapshot_band(const struct snapshot *snapshot)
{
	const struct vfcal_plan *goal = &snapshot->advice.goal;
	double mc = 1e3 * snapshot->status.temperature_c;

	/* This band needs no thermometer. */
	if (snapshot->fade.n && goal->bands->low_mc == VFCAL_MIN_TEMP_MC)
		return goal->bands;
	for (int i = 0; snapshot_has_goal(snapshot) && i < goal->n_bands; i++)
		if (mc >= goal->bands[i].low_mc && mc < goal->bands[i].high_mc)
			return &goal->bands[i];
	return NULL;
}

void snapshot_explain(const struct snapshot *snapshot, int opp, double parts_v[N_PARTS])
{
	const struct fade_planner planner = snapshot_planner(snapshot);
	const struct servo servo = snapshot_servo(snapshot);
	const struct vfcal_band *band = snapshot_band(snapshot);

	if (snapshot->fade.n)
		fade_explain(&planner, band, opp, snapshot->status.temperature_c, parts_v);
	else
		servo_explain(&servo, band, opp, snapshot->status.temperature_c, parts_v);
}

double snapshot_retune_gain_v(const struct snapshot *snapshot, int opp)
{
	const struct fade_planner planner = snapshot_planner(snapshot);
	const struct vfcal_band *band = snapshot_band(snapshot);

	if (!band || !snapshot->fade.n)
		return NAN;
	return fade_retune_gain_v(&planner, band, opp, snapshot->status.temperature_c);
}

double snapshot_mean_retune_gain_v(const struct snapshot *snapshot)
{
	int n = snapshot->domain.limits.n_opps;
	double sum_v = 0;

	for (int opp = 0; opp < n; opp++)
		sum_v += snapshot_retune_gain_v(snapshot, opp);
	return n ? sum_v / n : NAN;
}

double snapshot_tuned_s(const struct snapshot *snapshot)
{
	return snapshot->fade.n ? snapshot->fade.at[snapshot->fade.n - 1].since_s : NAN;
}

double snapshot_saved(const struct snapshot *snapshot, int opp, int uv)
{
	return 1 - pow((double)uv / snapshot->domain.limits.stock_uv[opp], 2);
}

double snapshot_mean_saved(const struct snapshot *snapshot)
{
	int n = snapshot->domain.limits.n_opps;
	double sum = 0;

	for (int opp = 0; opp < n; opp++)
		sum += snapshot_saved(snapshot, opp, snapshot->status.target_uv[opp]);
	return snapshot_takes_plans(snapshot) ? sum / n : NAN;
}

double snapshot_aging_ps(const struct snapshot *snapshot)
{
	if (!snapshot->has_vmin)
		return NAN;
	return snapshot->vmin.corrected_ps - snapshot->domain.fuses.values[VALUE_DELAY];
}

const char *snapshot_state(const struct snapshot *snapshot)
{
	if (!snapshot->steerable)
		return "read-only";
	return snapshot->status.in_band ? "plan" : "stock";
}
