// SPDX-License-Identifier: GPL-2.0-only
#include "model/math/ridge-regression.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/triangular.h"
#include "model/math/vector.h"

#define HUBER_ROUNDS 8

void regression_init(struct regression *regression, size_t n_chips, size_t n_features)
{
	*regression = (struct regression){
		.n_chips = n_chips,
		.n_features = n_features,
		.columns = xcalloc(n_features * n_chips, sizeof(double)),
		.means = xcalloc(n_features, sizeof(double)),
		.factor = xcalloc(n_features * n_features, sizeof(double)),
		.chip = xcalloc(n_features, sizeof(double)),
		.work = xcalloc(n_chips, sizeof(double)),
	};
}

void regression_free(struct regression *regression)
{
	free(regression->columns);
	free(regression->means);
	free(regression->factor);
	free(regression->inflation);
	free(regression->chip);
	free(regression->work);
	*regression = (struct regression){};
}

static double *factor_row(const struct regression *regression, size_t feature)
{
	return regression->factor + feature * regression->n_features;
}

void regression_noise(struct regression *regression, size_t feature, double sd)
{
	factor_row(regression, feature)[feature] += sd * sd;
}

void regression_shared_noise(struct regression *regression, const double *sds)
{
	for (size_t i = 0; i < regression->n_features; i++)
		vector_add(factor_row(regression, i), sds[i], sds, i + 1);
}

void regression_factor(struct regression *regression)
{
	size_t n = regression->n_chips, p = regression->n_features;
	gsl_matrix_view covariance = gsl_matrix_view_array(regression->factor, p, p);

	for (size_t i = 0; i < p; i++) {
		double *column = regression_column(regression, i), mean = vector_mean(column, n);

		regression->means[i] = mean;
		for (size_t chip = 0; chip < n; chip++)
			column[chip] -= mean;
		for (size_t k = 0; k <= i; k++)
			factor_row(regression, i)[k] +=
				vector_dot(column, regression_column(regression, k), n) / (double)n;
	}
	gsl_linalg_cholesky_decomp1(&covariance.matrix);
}

void regression_whiten(const struct regression *regression, double *change)
{
	triangular_solve(regression->factor, regression->n_features, change,
			 regression->n_features);
}

/* With white columns, each coefficient is one dot product. */
static void whiten_columns(struct regression *regression)
{
	size_t n = regression->n_chips;
	double *squares = xcalloc(n, sizeof(double));

	for (size_t i = 0; i < regression->n_features; i++) {
		double *column = regression_column(regression, i);
		const double *row = factor_row(regression, i);

		for (size_t k = 0; k < i; k++)
			vector_add(column, -row[k], regression_column(regression, k), n);
		for (size_t chip = 0; chip < n; chip++) {
			column[chip] /= row[i];
			squares[chip] += column[chip] * column[chip];
		}
	}
	/* A residual times this is the error with that chip left out. */
	for (size_t chip = 0; chip < n; chip++)
		squares[chip] = 1 / (1 - (1 + squares[chip]) / (double)n);
	regression->inflation = squares;
	regression->usual_leverage = 1 - 1 / vector_mean(squares, n);
}

double regression_set_chip(struct regression *regression, const double *features)
{
	size_t p = regression->n_features;

	if (!regression->inflation)
		whiten_columns(regression);
	for (size_t i = 0; i < p; i++)
		regression->chip[i] = features[i] - regression->means[i];
	regression_whiten(regression, regression->chip);
	return sqrt(vector_dot(regression->chip, regression->chip, p));
}

struct prediction regression_predict(const struct regression *regression, const double *targets)
{
	size_t n = regression->n_chips, p = regression->n_features;
	double mean = vector_mean(targets, n), *fitted = regression->work;
	double leverage = (1 + vector_dot(regression->chip, regression->chip, p)) / (double)n;
	struct prediction estimate = { .value = mean };
	double explained = 0, left_out = 0, noise;

	memset(fitted, 0, n * sizeof(double));
	for (size_t i = 0; i < p; i++) {
		const double *column = regression_column(regression, i);
		double coefficient = vector_dot(column, targets, n) / (double)n;

		estimate.value += coefficient * regression->chip[i];
		explained += coefficient * coefficient;
		vector_add(fitted, coefficient, column, n);
	}
	for (size_t chip = 0; chip < n; chip++) {
		double error = (targets[chip] - mean - fitted[chip]) * regression->inflation[chip];

		left_out += error * error;
	}
	/* What the coefficients pass on, less the lot's share of it, is the noise's. */
	noise = fmax(0, explained - vector_dot(fitted, fitted, n) / (double)n);
	/* The left-out errors already hold a usual chip's leverage, so only the rest is added. */
	leverage = fmax(0, leverage - regression->usual_leverage);
	estimate.sd = sqrt((left_out / (double)n + noise) * (1 + leverage));
	return estimate;
}

/* Leaves the fitted values in the work array, and returns their mean. */
static double fit_white(const struct regression *regression, const double *targets,
			double *coefficients)
{
	size_t n = regression->n_chips;
	double mean = vector_mean(targets, n);

	for (size_t chip = 0; chip < n; chip++)
		regression->work[chip] = mean;
	for (size_t i = 0; i < regression->n_features; i++) {
		const double *column = regression_column(regression, i);

		coefficients[i] = vector_dot(column, targets, n) / (double)n;
		vector_add(regression->work, coefficients[i], column, n);
	}
	return mean;
}

double regression_solve(struct regression *regression, const double *targets, double clip,
			double *coefficients, double *errors)
{
	size_t n = regression->n_chips, p = regression->n_features;
	const double *fitted = regression->work;
	double mean;

	if (!regression->inflation)
		whiten_columns(regression);
	mean = fit_white(regression, targets, coefficients);
	/* Pulling far targets in, again and again, needs no new factorisation. */
	for (int round = 0; isfinite(clip) && round < HUBER_ROUNDS; round++) {
		for (size_t chip = 0; chip < n; chip++) {
			double off = targets[chip] - fitted[chip];

			errors[chip] = fitted[chip] +
				       (fabs(off) > clip ? copysign(clip, off) : off);
		}
		mean = fit_white(regression, errors, coefficients);
	}
	for (size_t chip = 0; chip < n; chip++)
		errors[chip] = (fitted[chip] - targets[chip]) * regression->inflation[chip];
	triangular_solve_transposed(regression->factor, p, coefficients, p);
	return mean - vector_dot(coefficients, regression->means, p);
}
