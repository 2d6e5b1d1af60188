// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/vmin.h"

#include <errno.h>
#include <math.h>

#include "model/fmax/corrected-delay.h"
#include "model/fmax/steering.h"
#include "model/fmax/sweep-evidence.h"

/* Enough for each round temperature, and few enough for a small board's memory. */
#define KEPT_FITS 16
/* A need that is found past the lot's voltages may be off by this share of the distance. */
#define EXTRAPOLATION_SHARE 0.25
/* Where the lot covers no voltage at all. */
#define WHOLE_DOUBT_V 0.3
/* With this much doubt, the lot cannot tell a faulty instrument from its own errors. */
#define COARSE_DOUBT_V 0.003
/* Wear from before a baseline that no instrument shows, as a share of the voltage. */
#define EARLIER_WEAR_SHARE 0.01

double vmin_knot_c(const struct vmin_table *vmin, int knot)
{
	return vmin->low_c + (vmin->high_c - vmin->low_c) * knot / (VMIN_KNOTS - 1);
}

/* This comes before any sweep, so that another design's profile is not taken for a faulty ring. */
static enum lot_match match_fuses(const struct profile *profile, const struct sample *fuses)
{
	struct reading_key keys[MAX_INSTRUMENTS];
	double logs[MAX_INSTRUMENTS];
	struct evidence evidence = { profile->layout.n_paths + 1, keys, logs };

	for (size_t i = 0; i < evidence.n; i++) {
		keys[i] = (struct reading_key){ i ? layout_path(i - 1) : VALUE_FMAX,
						fuses->voltage_v, fuses->temperature_c };
		logs[i] = log(fuses->values[keys[i].value]);
	}
	return estimator_match(profile, &evidence);
}

void vmin_estimator_init(struct vmin_estimator *lot, const struct profile *profile,
			 const struct domain *domain)
{
	struct message why_not;

	*lot = (struct vmin_estimator){ profile, estimator_new(profile, KEPT_FITS) };
	/* vmin_estimate() will say why not. */
	if (!sweep_fit_check_profile(profile, domain, &why_not) && domain_has_fuses(domain))
		lot->fuses_match = match_fuses(profile, &domain->fuses);
}

void vmin_estimator_free(struct vmin_estimator *lot)
{
	estimator_free(lot->estimator);
	*lot = (struct vmin_estimator){};
}

double vmin_wear_v(const struct profile *profile, double rise_v, double voltage_v,
		   double temperature_c)
{
	return threshold_rise_as_supply_v(rise_v, voltage_v,
					  profile_per_v(profile, VALUE_FMAX, voltage_v,
							temperature_c));
}

/* Boards say nothing of what lies below their floor. */
static struct need at_least_floor(struct need need, const struct profile *profile)
{
	double floor_v = axis_low(&profile->grid.voltage_v);

	if (!profile_is_tuned(profile) || need.v >= floor_v)
		return need;
	return (struct need){ floor_v, fmax(0, need.v + need.guard_v + need.doubt_v - floor_v) };
}

static double extrapolation_doubt_v(struct voltage_range range, double need_v)
{
	if (range.low_v > range.high_v)
		return WHOLE_DOUBT_V;
	return EXTRAPOLATION_SHARE * fabs(need_v - fmax(range.low_v, fmin(need_v, range.high_v)));
}

void vmin_take_table(struct vmin_table *vmin, const struct fmax_table *table,
		     const struct domain *domain, double doubt_v)
{
	const struct profile *profile = table->profile;
	double wear_v = wear_mean_v(&vmin->wear);

	vmin->low_c = axis_low(&profile->grid.temperature_c);
	vmin->high_c = axis_high(&profile->grid.temperature_c);
	for (int knot = 0; knot < VMIN_KNOTS - 1; knot++)
		vmin->ranges[knot] = profile_range(profile, VALUE_FMAX, vmin_knot_c(vmin, knot),
						   vmin_knot_c(vmin, knot + 1));
	for (int knot = 0; knot < VMIN_KNOTS; knot++) {
		double at_c = vmin_knot_c(vmin, knot);
		struct voltage_range range = profile_range(profile, VALUE_FMAX, at_c, at_c);

		for (int opp = 0; opp < domain->limits.n_opps; opp++) {
			struct need need =
				at_least_floor(fmax_table_need(table, domain->khz[opp] / 1e3, at_c),
					       profile);

			need.doubt_v += doubt_v + extrapolation_doubt_v(range, need.v);
			need.wear_gain = vmin_wear_v(profile, vmin->threshold_rise_per_v,
						     need.v + wear_v, at_c);
			need.v += need.wear_gain * wear_v;
			vmin->needs[opp][knot] = need;
		}
	}
}

const struct fmax_table *vmin_table_as_new(const struct vmin_estimator *lot,
					   const struct domain *domain, const struct sweep_fit *fit,
					   const struct wear *wear, double sigmas, double *doubt_v)
{
	struct sweep_evidence gathered;

	/* The wear, and the move to round conditions, rest on interpolation of the lot too. */
	*doubt_v = fit->doubt_v;
	if (domain->fuses_are_baseline)
		*doubt_v += EARLIER_WEAR_SHARE * domain->fuses.voltage_v;
	sweep_evidence_gather(&gathered, fit, wear);
	gathered.evidence.suspect = lot->fuses_match != LIKE_THE_LOT;
	return estimator_run(lot->estimator, &gathered.evidence, sigmas);
}

static void start_table(struct vmin_table *vmin, const struct sweep_fit *fit,
			const struct domain *domain)
{
	*vmin = (struct vmin_table){
		.temperature_c = fit->points->temperature_c,
		.rail_error_v = fit->lacks_rail ? NAN : fit->tv_offsets.offset_v,
		.lacks_self_test = !domain_has_self_test(domain),
		.voltage_v = fit->points[fit->reference].voltage_v,
		.raw_ps = fit->points[fit->reference].delay_ps,
	};
}

static int check_match(enum lot_match match, const char *what, const struct profile *profile,
		       struct message *msg)
{
	if (match != OUTSIDE_THE_LOT)
		return 0;
	return message_fail(
		msg, -EMEDIUMTYPE,
		"this chip's %s are far from the profile's lot of %zu chips; use a profile of this design, from a lot that spans its process",
		what, profile->n_lot);
}

static bool is_small(const struct profile *profile)
{
	return profile->n_lot < STEERING_SOUND_CHIPS;
}

/* Readings that a poor lot cannot explain are no proof of a fault in the chip. */
static bool is_poor(const struct sweep_fit *fit)
{
	return is_small(fit->profile) || fit->doubt_v > COARSE_DOUBT_V ||
	       fit->sensor_doubt > RING_SD;
}

static int blame(int err, const struct sweep_fit *fit, struct message *msg)
{
	bool small = is_small(fit->profile);

	if (err != -EIO || !is_poor(fit))
		return err;
	return message_fail(
		msg, -EMEDIUMTYPE,
		"the profile's lot of %zu chips is too %s to explain this chip's readings; fit a lot with more %s",
		fit->profile->n_lot, small ? "small" : "coarse",
		small ? "chips" : "voltages and temperatures");
}

/* Noise now and then makes one sweep seem unlike the lot. That widens its guard, but is no news. */
static void describe(struct vmin_table *vmin, const struct vmin_estimator *lot,
		     const struct sweep_fit *fit)
{
	if (is_small(lot->profile))
		message_set(&vmin->warning,
			    "the profile's lot has only %zu chips, so the guard band is wider",
			    lot->profile->n_lot);
	else if (lot->fuses_match != LIKE_THE_LOT)
		message_set(&vmin->warning,
			    "this chip is unlike the profile's lot, so its guard band is wider");
	if (is_poor(fit))
		return;
	vmin->outvoted = fit->tv_offsets.outvoted;
	wear_describe_disagreement(&vmin->wear, fit->n_rings, &vmin->warning);
}

int vmin_estimate(struct vmin_table *vmin, const struct vmin_estimator *lot,
		  const struct domain *domain, const struct sweep *sweep,
		  const struct wear *remembered, double sigmas, struct message *msg)
{
	int err = sweep_fit_check_profile(lot->profile, domain, msg) ?:
			  check_match(lot->fuses_match, "fuses", lot->profile, msg);
	const struct fmax_table *table;
	struct sweep_fit fit;
	double doubt_v;

	if (err)
		return err;
	err = sweep_fit_init(&fit, lot->profile, domain, sweep, msg);
	if (err)
		return blame(err, &fit, msg);
	start_table(vmin, &fit, domain);
	err = wear_estimate(&vmin->wear, &fit, remembered, msg) ?:
		      sweep_fit_check_conditions(&fit, wear_mean_v(&vmin->wear), msg);
	if (err)
		return blame(err, &fit, msg);
	table = vmin_table_as_new(lot, domain, &fit, &vmin->wear, sigmas, &doubt_v);
	err = check_match(table->lot_match, "readings", lot->profile, msg);
	if (err)
		return err;
	vmin->threshold_rise_per_v = sweep_fit_threshold_rise_v(&fit, 1);
	vmin_take_table(vmin, table, domain, doubt_v);
	vmin->corrected_ps = corrected_delay_ps(&fit, &domain->fuses, &vmin->wear);
	describe(vmin, lot, &fit);
	return 0;
}

struct need vmin_need(const struct vmin_table *vmin, int opp, double temperature_c)
{
	double span_c = vmin->high_c - vmin->low_c;
	double at = span_c ? (temperature_c - vmin->low_c) / span_c * (VMIN_KNOTS - 1) : 0;
	int knot = at < 0 ? 0 : at < VMIN_KNOTS - 1 ? (int)at : VMIN_KNOTS - 2;
	const struct need *a = &vmin->needs[opp][knot], *b = a + 1;
	double along = at - knot;
	struct need need = { a->v + along * (b->v - a->v),
			     a->guard_v + along * (b->guard_v - a->guard_v),
			     a->doubt_v + along * (b->doubt_v - a->doubt_v),
			     a->wear_gain + along * (b->wear_gain - a->wear_gain) };
	const struct need *end = along < 0 ? a : b;

	if (along < 0 || along > 1)
		return (struct need){ fmax(need.v, end->v), fmax(need.guard_v, end->guard_v),
				      fmax(need.doubt_v, end->doubt_v),
				      fmax(need.wear_gain, end->wear_gain) };
	return need;
}

static struct need higher(struct need a, struct need b)
{
	return a.v + a.guard_v + a.doubt_v > b.v + b.guard_v + b.doubt_v ? a : b;
}

struct need vmin_worst_need(const struct vmin_table *vmin, int opp, double low_c, double high_c)
{
	struct need worst = higher(vmin_need(vmin, opp, low_c), vmin_need(vmin, opp, high_c));

	for (int knot = 0; knot < VMIN_KNOTS; knot++) {
		double at_c = vmin_knot_c(vmin, knot);

		if (at_c > low_c && at_c < high_c)
			worst = higher(worst, vmin->needs[opp][knot]);
	}
	return worst;
}

struct voltage_range vmin_range(const struct vmin_table *vmin, double low_c, double high_c)
{
	struct voltage_range all = { -INFINITY, INFINITY };

	for (int knot = 0; knot < VMIN_KNOTS - 1; knot++) {
		if ((knot && vmin_knot_c(vmin, knot) > high_c) ||
		    (knot < VMIN_KNOTS - 2 && vmin_knot_c(vmin, knot + 1) < low_c))
			continue;
		all.low_v = fmax(all.low_v, vmin->ranges[knot].low_v);
		all.high_v = fmin(all.high_v, vmin->ranges[knot].high_v);
	}
	return all;
}
