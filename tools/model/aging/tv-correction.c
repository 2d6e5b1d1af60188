// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/tv-correction.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/math/least-squares.h"
#include "model/math/pca.h"
#include "model/math/vector.h"

/* What the modes miss, and the sensors' own errors, at the edge of the range. */
#define SLOPE_SD 0.003
#define BEND_SD 0.002
#define LEAST_NOISE_SD 0.0005
/* Wear is a shift of threshold, so it shows more where voltage does, though not in proportion. */
#define GAIN_POWER 0.7
/* A slope in voltage is taken this share of the lot's range to either side. */
#define SLOPE_STEP_SHARE (1.0 / 16)
#define CHIPS_PER_MODE 3

static struct stencil nominal_stencil(const struct profile *profile)
{
	return grid_stencil(&profile->grid, profile->nominal_v, profile->nominal_c);
}

static void polynomial_terms(const struct profile *profile, double voltage_v, double temperature_c,
			     double terms[4])
{
	terms[0] = voltage_v - profile->nominal_v;
	terms[1] = temperature_c - profile->nominal_c;
	terms[2] = terms[0] * terms[0];
	terms[3] = terms[1] * terms[1];
}

/* @nominal has each chip's logarithm there. */
static void learn_polynomial(struct tv_correction *correction, const double *nominal)
{
	struct lsq lsq = { correction->method == CORRECTION_LINEAR ? 3 : 5 };
	const struct profile *profile = correction->profile;
	size_t n = profile->n_chips;
	double terms[5] = { 1 };

	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		const double *logs = profile->logs[VALUE_DELAY] + point * n;

		polynomial_terms(profile, grid_voltage_v(&profile->grid, point),
				 grid_temperature_c(&profile->grid, point), terms + 1);
		for (size_t chip = 0; chip < n; chip++)
			if (profile->support[VALUE_DELAY][point] == SUPPORT_MEASURED)
				lsq_add(&lsq, terms, exp(logs[chip]) - exp(nominal[chip]), 1);
	}
	lsq_solve(&lsq);
	for (size_t i = 1; i < lsq.n_terms; i++)
		correction->polynomial_ps[i - 1] = lsq.coefficients[i];
}

/* Each chip's curve less its own level, as [point][chip], for the caller to free. */
static double *level_curves(const struct profile *profile)
{
	size_t n = profile->n_chips, n_points = grid_size(&profile->grid);
	double *curves = xcalloc((n_points + 1) * n, sizeof(double)),
	       *levels = curves + n_points * n;

	vector_add(curves, 1, profile->logs[VALUE_DELAY], n_points * n);
	for (size_t point = 0; point < n_points; point++)
		vector_add(levels, 1 / (double)n_points, curves + point * n, n);
	for (size_t point = 0; point < n_points; point++)
		vector_add(curves + point * n, -1, levels, n);
	return curves;
}

static void learn_modes(struct tv_correction *correction)
{
	size_t n_points = grid_size(&correction->profile->grid), n = correction->profile->n_chips;
	double *curves = level_curves(correction->profile),
	       *left = xcalloc(n_points, sizeof(double));
	struct stencil nominal = nominal_stencil(correction->profile);
	struct pca pca;

	pca_init(&pca, n_points);
	for (size_t point = 0; point < n_points; point++)
		pca.features[point].noise = LEAST_NOISE_SD;
	pca_fit(&pca, curves, n,
		n / CHIPS_PER_MODE < CORRECTION_MODES ? n / CHIPS_PER_MODE : CORRECTION_MODES);
	for (size_t i = 0; i < CORRECTION_MODES; i++) {
		double *mode = xcalloc(n_points, sizeof(double)), at_nominal;

		for (size_t point = 0; i < pca.n && point < n_points; point++)
			mode[point] = pca.sd[i] * pca.loadings[i * n_points + point] /
				      pca.features[point].scale;
		at_nominal = stencil_apply(&nominal, mode);
		for (size_t point = 0; point < n_points; point++)
			mode[point] -= at_nominal;
		correction->modes[i] = mode;
	}
	for (size_t point = 0; point < n_points; point++)
		left[point] = pca.features[point].residual_sd;
	correction->noise_sd = fmax(LEAST_NOISE_SD, median(left, n_points));
	pca_free(&pca);
	free(curves);
	free(left);
}

/* Over a wide step, so that the lot's noise does not show. */
static double sensitivity_per_v(const struct profile *profile, double voltage_v,
				double temperature_c)
{
	const struct axis *v = &profile->grid.voltage_v;
	double step_v = SLOPE_STEP_SHARE * (axis_high(v) - axis_low(v));
	struct stencil lower = grid_stencil(&profile->grid, voltage_v - step_v, temperature_c);
	struct stencil higher = grid_stencil(&profile->grid, voltage_v + step_v, temperature_c);

	return (profile_mean(profile, VALUE_DELAY, &lower) -
		profile_mean(profile, VALUE_DELAY, &higher)) /
	       (2 * step_v);
}

void tv_correction_init(struct tv_correction *correction, const struct profile *profile,
			enum correction_method method)
{
	double *nominal = xcalloc(profile->n_chips, sizeof(double));
	struct stencil at = nominal_stencil(profile);

	*correction = (struct tv_correction){ profile, method };
	correction->nominal_per_v = sensitivity_per_v(profile, profile->nominal_v,
						      profile->nominal_c);
	profile_add(profile, VALUE_DELAY, &at, 1, nominal);
	if (method != CORRECTION_REFINED)
		learn_polynomial(correction, nominal);
	learn_modes(correction);
	free(nominal);
}

void tv_correction_free(struct tv_correction *correction)
{
	for (size_t i = 0; i < CORRECTION_MODES; i++)
		free(correction->modes[i]);
}

double tv_correction_log_gain(const struct tv_correction *correction, double voltage_v,
			      double temperature_c)
{
	double gain = sensitivity_per_v(correction->profile, voltage_v, temperature_c) /
		      correction->nominal_per_v;

	return gain > 0 && isfinite(gain) ? GAIN_POWER * log(gain) : 0;
}

/* From the nominal point, in halves of the lot's range. */
static double along(const struct axis *axis, double x, double nominal)
{
	return axis->n > 1 ? 2 * (x - nominal) / (axis_high(axis) - axis_low(axis)) : 0;
}

static void apply_refined(const struct tv_correction *correction, double delay_ps, double voltage_v,
			  double temperature_c, struct trend_point *point)
{
	const struct profile *profile = correction->profile;
	struct stencil at = grid_stencil(&profile->grid, voltage_v, temperature_c);
	double t = along(&profile->grid.temperature_c, temperature_c, profile->nominal_c);
	double v = along(&profile->grid.voltage_v, voltage_v, profile->nominal_v);
	struct stencil nominal = nominal_stencil(profile);
	double *term = point->terms;

	point->value = log(delay_ps) - profile_mean(profile, VALUE_DELAY, &at) +
		       profile_mean(profile, VALUE_DELAY, &nominal);
	point->log_gain = tv_correction_log_gain(correction, voltage_v, temperature_c);
	for (size_t i = 0; i < CORRECTION_MODES; i++)
		*term++ = stencil_apply(&at, correction->modes[i]);
	*term++ = SLOPE_SD * v;
	*term++ = SLOPE_SD * t;
	*term++ = BEND_SD * v * v;
	*term++ = BEND_SD * v * t;
	*term = BEND_SD * t * t;
}

void tv_correction_apply(const struct tv_correction *correction, double delay_ps, double voltage_v,
			 double temperature_c, struct trend_point *point)
{
	double terms[4];

	if (correction->method == CORRECTION_REFINED) {
		apply_refined(correction, delay_ps, voltage_v, temperature_c, point);
		return;
	}
	polynomial_terms(correction->profile, voltage_v, temperature_c, terms);
	point->value = log(delay_ps - vector_dot(terms, correction->polynomial_ps, 4));
}
