// SPDX-License-Identifier: GPL-2.0-only
#include "loop/snapshot.h"

#include <errno.h>
#include <math.h>

int snapshot_check_measures(const struct snapshot *snapshot, struct diag *diag)
{
	if (snapshot->domain.monitor == MONITOR_NONE)
		return diag_fail(
			diag, -EOPNOTSUPP,
			"this domain has no monitor, so nothing measures what the chip needs");
	return 0;
}

int snapshot_check_calibrates(const struct snapshot *snapshot, struct diag *diag)
{
	const struct domain *domain = &snapshot->domain;

	if (domain->monitor == MONITOR_RINGS)
		return diag_fail(
			diag, -EOPNOTSUPP,
			"its rings can only be read: a ring is not Fmax, so it gives no safe voltage");
	if (domain->monitor == MONITOR_NONE)
		return snapshot_check_measures(snapshot, diag);
	if (!domain_has_fuses(domain))
		return diag_fail(
			diag, -EOPNOTSUPP,
			"the block has no fuses, so its wear cannot be told from its speed when new");
	if (!domain_has_self_test(domain) && !domain->layout.n_paths)
		return diag_fail(
			diag, -EOPNOTSUPP,
			"the block has neither a path ring nor a self-test, so nothing sees the logic wear");
	return 0;
}

int snapshot_check_takes_plans(const struct snapshot *snapshot, struct diag *diag)
{
	const char *refusal = snapshot->status.refusal.text;

	if (!snapshot->steerable)
		return diag_fail(diag, -EOPNOTSUPP, "%s",
				 *refusal ? refusal : "this board can only be read");
	return snapshot_check_calibrates(snapshot, diag);
}

struct servo snapshot_servo(const struct snapshot *snapshot)
{
	return (struct servo){ &snapshot->domain, &snapshot->config.policy, &snapshot->survey,
			       &snapshot->pace };
}

const struct vfcal_band *snapshot_band(const struct snapshot *snapshot)
{
	const struct vfcal_plan *goal = &snapshot->advice.goal;
	double mc = 1e3 * snapshot->status.temperature_c;

	for (int i = 0; snapshot->surveyed && i < goal->n_bands; i++)
		if (mc >= goal->bands[i].low_mc && mc < goal->bands[i].high_mc)
			return &goal->bands[i];
	return NULL;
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
	if (!snapshot->surveyed)
		return NAN;
	return snapshot->survey.corrected_ps - snapshot->domain.fuses.values[VALUE_DELAY];
}

const char *snapshot_state(const struct snapshot *snapshot)
{
	if (!snapshot->steerable)
		return "read-only";
	return snapshot->status.in_band ? "plan" : "stock";
}
