// SPDX-License-Identifier: GPL-2.0-only
#include "control/servo.h"

#include <math.h>

#define THERMOMETER_ERROR_C 3
/* The thermometer's error, the hysteresis, and a fast ramp while the driver reacts. */
#define BAND_SLACK_C (THERMOMETER_ERROR_C + VFCAL_HYSTERESIS_MC / 1e3 + 2)
/* Stock has its own margin, so it is trusted until this share of our guard no longer fits. */
#define GUARD_SHARE_AT_LIMIT 0.5

static double unseen_wear_v(const struct servo *servo)
{
	return SERVO_UNSEEN_WEAR_SHARE * wear_mean_v(&servo->survey->wear);
}

static int limit_uv(const struct servo *servo, int opp)
{
	const struct vfcal_limits *limits = &servo->domain->limits;

	return servo->policy->above_stock ? limits->ceiling_uv : limits->stock_uv[opp];
}

static int round_up_uv(const struct domain *domain, double v)
{
	int step_uv = domain->rail_step_uv > 0 ? domain->rail_step_uv : 1;
	int floor_uv = domain->limits.floor_uv;

	/* fmin() also turns a NAN into a voltage that the limit then decides. */
	return floor_uv + step_uv * (int)ceil((fmin(v, 100) * 1e6 - floor_uv) / step_uv - 1e-6);
}

/* Fills the parts up to the rounding, and returns their sum. */
static int wanted_uv(const struct servo *servo, const struct vfcal_band *band, int opp,
		     double parts_v[N_PARTS])
{
	struct need worst =
		survey_worst_need(servo->survey, opp, band->low_mc / 1e3 - BAND_SLACK_C,
				  band->high_mc / 1e3 + BAND_SLACK_C + servo->policy->hot_spot_c);
	double sum_v = 0;
	int uv;

	parts_v[PART_BAND] = worst.v - parts_v[PART_NEED];
	parts_v[PART_MODEL] = worst.guard_v;
	parts_v[PART_WEAR] = unseen_wear_v(servo) + servo->pace->next_wear_v;
	parts_v[PART_DROOP] = servo->policy->droop_mv / 1e3;
	parts_v[PART_RAIL] = -servo->survey->rail_error_v;
	for (int i = 0; i < PART_ROUNDING; i++)
		sum_v += parts_v[i];
	uv = round_up_uv(servo->domain, sum_v);
	parts_v[PART_ROUNDING] = uv / 1e6 - sum_v;
	return uv;
}

void servo_explain(const struct servo *servo, const struct vfcal_band *band, int opp,
		   double temperature_c, double parts_v[N_PARTS])
{
	parts_v[PART_NEED] = survey_need(servo->survey, opp, temperature_c).v;
	parts_v[PART_LIMIT] = (band->uv[opp] - wanted_uv(servo, band, opp, parts_v)) / 1e6;
}

static int larger(int a, int b)
{
	return a > b ? a : b;
}

static void fill_band(const struct servo *servo, struct vfcal_band *band)
{
	const struct domain *domain = servo->domain;
	/* The lot says nothing of what lies below its lowest voltage. */
	int least_uv = round_up_uv(domain, servo->survey->lowest_v - servo->survey->rail_error_v);

	for (int opp = 0; opp < domain->limits.n_opps; opp++) {
		double parts_v[N_PARTS] = {};
		int uv = larger(wanted_uv(servo, band, opp, parts_v), least_uv);

		if (uv > limit_uv(servo, opp))
			uv = limit_uv(servo, opp);
		band->uv[opp] = larger(uv, opp ? band->uv[opp - 1] : domain->limits.floor_uv);
	}
}

/* What the regulator must give, at the worst temperature, with @share of the guard. */
static double least_setting_v(const struct servo *servo, int opp, double share)
{
	const struct survey *survey = servo->survey;
	struct need worst = survey_worst_need(survey, opp, survey->low_c, survey->high_c);

	return worst.v + share * (worst.guard_v + unseen_wear_v(servo)) + servo->pace->next_wear_v +
	       servo->policy->droop_mv / 1e3 - survey->rail_error_v;
}

static int count_sound(const struct servo *servo, bool at_stock, unsigned int cap_khz)
{
	const struct domain *domain = servo->domain;
	int opp;

	for (opp = 0; opp < domain->limits.n_opps; opp++) {
		bool capped = cap_khz && (unsigned int)domain->khz[opp] > cap_khz;
		int uv = at_stock ? domain->limits.stock_uv[opp] : limit_uv(servo, opp);

		if (!(least_setting_v(servo, opp, capped ? 1 : GUARD_SHARE_AT_LIMIT) <= uv / 1e6))
			break;
	}
	return opp;
}

static unsigned int cap_for(const struct domain *domain, int n_sound)
{
	return n_sound == domain->limits.n_opps ? 0 : domain->khz[larger(n_sound - 1, 0)];
}

static void lay_bands(const struct servo *servo, bool stock_is_short, struct vfcal_plan *plan)
{
	/* Outside the bands is stock, which is no refuge for a chip that needs more. */
	double reach_c = stock_is_short ? BAND_SLACK_C : -THERMOMETER_ERROR_C;
	double low_c = fmax(servo->survey->low_c - reach_c, VFCAL_MIN_TEMP_MC / 1e3);
	double high_c = fmin(servo->survey->high_c + reach_c, VFCAL_MAX_TEMP_MC / 1e3);

	*plan = (struct vfcal_plan){ .lease_s = pace_lease_s(servo->pace) };
	if (high_c - low_c < 1)
		return;
	plan->n_bands = VFCAL_MAX_BANDS;
	for (int i = 0; i < plan->n_bands; i++) {
		struct vfcal_band *band = &plan->bands[i];

		band->low_mc = i ? band[-1].high_mc : (int)lround(1e3 * low_c);
		band->high_mc =
			(int)lround(1e3 * (low_c + (high_c - low_c) * (i + 1) / plan->n_bands));
		fill_band(servo, band);
	}
}

void servo_advise(const struct servo *servo, const struct vfcal_caps *caps, struct advice *advice)
{
	const struct domain *domain = servo->domain;

	advice->n_sound_at_stock = count_sound(servo, true, caps->stock_khz);
	advice->caps.stock_khz = cap_for(domain, advice->n_sound_at_stock);
	advice->caps.khz = cap_for(domain, count_sound(servo, false, caps->khz));
	advice->margin_v = INFINITY;
	for (int opp = 0; opp < domain->limits.n_opps; opp++)
		advice->margin_v = fmin(advice->margin_v, domain->limits.stock_uv[opp] / 1e6 -
								  least_setting_v(servo, opp, 0));
	lay_bands(servo, servo->policy->above_stock && advice->caps.stock_khz, &advice->goal);
}

static const int *band_uv(const struct vfcal_plan *plan, int band,
			  const struct vfcal_limits *limits)
{
	return band < plan->n_bands ? plan->bands[band].uv : limits->stock_uv;
}

bool servo_approach(const struct vfcal_plan *goal, const struct vfcal_plan *present,
		    const struct vfcal_limits *limits, struct vfcal_plan *next)
{
	bool there = true;

	*next = *goal;
	for (int band = 0; band < goal->n_bands; band++) {
		const int *now_uv = band_uv(present, band, limits);
		int *uv = next->bands[band].uv;

		for (int opp = 0; opp < limits->n_opps; opp++) {
			uv[opp] = larger(uv[opp], now_uv[opp] - SERVO_STEP_DOWN_UV);
			uv[opp] = larger(uv[opp], opp ? uv[opp - 1] : 0);
			there &= uv[opp] == goal->bands[band].uv[opp];
		}
	}
	return there;
}

bool servo_lowers(const struct vfcal_plan *plan, const struct vfcal_plan *than,
		  const struct vfcal_limits *limits)
{
	for (int band = 0; band < plan->n_bands; band++)
		for (int opp = 0; opp < limits->n_opps; opp++)
			if (plan->bands[band].uv[opp] < band_uv(than, band, limits)[opp])
				return true;
	return false;
}
