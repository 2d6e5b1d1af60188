// SPDX-License-Identifier: GPL-2.0-only
/*
 * The driver has few bands, and a guard that grows by the degree. So each degree gets its own
 * voltages first, and neighbours are then merged where that costs least.
 */
#include "control/fade-plan.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/*
 * The hysteresis, and a fast ramp while the driver reacts. The thermometer's own error was there in
 * the trials too, as was the hot spot of a full load.
 */
#define SLACK_C 2
#define N_DEGREES (FADE_HIGH_C - FADE_LOW_C)
/* Bands are narrowest within about this of the newest tuning's temperature. */
#define LIKELY_WITHIN_C 30
#define FIRST_LEASE_S 3600

static double fixed_guard_v(const struct fade_planner *planner)
{
	return planner->policy->droop_mv / 1e3 + planner->more_guard_v;
}

static int limited_uv(const struct fade_planner *planner, int opp, double v)
{
	const struct vfcal_limits *limits = &planner->domain->limits;
	int uv = servo_round_up_uv(planner->domain, opp, fmax(v, limits->floor_uv / 1e6));

	return vfcal_min(uv, limits->stock_uv[opp]);
}

/* What is enough for an OPP is enough for a slower one. */
static void make_rising(struct vfcal_band *band, int n_opps)
{
	for (int opp = n_opps - 2; opp >= 0; opp--)
		band->uv[opp] = vfcal_min(band->uv[opp], band->uv[opp + 1]);
}

static double worst_v(const struct fade_curve *curve, const struct vfcal_band *band)
{
	int low_c = vfcal_max(FADE_LOW_C, (int)floor(band->low_mc / 1e3)) - SLACK_C;
	int high_c = vfcal_min(FADE_HIGH_C, (int)ceil(band->high_mc / 1e3)) + SLACK_C;
	double v = 0;

	for (int c = low_c; c <= high_c; c++)
		v = fmax(v, fade_sum_v(fade_curve_at(curve, c)));
	return v;
}

static void init_curve(struct fade_curve *curve, const struct fade_planner *planner, int opp)
{
	fade_curve_init(curve, planner->fade, planner->policy, opp, planner->ahead_s);
}

void fade_fill_band(const struct fade_planner *planner, struct vfcal_band *band)
{
	for (int opp = 0; opp < planner->domain->limits.n_opps; opp++) {
		struct fade_curve curve;

		init_curve(&curve, planner, opp);
		band->uv[opp] = limited_uv(planner, opp,
					   worst_v(&curve, band) + fixed_guard_v(planner));
	}
	make_rising(band, planner->domain->limits.n_opps);
}

/* As fade_fill_band() on each of @degrees, with each temperature worked out once. */
static void fill_degrees(const struct fade_planner *planner, int opp, struct vfcal_band *degrees)
{
	int uv[N_DEGREES + 1 + 2 * SLACK_C];
	struct fade_curve curve;

	init_curve(&curve, planner, opp);
	for (int i = 0; i < (int)ARRAY_SIZE(uv); i++)
		uv[i] = limited_uv(planner, opp,
				   fade_sum_v(fade_curve_at(&curve, FADE_LOW_C - SLACK_C + i)) +
					   fixed_guard_v(planner));
	for (int i = 0; i < N_DEGREES; i++)
		for (int j = i; j <= i + 1 + 2 * SLACK_C; j++)
			degrees[i].uv[opp] = vfcal_max(degrees[i].uv[opp], uv[j]);
}

struct layout_work {
	struct vfcal_band bands[N_DEGREES];
	double weights[N_DEGREES]; /* how much of its time a chip may spend in each */
	int n, n_opps;
};

/* Of giving a band and the one before it the higher of their voltages. */
static double merge_cost(const struct layout_work *work, int at)
{
	double cost = 0;

	for (int opp = 0; opp < work->n_opps; opp++) {
		int rise_uv = work->bands[at].uv[opp] - work->bands[at - 1].uv[opp];

		cost += abs(rise_uv) * work->weights[rise_uv > 0 ? at - 1 : at];
	}
	return cost;
}

static void merge(struct layout_work *work, int at)
{
	struct vfcal_band *kept = &work->bands[at - 1];

	kept->high_mc = work->bands[at].high_mc;
	for (int opp = 0; opp < work->n_opps; opp++)
		kept->uv[opp] = vfcal_max(kept->uv[opp], work->bands[at].uv[opp]);
	work->weights[at - 1] += work->weights[at];
	work->n--;
	for (int i = at; i < work->n; i++) {
		work->bands[i] = work->bands[i + 1];
		work->weights[i] = work->weights[i + 1];
	}
}

static void merge_down(struct layout_work *work)
{
	for (int at = work->n - 1; at > 0; at--)
		if (!merge_cost(work, at))
			merge(work, at);
	while (work->n > VFCAL_MAX_BANDS) {
		double least = INFINITY;
		int cheapest = 1;

		for (int at = 1; at < work->n; at++) {
			double cost = merge_cost(work, at);

			if (cost < least) {
				least = cost;
				cheapest = at;
			}
		}
		merge(work, cheapest);
	}
}

static void lay_bands(const struct fade_planner *planner, double likely_c, struct vfcal_plan *plan)
{
	struct layout_work *work = xcalloc(1, sizeof(*work));

	work->n = N_DEGREES;
	work->n_opps = planner->domain->limits.n_opps;
	for (int opp = 0; opp < work->n_opps; opp++)
		fill_degrees(planner, opp, work->bands);
	for (int i = 0; i < N_DEGREES; i++) {
		double apart = (FADE_LOW_C + i - likely_c) / LIKELY_WITHIN_C;

		work->bands[i].low_mc = 1000 * (FADE_LOW_C + i);
		work->bands[i].high_mc = work->bands[i].low_mc + 1000;
		work->weights[i] = 1 / (1 + apart * apart);
		make_rising(&work->bands[i], work->n_opps);
	}
	merge_down(work);
	for (plan->n_bands = 0; plan->n_bands < work->n; plan->n_bands++)
		plan->bands[plan->n_bands] = work->bands[plan->n_bands];
	free(work);
}

void fade_plan(const struct fade_planner *planner, int cap_khz, struct vfcal_plan *plan)
{
	double tuned_c = planner->fade->at[planner->fade->n - 1].passes[0].temperature_c;

	*plan = (struct vfcal_plan){ (int)planner->ahead_s,
				     1,
				     { { VFCAL_MIN_TEMP_MC, VFCAL_MAX_TEMP_MC } } };
	/* Only a plan of that one band runs with no thermometer. */
	if (isnan(tuned_c))
		fade_fill_band(planner, plan->bands);
	else
		lay_bands(planner, tuned_c, plan);
	for (int i = 0; i < plan->n_bands; i++)
		plan->bands[i].cap_khz = cap_khz;
}

void fade_lifetime(const struct fade_planner *planner, struct lifetime *life)
{
	struct vfcal_band band = { (int)floor(1e3 * life->low_c), (int)ceil(1e3 * life->high_c) };
	const struct faded_tuning *newest = &planner->fade->at[planner->fade->n - 1];
	int n_opps = planner->domain->limits.n_opps;
	struct fade_planner whole = *planner;

	if (isnan(life->wear_v) && wear_law_known(&life->law))
		life->wear_v = wear_law_most_v(&life->law, newest->age_s / SECONDS_PER_YEAR,
					       life->years);
	whole.ahead_s = isnan(life->wear_v) ? life->years * SECONDS_PER_YEAR : 0;
	if (isnan(life->wear_v))
		life->wear_v = fade_wear_v(whole.fade, whole.policy, n_opps - 1, whole.ahead_s) -
			       fade_wear_v(whole.fade, whole.policy, n_opps - 1, 0);
	else
		whole.more_guard_v += life->wear_v;
	fade_fill_band(&whole, &band);
	life->n_safe = n_opps;
	for (int opp = 0; opp < n_opps; opp++)
		life->uv[opp] = band.uv[opp];
}

void fade_explain(const struct fade_planner *planner, const struct vfcal_band *band, int opp,
		  double temperature_c, double parts_v[N_PARTS])
{
	struct fade_curve curve;
	struct fade_parts parts;
	double sum_v, rounded_v;

	for (int i = 0; i < N_PARTS; i++)
		parts_v[i] = 0;
	init_curve(&curve, planner, opp);
	if (!curve.n) {
		parts_v[PART_NEED] = band->uv[opp] / 1e6;
		return;
	}
	parts = fade_curve_at(&curve, temperature_c);
	sum_v = worst_v(&curve, band) + fixed_guard_v(planner);
	rounded_v = servo_round_up_uv(planner->domain, opp, sum_v) / 1e6;
	parts_v[PART_NEED] = parts.passed_v;
	parts_v[PART_MODEL] = parts.miss_v + planner->more_guard_v;
	parts_v[PART_WEAR] = parts.wear_v;
	parts_v[PART_DROOP] = planner->policy->droop_mv / 1e3;
	parts_v[PART_BAND] = sum_v - fixed_guard_v(planner) - fade_sum_v(parts) +
			     parts.temperature_v;
	parts_v[PART_ROUNDING] = rounded_v - sum_v;
	parts_v[PART_LIMIT] = band->uv[opp] / 1e6 - rounded_v;
}

static int uv_at(const struct fade_planner *planner, int opp, double temperature_c)
{
	int mc = isnan(temperature_c) ? 0 : (int)lround(1e3 * temperature_c);
	struct vfcal_band band = { mc, mc + 1 };

	fade_fill_band(planner, &band);
	return band.uv[opp];
}

double fade_retune_gain_v(const struct fade_planner *planner, const struct vfcal_band *band,
			  int opp, double temperature_c)
{
	struct fade fresh = *planner->fade;
	struct fade_planner then = *planner;
	struct faded_tuning *newest = &fresh.at[fresh.n - 1];

	newest->age_s += newest->since_s;
	newest->since_s = 0;
	newest->ring_drift_v = NAN;
	for (int i = 0; i < planner->domain->limits.n_opps; i++)
		newest->passes[i].temperature_c = temperature_c;
	then.fade = &fresh;
	return vfcal_max(0, band->uv[opp] - uv_at(&then, opp, temperature_c)) / 1e6;
}

int fade_fresh_uv(const struct tunings *tunings, const struct domain *domain,
		  const struct policy *policy, int opp)
{
	struct fade fade;
	const struct fade_planner planner = { domain, policy, &fade, FIRST_LEASE_S };

	if (!tunings->n)
		return domain->limits.stock_uv[opp];
	fade_init(&fade, tunings, policy);
	return uv_at(&planner, opp, fade.at[fade.n - 1].passes[opp].temperature_c);
}
