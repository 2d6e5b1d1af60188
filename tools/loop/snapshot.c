// SPDX-License-Identifier: GPL-2.0-only
#include "loop/snapshot.h"

#include <math.h>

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
	return snapshot->steerable ? sum / n : NAN;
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
