// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/vmin.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/corrected-delay.h"
#include "model/fmax/guard-band.h"
#include "model/fmax/steering.h"

/* How far past the lot's voltages a need is sought. */
#define SEARCH_REACH_V 0.3
#define BISECTIONS 16
/* A need that is found past them may be off by this share of the distance. */
#define EXTRAPOLATION_SHARE 0.25
/* With this much doubt, the lot cannot tell a faulty instrument from its own errors. */
#define COARSE_DOUBT_V 0.003
/* Wear from before a baseline that no instrument shows, as a share of the voltage. */
#define EARLIER_WEAR_SHARE 0.01

static double knot_c(const struct axis *range, int knot)
{
	return axis_low(range) + (axis_high(range) - axis_low(range)) * knot / (VMIN_KNOTS - 1);
}

double vmin_knot_c(const struct vmin_table *vmin, int knot)
{
	return knot_c(&(struct axis){ 2, (double[]){ vmin->low_c, vmin->high_c } }, knot);
}

static double curve_need_v(const struct axis *voltage_v, const double *fmax_mhz, double mhz)
{
	double low_v = axis_low(voltage_v) - SEARCH_REACH_V;
	double high_v = axis_high(voltage_v) + SEARCH_REACH_V;

	for (int i = 0; i < BISECTIONS; i++) {
		double middle_v = (low_v + high_v) / 2;

		*(axis_interpolate(voltage_v, fmax_mhz, middle_v) < mhz ? &low_v :
									  &high_v) = middle_v;
	}
	return high_v;
}

static void find_needs(struct lot_needs *lot, const struct domain *domain, int knot)
{
	const struct grid *grid = &lot->profile->grid;
	size_t n = lot->profile->n_chips, width = grid->voltage_v.n;
	double *logs = xcalloc((n + 1) * width, sizeof(double)), *fmax_mhz = logs + n * width;
	/* Boards say nothing of what lies below their floor. */
	double least_v = profile_is_tuned(lot->profile) ? axis_low(&grid->voltage_v) : -INFINITY;

	for (size_t i = 0; i < width; i++) {
		struct stencil at = grid_stencil(grid, grid->voltage_v.at[i],
						 knot_c(&grid->temperature_c, knot));

		profile_add(lot->profile, VALUE_FMAX, &at, 1, logs + i * n);
	}
	for (size_t chip = 0; chip < n; chip++) {
		for (size_t i = 0; i < width; i++)
			fmax_mhz[i] = exp(logs[i * n + chip]);
		for (int opp = 0; opp < domain->limits.n_opps; opp++)
			lot->need_v[(opp * VMIN_KNOTS + knot) * n + chip] =
				fmax(least_v, curve_need_v(&grid->voltage_v, fmax_mhz,
							   domain->khz[opp] / 1e3));
	}
	free(logs);
}

/* A board's readings are like any that a tester gives, and face the same test. */
struct chip_match lot_match_sample(const struct profile *profile, const struct sample *sample,
				   size_t n_values)
{
	double per_v = profile_per_v(profile, VALUE_FMAX, sample->voltage_v, sample->temperature_c);
	struct reading_key keys[MAX_VALUES];
	struct chip_features features;
	struct feature_model *model;
	struct chip_match match;
	double logs[MAX_VALUES];
	size_t n = 0;

	for (size_t value = 0; value < n_values; value++) {
		if (value == VALUE_DELAY || value == VALUE_STEP ||
		    (value == VALUE_FMAX && isnan(sample->values[value])))
			continue;
		keys[n] = (struct reading_key){ value, sample->voltage_v, sample->temperature_c };
		logs[n++] = log(sample->values[value]);
	}
	model = feature_model_new(profile, keys, n);
	features_init(&features, profile);
	features_extract(&features, model, logs);
	match = (struct chip_match){ features.lot_match,
				     guard_for_mismatch(&features) / fabs(per_v) };
	features_free(&features);
	feature_model_free(model);
	return match;
}

void lot_needs_init(struct lot_needs *lot, const struct profile *profile,
		    const struct domain *domain)
{
	size_t n_needs = (size_t)domain->limits.n_opps * VMIN_KNOTS * profile->n_chips;
	struct message why_not;

	*lot = (struct lot_needs){ profile, xcalloc(n_needs, sizeof(double)) };
	/* vmin_estimate() will say why not. */
	if (sweep_fit_check_profile(profile, domain, &why_not))
		return;
	for (int knot = 0; knot < VMIN_KNOTS; knot++)
		find_needs(lot, domain, knot);
	if (domain_has_fuses(domain))
		lot->match = lot_match_sample(profile, &domain->fuses,
					      layout_path(profile->layout.n_paths));
}

void lot_needs_free(struct lot_needs *lot)
{
	free(lot->need_v);
	*lot = (struct lot_needs){};
}

double vmin_wear_v(const struct profile *profile, double rise_v, double voltage_v,
		   double temperature_c)
{
	return threshold_rise_as_supply_v(rise_v, voltage_v,
					  profile_per_v(profile, VALUE_FMAX, voltage_v,
							temperature_c));
}

void vmin_fmax(const struct sweep_fit *fit, const struct regression *chip, double sigmas,
	       double as_new_v, double temperature_c, double *fmax_mhz, double *safe_mhz)
{
	const struct profile *profile = fit->profile;
	struct stencil at = grid_stencil(&profile->grid, as_new_v, temperature_c);
	double *log_periods = xcalloc(chip->n_chips, sizeof(double)), band;
	struct prediction period;

	profile_add(profile, VALUE_FMAX, &at, -1, log_periods);
	period = regression_predict(chip, log_periods);
	band = fmax(guard_for_speed(guard_sds(sigmas, profile->n_chips) * period.sd),
		    period.worst) +
	       profile_doubt(profile, VALUE_FMAX, as_new_v, temperature_c) +
	       fit->doubt_v * fabs(profile_per_v(profile, VALUE_FMAX, as_new_v, temperature_c));
	*fmax_mhz = exp(-period.value);
	*safe_mhz = *fmax_mhz / exp(band);
	free(log_periods);
}

/* What the lot's grid leaves in doubt about a need of @as_new_v. */
static double grid_doubt_v(const struct profile *profile, struct voltage_range range,
			   double as_new_v, double temperature_c)
{
	double inside_v = fmax(range.low_v, fmin(as_new_v, range.high_v));

	if (range.low_v > range.high_v)
		return SEARCH_REACH_V;
	return EXTRAPOLATION_SHARE * fabs(as_new_v - inside_v) +
	       fmin(SEARCH_REACH_V,
		    profile_doubt(profile, VALUE_FMAX, inside_v, temperature_c) /
			    fabs(profile_per_v(profile, VALUE_FMAX, inside_v, temperature_c)));
}

void vmin_predict(struct vmin_table *vmin, const struct lot_needs *lot, int n_opps,
		  const struct regression *chip, double sigmas, double doubt_v)
{
	const struct profile *profile = lot->profile;
	double sds = guard_sds(sigmas, profile->n_chips), wear_v = wear_mean_v(&vmin->wear);
	double large_lot_sds = guard_sds(sigmas, PROFILE_MAX_STAND_INS);

	vmin->low_c = axis_low(&profile->grid.temperature_c);
	vmin->high_c = axis_high(&profile->grid.temperature_c);
	for (int knot = 0; knot < VMIN_KNOTS - 1; knot++)
		vmin->ranges[knot] = profile_range(profile, VALUE_FMAX, vmin_knot_c(vmin, knot),
						   vmin_knot_c(vmin, knot + 1));
	for (int knot = 0; knot < VMIN_KNOTS; knot++) {
		double at_c = vmin_knot_c(vmin, knot);
		struct voltage_range range = profile_range(profile, VALUE_FMAX, at_c, at_c);

		for (int opp = 0; opp < n_opps; opp++) {
			const double *needs_v = lot->need_v +
						(opp * VMIN_KNOTS + knot) * chip->n_chips;
			struct prediction need = regression_predict(chip, needs_v);

			vmin->needs[opp][knot] = (struct need){
				.v = need.value + vmin_wear_v(profile, vmin->threshold_rise_v,
							      need.value + wear_v, at_c),
				.guard_v = fmax(large_lot_sds * need.sd, need.worst),
				.doubt_v = fmax(0, sds - large_lot_sds) * need.sd + doubt_v +
					   grid_doubt_v(profile, range, need.value, at_c),
			};
		}
	}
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

static int check_match(const struct lot_needs *lot, struct message *msg)
{
	if (lot->match.grade != OUTSIDE_THE_LOT)
		return 0;
	return message_fail(
		msg, -EMEDIUMTYPE,
		"this chip's fuses are far from the profile's lot of %zu chips; use a profile of this design, from a lot that spans its process",
		lot->profile->n_lot);
}

static bool is_small(const struct profile *profile)
{
	return profile->n_lot < STEERING_SOUND_CHIPS;
}

/* Readings that a poor lot cannot explain are no proof of a fault in the chip. */
static bool is_poor(const struct sweep_fit *fit)
{
	return is_small(fit->profile) || fit->doubt_v > COARSE_DOUBT_V;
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

static void describe(struct vmin_table *vmin, const struct lot_needs *lot,
		     const struct sweep_fit *fit)
{
	if (is_small(lot->profile))
		message_set(&vmin->warning,
			    "the profile's lot has only %zu chips, so the guard band is wider",
			    lot->profile->n_lot);
	else if (lot->match.grade != LIKE_THE_LOT)
		message_set(&vmin->warning,
			    "this chip is unlike the profile's lot, so its guard band is wider");
	if (is_poor(fit))
		return;
	vmin->outvoted = fit->tv_offsets.outvoted;
	wear_describe_disagreement(&vmin->wear, fit->n_rings, &vmin->warning);
}

static double earlier_wear_v(const struct domain *domain)
{
	return domain->fuses_are_baseline ? EARLIER_WEAR_SHARE * domain->fuses.voltage_v : 0;
}

int vmin_estimate(struct vmin_table *vmin, const struct lot_needs *lot, const struct domain *domain,
		  const struct sweep *sweep, const struct wear *remembered, double sigmas,
		  struct message *msg)
{
	int err = sweep_fit_check_profile(lot->profile, domain, msg) ?: check_match(lot, msg);
	struct regression chip;
	struct sweep_fit fit;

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
	vmin->threshold_rise_v = sweep_fit_threshold_rise_v(&fit, wear_mean_v(&vmin->wear));
	wear_regress(&vmin->wear, &fit, &chip);
	vmin_predict(vmin, lot, domain->limits.n_opps, &chip, sigmas,
		     fit.doubt_v + lot->match.guard_v + earlier_wear_v(domain));
	vmin->corrected_ps = corrected_delay_ps(&fit, &domain->fuses, &vmin->wear, &chip);
	regression_free(&chip);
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
			     a->doubt_v + along * (b->doubt_v - a->doubt_v) };
	const struct need *end = along < 0 ? a : b;

	if (along < 0 || along > 1)
		return (struct need){ fmax(need.v, end->v), fmax(need.guard_v, end->guard_v),
				      fmax(need.doubt_v, end->doubt_v) };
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
