// SPDX-License-Identifier: GPL-2.0-only
#include "control/servo.h"

#include <math.h>

#define THERMOMETER_ERROR_C 3
/* The thermometer's error, the hysteresis, and a fast ramp while the driver reacts. */
#define BAND_SLACK_C (THERMOMETER_ERROR_C + VFCAL_HYSTERESIS_MC / 1e3 + 2)
/* The instruments may show only 70 % of the logic's wear. */
#define UNSEEN_WEAR_SHARE (1 / 0.7 - 1)
/* With no self-test, nothing runs the logic's own paths. */
#define UNTESTED_WEAR_SHARE 0.6
/* Of the guard band, this share must still fit beside the whole of that wear. */
#define USUAL_ERROR_SHARE 0.4
/* The lot is new, so its errors leave out that of carrying wear to other conditions. */
#define LEAST_USUAL_ERROR_V 0.0045
#define GUARD_SHARE_AT_LIMIT (1.0 / 3)

/*
 * Stock has its own margin, so it is trusted until not even a share of the model's guard fits.
 * Wear that no instrument shows is only feared, and is no ground for a cap.
 */
enum guard_extent { LEAST_GUARD, WHOLE_GUARD };

double servo_unseen_wear_v(const struct vmin_table *vmin)
{
	return (vmin->lacks_self_test ? UNTESTED_WEAR_SHARE : UNSEEN_WEAR_SHARE) *
	       wear_mean_v(&vmin->wear);
}

/*
 * The model's error and unseen wear are independent, so both are seldom at their worst. Yet the
 * unseen wear must fit whole, beside an error of usual size.
 */
static double whole_guard_v(const struct servo *servo, struct need need)
{
	double usual_v = fmax(USUAL_ERROR_SHARE * need.guard_v, LEAST_USUAL_ERROR_V);

	return fmax(need.guard_v, usual_v + need.wear_gain * servo_unseen_wear_v(servo->vmin));
}

static int larger(int a, int b)
{
	return a > b ? a : b;
}

/* The least voltage from @uv up that @opp can have: one of the regulator's, or its stock. */
static int settable_uv(const struct vfcal_limits *limits, int opp, int uv)
{
	int up_uv = vfcal_round_up_uv(&limits->voltages, uv), stock_uv = limits->stock_uv[opp];

	return uv <= stock_uv && stock_uv < up_uv ? stock_uv : up_uv;
}

int servo_round_up_uv(const struct domain *domain, int opp, double v)
{
	/* fmin() also turns a NAN into a voltage that the limit then decides. */
	return settable_uv(&domain->limits, opp, (int)ceil(fmin(v, 100) * 1e6 - 1e-3));
}

struct range {
	double low_c, high_c;
};

/* Where the logic may be while the driver is in @band. */
static struct range band_range(const struct servo *servo, const struct vfcal_band *band)
{
	return (struct range){ band->low_mc / 1e3 - BAND_SLACK_C,
			       band->high_mc / 1e3 + BAND_SLACK_C + servo->policy->hot_spot_c };
}

/* Fills the parts up to the rounding, and returns their sum. */
static int wanted_uv(const struct servo *servo, const struct vfcal_band *band, int opp,
		     double parts_v[N_PARTS])
{
	struct range range = band_range(servo, band);
	struct need worst = vmin_worst_need(servo->vmin, opp, range.low_c, range.high_c);
	double sum_v = 0;
	int uv;

	parts_v[PART_BAND] = worst.v - parts_v[PART_NEED];
	parts_v[PART_MODEL] = worst.guard_v + worst.doubt_v + servo->trial_guard_v;
	parts_v[PART_WEAR] = whole_guard_v(servo, worst) - worst.guard_v +
			     servo->schedule->next_wear_v;
	parts_v[PART_DROOP] = servo->policy->droop_mv / 1e3;
	parts_v[PART_RAIL] = -servo->vmin->rail_error_v;
	for (int i = 0; i < PART_ROUNDING; i++)
		sum_v += parts_v[i];
	uv = servo_round_up_uv(servo->domain, opp, sum_v);
	parts_v[PART_ROUNDING] = uv / 1e6 - sum_v;
	return uv;
}

void servo_explain(const struct servo *servo, const struct vfcal_band *band, int opp,
		   double temperature_c, double parts_v[N_PARTS])
{
	parts_v[PART_NEED] = vmin_need(servo->vmin, opp, temperature_c).v;
	parts_v[PART_LIMIT] = (band->uv[opp] - wanted_uv(servo, band, opp, parts_v)) / 1e6;
}

/* What the regulator must give to meet @need, with no guard for its error. */
static double bare_setting_v(const struct servo *servo, struct need need)
{
	return need.v + servo->schedule->next_wear_v + servo->policy->droop_mv / 1e3 -
	       servo->vmin->rail_error_v;
}

/*
 * The same within @range, with some guard. This decides whether stock is too little, so
 * doubt about the lot counts in the chip's favour, as does a need that was found below its range.
 */
static double least_setting_v(const struct servo *servo, int opp, struct range range,
			      enum guard_extent extent)
{
	struct need worst = vmin_worst_need(servo->vmin, opp, range.low_c, range.high_c);
	/* A plan for a whole life counts the wear to come in both the schedule and the table. */
	double as_new_v = worst.v + servo->schedule->next_wear_v - wear_mean_v(&servo->vmin->wear);
	double below_lot_v = vmin_range(servo->vmin, range.low_c, range.high_c).low_v - as_new_v;
	double guard_v = extent == WHOLE_GUARD ? whole_guard_v(servo, worst) :
						 GUARD_SHARE_AT_LIMIT * worst.guard_v;

	return bare_setting_v(servo, worst) + guard_v - worst.doubt_v - fmax(0, below_lot_v);
}

/* How many OPPs, from the lowest, @uv can run with that much guard. */
static int count_safe(const struct servo *servo, const int *uv, struct range range,
		      enum guard_extent extent)
{
	int opp = 0;

	while (opp < servo->domain->limits.n_opps &&
	       least_setting_v(servo, opp, range, extent) <= uv[opp] / 1e6)
		opp++;
	return opp;
}

/* A cap loosens only as far as the whole guard fits, at the OPPs below it too. */
static int count_safe_at_stock(const struct servo *servo, struct range range, int cap_khz)
{
	const struct domain *domain = servo->domain;
	int n = count_safe(servo, domain->limits.stock_uv, range, LEAST_GUARD);
	int n_proven = count_safe(servo, domain->limits.stock_uv, range, WHOLE_GUARD);

	while (cap_khz && n > n_proven && domain->khz[n - 1] > cap_khz)
		n--;
	return n;
}

static int cap_for(const struct domain *domain, int n_safe)
{
	return n_safe == domain->limits.n_opps ? 0 : domain->khz[larger(n_safe - 1, 0)];
}

/* Only the chip's own need takes a voltage above stock. */
static int limit_uv(const struct servo *servo, int opp, struct range range)
{
	const struct vfcal_limits *limits = &servo->domain->limits;
	int stock_uv = limits->stock_uv[opp];

	if (!servo->policy->above_stock ||
	    least_setting_v(servo, opp, range, WHOLE_GUARD) <= stock_uv / 1e6)
		return stock_uv;
	return larger(stock_uv, vfcal_round_down_uv(&limits->voltages, limits->ceiling_uv));
}

/* The lot says nothing of a voltage at which it was not measured, so none replaces stock. */
static int within_lot_uv(const struct servo *servo, int opp, struct range range, int uv)
{
	struct voltage_range lot = vmin_range(servo->vmin, range.low_c, range.high_c);
	double rail_error_v = servo->vmin->rail_error_v;
	int stock_uv = servo->domain->limits.stock_uv[opp];

	if (uv >= stock_uv)
		return uv;
	uv = larger(uv, servo_round_up_uv(servo->domain, opp, lot.low_v - rail_error_v));
	return uv > stock_uv || uv / 1e6 + rail_error_v > lot.high_v ? stock_uv : uv;
}

int servo_fill_band(const struct servo *servo, struct vfcal_band *band)
{
	const struct domain *domain = servo->domain;
	const struct vmin_table *vmin = servo->vmin;
	struct range range = band_range(servo, band);
	bool limited = false;
	int n_safe;

	for (int opp = 0; opp < domain->limits.n_opps; opp++) {
		double parts_v[N_PARTS] = {};
		int uv = within_lot_uv(servo, opp, range, wanted_uv(servo, band, opp, parts_v));

		if (uv > domain->limits.stock_uv[opp] && uv > limit_uv(servo, opp, range)) {
			uv = limit_uv(servo, opp, range);
			limited = true;
		}
		uv = larger(uv, opp ? band->uv[opp - 1] : domain->limits.floor_uv);
		band->uv[opp] = settable_uv(&domain->limits, opp, uv);
	}
	/* Not even stock is meant to hold outside the lot's range. */
	range = (struct range){ fmax(range.low_c, vmin->low_c), fmin(range.high_c, vmin->high_c) };
	n_safe = limited ? count_safe(servo, band->uv, range, LEAST_GUARD) : domain->limits.n_opps;
	band->cap_khz = cap_for(domain, n_safe);
	return n_safe;
}

static void lay_bands(const struct servo *servo, bool stock_is_short, struct vfcal_plan *plan)
{
	/* Outside the bands the voltages are stock, which is too low for a chip that needs more. */
	double reach_c = stock_is_short ? BAND_SLACK_C : -THERMOMETER_ERROR_C;
	double low_c = fmax(servo->vmin->low_c - reach_c, VFCAL_MIN_TEMP_MC / 1e3);
	double high_c = fmin(servo->vmin->high_c + reach_c, VFCAL_MAX_TEMP_MC / 1e3);

	*plan = (struct vfcal_plan){ .lease_s = schedule_lease_s(servo->schedule) };
	if (high_c - low_c < 1)
		return;
	plan->n_bands = VFCAL_MAX_BANDS;
	for (int i = 0; i < plan->n_bands; i++) {
		struct vfcal_band *band = &plan->bands[i];

		band->low_mc = i ? band[-1].high_mc : (int)lround(1e3 * low_c);
		band->high_mc =
			(int)lround(1e3 * (low_c + (high_c - low_c) * (i + 1) / plan->n_bands));
		servo_fill_band(servo, band);
	}
}

void servo_advise(const struct servo *servo, int stock_cap_khz, struct advice *advice)
{
	const struct range all = { servo->vmin->low_c, servo->vmin->high_c };
	const struct vfcal_limits *limits = &servo->domain->limits;

	advice->n_safe_at_stock = count_safe_at_stock(servo, all, stock_cap_khz);
	advice->stock_cap_khz = cap_for(servo->domain, advice->n_safe_at_stock);
	advice->margin_v = limits->n_opps ? INFINITY : NAN;
	for (int opp = 0; opp < limits->n_opps; opp++) {
		struct need worst = vmin_worst_need(servo->vmin, opp, all.low_c, all.high_c);

		advice->margin_v = fmin(advice->margin_v,
					limits->stock_uv[opp] / 1e6 - bare_setting_v(servo, worst));
	}
	lay_bands(servo, servo->policy->above_stock && advice->stock_cap_khz, &advice->goal);
}

static const int *band_uv(const struct vfcal_plan *plan, int band,
			  const struct vfcal_limits *limits)
{
	return band < plan->n_bands ? plan->bands[band].uv : limits->stock_uv;
}

/* Across a gap in the regulator's range, one step has to be a longer one. */
static int step_down_uv(const struct vfcal_limits *limits, int opp, int from_uv)
{
	int uv = settable_uv(limits, opp, from_uv - SERVO_STEP_DOWN_UV);

	return uv < from_uv ? uv : vfcal_round_down_uv(&limits->voltages, from_uv - 1);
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
			uv[opp] = larger(uv[opp], step_down_uv(limits, opp, now_uv[opp]));
			uv[opp] = settable_uv(limits, opp, larger(uv[opp], opp ? uv[opp - 1] : 0));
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
