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
	return low_c + (high_c - low_c) * knot / (SURVEY_KNOTS - 1);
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
	double *need_v = xcalloc(n_opps * SURVEY_KNOTS * profile->n_chips, sizeof(double));

	*lot = (struct lot_needs){ profile, need_v };
	/* survey_take() refuses a profile with no Fmax. */
	for (size_t opp = 0; profile->logs[VALUE_FMAX] && opp < n_opps; opp++)
		for (int knot = 0; knot < SURVEY_KNOTS; knot++)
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

void survey_fmax(const struct evidence *evidence, const struct regression *chip, double sigmas,
		 double as_new_v, double temperature_c, double *fmax_mhz, double *safe_mhz)
{
	struct stencil at = grid_stencil(&evidence->profile->grid, as_new_v, temperature_c);
	double *log_periods = xcalloc(chip->n_chips, sizeof(double));
	struct estimate period;

	profile_add(evidence->profile, VALUE_FMAX, &at, -1, log_periods);
	period = regression_predict(chip, log_periods);
	*fmax_mhz = exp(-period.value);
	*safe_mhz = *fmax_mhz / exp(fmax(student_sigmas(chip, sigmas) * period.sd, period.worst));
	free(log_periods);
}

static void predict_needs(struct survey *survey, const struct lot_needs *lot, int n_opps,
			  const struct regression *chip, double sigmas)
{
	const double *targets = lot->need_v;
	double wear_v = wear_mean_v(&survey->wear);

	sigmas = student_sigmas(chip, sigmas);
	for (int opp = 0; opp < n_opps; opp++) {
		for (int knot = 0; knot < SURVEY_KNOTS; knot++, targets += chip->n_chips) {
			struct estimate need = regression_predict(chip, targets);

			survey->needs[opp][knot] = (struct need){
				need.value + wear_v, fmax(sigmas * need.sd, need.worst)
			};
		}
	}
}

static void correct_delay(struct survey *survey, const struct evidence *evidence,
			  const struct regression *chip)
{
	const struct evidence_point *point = &evidence->points[evidence->reference];
	const struct evidence_point *nominal = &evidence->fuses;
	size_t value = evidence->profile->logs[VALUE_DELAY] ? VALUE_DELAY : VALUE_FMAX;
	const struct grid *grid = &evidence->profile->grid;
	double wear_v = wear_mean_v(&survey->wear), change;
	struct stencil from = grid_stencil(grid, point->voltage_v - wear_v, point->temperature_c);
	struct stencil to = grid_stencil(grid, nominal->voltage_v - wear_v, nominal->temperature_c);

	change = evidence_predict(evidence, chip, value, &to).value -
		 evidence_predict(evidence, chip, value, &from).value;
	survey->voltage_v = point->voltage_v;
	survey->raw_ps = point->delay_ps;
	survey->corrected_ps = point->delay_ps * exp(value == VALUE_DELAY ? change : -change);
}

int survey_take(struct survey *survey, const struct lot_needs *lot, const struct domain *domain,
		const struct sweep *sweep, const struct wear *remembered, double sigmas,
		struct diag *diag)
{
	const struct grid *grid = &lot->profile->grid;
	struct evidence evidence;
	struct regression chip;
	int err;

	err = evidence_gather(&evidence, lot->profile, domain, sweep, diag);
	if (err)
		return err;
	*survey = (struct survey){
		.low_c = axis_low(&grid->temperature_c),
		.high_c = axis_high(&grid->temperature_c),
		.lowest_v = axis_low(&grid->voltage_v),
		.temperature_c = evidence.points->temperature_c,
		.rail_error_v = evidence.lacks_rail ? NAN : evidence.conditions.offset_v,
		.outvoted = evidence.conditions.outvoted,
		.lacks_self_test = !domain_has_self_test(domain),
	};
	err = witness_hear(&survey->wear, &evidence, remembered, diag) ?:
		      evidence_check_conditions(&evidence, wear_mean_v(&survey->wear), diag);
	if (err)
		return err;
	evidence_regress_now(&evidence, wear_mean_v(&survey->wear), &chip);
	predict_needs(survey, lot, domain->limits.n_opps, &chip, sigmas);
	correct_delay(survey, &evidence, &chip);
	regression_free(&chip);
	return 0;
}

struct need survey_need(const struct survey *survey, int opp, double temperature_c)
{
	double span_c = survey->high_c - survey->low_c;
	double at = span_c ? (temperature_c - survey->low_c) / span_c * (SURVEY_KNOTS - 1) : 0;
	int knot = at < 0 ? 0 : at < SURVEY_KNOTS - 1 ? (int)at : SURVEY_KNOTS - 2;
	const struct need *a = &survey->needs[opp][knot], *b = a + 1;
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

struct need survey_worst_need(const struct survey *survey, int opp, double low_c, double high_c)
{
	struct need worst = higher(survey_need(survey, opp, low_c),
				   survey_need(survey, opp, high_c));

	for (int knot = 0; knot < SURVEY_KNOTS; knot++) {
		double at_c = knot_c(survey->low_c, survey->high_c, knot);

		if (at_c > low_c && at_c < high_c)
			worst = higher(worst, survey->needs[opp][knot]);
	}
	return worst;
}
