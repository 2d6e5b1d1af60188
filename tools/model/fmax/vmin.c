// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/vmin.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* How far past the lot's voltages a need is sought. */
#define SEARCH_REACH_V 0.3
#define BISECTIONS 16

static double knot_c(double low_c, double high_c, int knot)
{
	return low_c + (high_c - low_c) * knot / (VMIN_KNOTS - 1);
}

static double chip_need_v(const struct profile *profile, size_t chip, double temperature_c,
			  double log_mhz)
{
	double low_v = axis_low(&profile->grid.voltage_v) - SEARCH_REACH_V;
	double high_v = axis_high(&profile->grid.voltage_v) + SEARCH_REACH_V;

	for (int i = 0; i < BISECTIONS; i++) {
		double middle_v = (low_v + high_v) / 2, log_fmax = 0;
		struct stencil at = grid_stencil(&profile->grid, middle_v, temperature_c);

		for (size_t k = 0; k < at.n; k++)
			log_fmax +=
				at.weight[k] *
				profile->logs[VALUE_FMAX][at.point[k] * profile->n_chips + chip];
		*(log_fmax < log_mhz ? &low_v : &high_v) = middle_v;
	}
	return high_v;
}

void lot_needs_init(struct lot_needs *lot, const struct profile *profile,
		    const struct domain *domain)
{
	const struct axis *range = &profile->grid.temperature_c;
	size_t n_opps = domain->limits.n_opps;
	double *need_v = xcalloc(n_opps * VMIN_KNOTS * profile->n_chips, sizeof(double));

	*lot = (struct lot_needs){ profile, need_v };
	/* vmin_estimate() refuses a profile with no Fmax. */
	for (size_t opp = 0; profile->logs[VALUE_FMAX] && opp < n_opps; opp++)
		for (int knot = 0; knot < VMIN_KNOTS; knot++)
			for (size_t chip = 0; chip < profile->n_chips; chip++)
				*need_v++ =
					chip_need_v(profile, chip,
						    knot_c(axis_low(range), axis_high(range), knot),
						    log(domain->khz[opp] / 1e3));
}

void lot_needs_free(struct lot_needs *lot)
{
	free(lot->need_v);
	*lot = (struct lot_needs){};
}

/* A small lot knows its own spread poorly. */
static double student_sigmas(const struct regression *regression, double sigmas)
{
	return gsl_cdf_tdist_Qinv(gsl_cdf_ugaussian_Q(sigmas), (double)regression->n_chips - 1);
}

void vmin_fmax(const struct sweep_fit *fit, const struct regression *chip, double sigmas,
	       double as_new_v, double temperature_c, double *fmax_mhz, double *safe_mhz)
{
	struct stencil at = grid_stencil(&fit->profile->grid, as_new_v, temperature_c);
	double *log_periods = xcalloc(chip->n_chips, sizeof(double));
	struct prediction period;

	profile_add(fit->profile, VALUE_FMAX, &at, -1, log_periods);
	period = regression_predict(chip, log_periods);
	*fmax_mhz = exp(-period.value);
	*safe_mhz = *fmax_mhz / exp(fmax(student_sigmas(chip, sigmas) * period.sd, period.worst));
	free(log_periods);
}

static void predict_needs(struct vmin_table *vmin, const struct lot_needs *lot, int n_opps,
			  const struct regression *chip, double sigmas)
{
	const double *targets = lot->need_v;
	double wear_v = wear_mean_v(&vmin->wear);

	sigmas = student_sigmas(chip, sigmas);
	for (int opp = 0; opp < n_opps; opp++) {
		for (int knot = 0; knot < VMIN_KNOTS; knot++, targets += chip->n_chips) {
			struct prediction need = regression_predict(chip, targets);

			vmin->needs[opp][knot] = (struct need){
				need.value + wear_v, fmax(sigmas * need.sd, need.worst)
			};
		}
	}
}

static void correct_delay(struct vmin_table *vmin, const struct sweep_fit *fit,
			  const struct regression *chip)
{
	const struct sweep_fit_point *point = &fit->points[fit->reference];
	const struct sweep_fit_point *nominal = &fit->fuses;
	size_t value = fit->profile->logs[VALUE_DELAY] ? VALUE_DELAY : VALUE_FMAX;
	const struct grid *grid = &fit->profile->grid;
	double wear_v = wear_mean_v(&vmin->wear), change;
	struct stencil from = grid_stencil(grid, point->voltage_v - wear_v, point->temperature_c);
	struct stencil to = grid_stencil(grid, nominal->voltage_v - wear_v, nominal->temperature_c);

	change = sweep_fit_predict(fit, chip, value, &to).value -
		 sweep_fit_predict(fit, chip, value, &from).value;
	vmin->voltage_v = point->voltage_v;
	vmin->raw_ps = point->delay_ps;
	vmin->corrected_ps = point->delay_ps * exp(value == VALUE_DELAY ? change : -change);
}

int vmin_estimate(struct vmin_table *vmin, const struct lot_needs *lot, const struct domain *domain,
		  const struct sweep *sweep, const struct wear *remembered, double sigmas,
		  struct message *msg)
{
	const struct grid *grid = &lot->profile->grid;
	struct sweep_fit fit;
	struct regression chip;
	int err;

	err = sweep_fit_init(&fit, lot->profile, domain, sweep, msg);
	if (err)
		return err;
	*vmin = (struct vmin_table){
		.low_c = axis_low(&grid->temperature_c),
		.high_c = axis_high(&grid->temperature_c),
		.lowest_v = axis_low(&grid->voltage_v),
		.temperature_c = fit.points->temperature_c,
		.rail_error_v = fit.lacks_rail ? NAN : fit.tv_offsets.offset_v,
		.outvoted = fit.tv_offsets.outvoted,
		.lacks_self_test = !domain_has_self_test(domain),
	};
	err = wear_estimate(&vmin->wear, &fit, remembered, msg) ?:
		      sweep_fit_check_conditions(&fit, wear_mean_v(&vmin->wear), msg);
	if (err)
		return err;
	sweep_fit_regress_now(&fit, wear_mean_v(&vmin->wear), &chip);
	predict_needs(vmin, lot, domain->limits.n_opps, &chip, sigmas);
	correct_delay(vmin, &fit, &chip);
	regression_free(&chip);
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
			     a->guard_v + along * (b->guard_v - a->guard_v) };
	const struct need *end = along < 0 ? a : b;

	if (along < 0 || along > 1)
		return (struct need){ fmax(need.v, end->v), fmax(need.guard_v, end->guard_v) };
	return need;
}

static struct need higher(struct need a, struct need b)
{
	return a.v + a.guard_v > b.v + b.guard_v ? a : b;
}

struct need vmin_worst_need(const struct vmin_table *vmin, int opp, double low_c, double high_c)
{
	struct need worst = higher(vmin_need(vmin, opp, low_c), vmin_need(vmin, opp, high_c));

	for (int knot = 0; knot < VMIN_KNOTS; knot++) {
		double at_c = knot_c(vmin->low_c, vmin->high_c, knot);

		if (at_c > low_c && at_c < high_c)
			worst = higher(worst, vmin->needs[opp][knot]);
	}
	return worst;
}
