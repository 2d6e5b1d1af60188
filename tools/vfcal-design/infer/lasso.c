// SPDX-License-Identifier: GPL-2.0-only
/*
 * FISTA with restarts, and a step for each coefficient. The matrix B = A inv(W) is never formed:
 * it is nearly dense, while its factors are sparse.
 */
#include "vfcal-design/infer/lasso.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "vfcal-design/infer/grid.h"
#include "vfcal-design/infer/wavelet.h"

#define PROBES 32
#define POWER_STEPS 30
#define MAX_LAMBDAS 24
#define CHECK_EVERY 25
#define MAX_CHECKS 800
/* Stop when a round of steps gains less than this share of the objective. */
#define ROUGH 1e-4
#define EXACT 1e-7

struct lasso {
	const struct suite *suite;
	struct grid grid;
	struct wavelet wavelet;
	size_t n;
	double *steps; /* each has @n, as have the next four */
	double *now, *ahead, *gradient, *best;
	double *variation_um, *residual_ps;
	const bool *used;
	const double *excess_ps;
};

/* Leaves inv(W) @coefficients in variation_um, and B @coefficients in residual_ps. */
static void forward(struct lasso *lasso, const double *coefficients)
{
	memcpy(lasso->gradient, coefficients, lasso->n * sizeof(double));
	wavelet_synthesise(&lasso->wavelet, lasso->gradient);
	for (size_t g = 0; g < lasso->suite->n_gates; g++)
		lasso->variation_um[g] = lasso->gradient[lasso->grid.points[g]];
	suite_apply(lasso->suite, lasso->used, lasso->variation_um, lasso->residual_ps);
}

/* gradient = B' residual_ps */
static void backward(struct lasso *lasso)
{
	suite_gather(lasso->suite, lasso->used, lasso->residual_ps, lasso->variation_um);
	memset(lasso->gradient, 0, lasso->n * sizeof(double));
	for (size_t g = 0; g < lasso->suite->n_gates; g++)
		lasso->gradient[lasso->grid.points[g]] = lasso->variation_um[g];
	wavelet_transpose(&lasso->wavelet, lasso->gradient);
}

/* Returns the sum of its squares. */
static double take_residual(struct lasso *lasso, const double *coefficients)
{
	size_t m = lasso->suite->n_paths;

	forward(lasso, coefficients);
	for (size_t p = 0; p < m; p++)
		if (lasso->used[p])
			lasso->residual_ps[p] -= lasso->excess_ps[p];
	return cblas_ddot(m, lasso->residual_ps, 1, lasso->residual_ps, 1);
}

/* Random probes give each column's norm; the power method then gives a safe common factor. */
static void size_steps(struct lasso *lasso)
{
	double *steps = lasso->steps, *vector = lasso->now, least, gain = 1;
	struct rng rng = {};

	for (int probe = 0; probe < PROBES; probe++) {
		for (size_t p = 0; p < lasso->suite->n_paths; p++)
			lasso->residual_ps[p] = rng_next(&rng) & 1 ? 1 : -1;
		backward(lasso);
		for (size_t i = 0; i < lasso->n; i++)
			steps[i] += pow(lasso->gradient[i], 2);
	}
	least = 1e-3 * cblas_dasum(lasso->n, steps, 1) / (double)lasso->n + 1e-30;
	for (size_t i = 0; i < lasso->n; i++) {
		steps[i] = 1 / (steps[i] + least);
		vector[i] = rng_gaussian(&rng);
	}
	for (int round = 0; round < POWER_STEPS; round++) {
		cblas_dscal(lasso->n, 1 / fmax(cblas_dnrm2(lasso->n, vector, 1), 1e-100), vector,
			    1);
		forward(lasso, vector);
		backward(lasso);
		for (size_t i = 0; i < lasso->n; i++)
			vector[i] = steps[i] * lasso->gradient[i];
		gain = fmax(cblas_dnrm2(lasso->n, vector, 1), 1e-100);
	}
	cblas_dscal(lasso->n, 1 / (1.1 * gain), steps, 1);
}

struct lasso *lasso_new(const struct suite *suite)
{
	struct lasso *lasso = xcalloc(1, sizeof(*lasso));
	bool *all = xcalloc(suite->n_paths, sizeof(*all));

	lasso->suite = suite;
	grid_init(&lasso->grid, suite);
	wavelet_init(&lasso->wavelet, lasso->grid.rows, lasso->grid.columns, lasso->grid.levels);
	lasso->n = lasso->grid.rows * lasso->grid.columns;
	lasso->steps = xcalloc(5 * lasso->n, sizeof(double));
	lasso->now = lasso->steps + lasso->n;
	lasso->ahead = lasso->now + lasso->n;
	lasso->gradient = lasso->ahead + lasso->n;
	lasso->best = lasso->gradient + lasso->n;
	lasso->variation_um = xcalloc(suite->n_gates, sizeof(double));
	lasso->residual_ps = xcalloc(suite->n_paths, sizeof(double));

	/* Steps that are safe with every path are safe with fewer. */
	lasso->used = memset(all, true, suite->n_paths * sizeof(*all));
	size_steps(lasso);
	lasso->used = NULL;
	free(all);
	return lasso;
}

void lasso_free(struct lasso *lasso)
{
	if (!lasso)
		return;
	wavelet_free(&lasso->wavelet);
	grid_free(&lasso->grid);
	free(lasso->steps);
	free(lasso->variation_um);
	free(lasso->residual_ps);
	free(lasso);
}

/* Returns whether the step went against the momentum. */
static bool step(struct lasso *lasso, double lambda, double momentum)
{
	double against = 0;

	take_residual(lasso, lasso->ahead);
	backward(lasso);
	for (size_t i = 0; i < lasso->n; i++) {
		double moved = lasso->ahead[i] - lasso->steps[i] * lasso->gradient[i];
		double size = fabs(moved) - lasso->steps[i] * lambda / 2;
		double next = copysign((size + fabs(size)) / 2, moved);

		against += (lasso->ahead[i] - next) * (next - lasso->now[i]) / lasso->steps[i];
		lasso->ahead[i] = next + momentum * (next - lasso->now[i]);
		lasso->now[i] = next;
	}
	return against > 0;
}

/* Improve on the present coefficients. The sum of squares is left in @residual_ps2. */
static struct lasso_fit descend(struct lasso *lasso, double lambda, double tolerance,
				double *residual_ps2)
{
	struct lasso_fit fit = { .lambda = lambda, .objective = INFINITY };
	double run = 0;

	memcpy(lasso->ahead, lasso->now, lasso->n * sizeof(double));
	for (int check = 0; check < MAX_CHECKS; check++) {
		double before = fit.objective;

		for (int i = 0; i < CHECK_EVERY; i++)
			run = step(lasso, lambda, run / (run + 3)) ? 0 : run + 1;
		*residual_ps2 = take_residual(lasso, lasso->now);
		fit.objective = *residual_ps2 + lambda * cblas_dasum(lasso->n, lasso->now, 1);
		if (fabs(before - fit.objective) <= tolerance * fit.objective)
			break;
	}
	for (size_t i = 0; i < lasso->n; i++)
		fit.n_coefficients += lasso->now[i] != 0;
	return fit;
}

/*
 * Halve lambda from where the first coefficient enters, down to @wanted or to the best score.
 * Each solution starts the next. The lasso spends one degree of freedom on each coefficient.
 */
static double follow_path(struct lasso *lasso, double wanted)
{
	double m = (double)suite_count(lasso->suite, lasso->used), best_score = INFINITY;
	double lambda, best_lambda, residual_ps2;

	memset(lasso->now, 0, lasso->n * sizeof(double));
	take_residual(lasso, lasso->now);
	backward(lasso);
	lambda = fabs(lasso->gradient[cblas_idamax(lasso->n, lasso->gradient, 1)]) / 8;
	best_lambda = lambda;
	for (int i = 0; i < MAX_LAMBDAS && !(lambda <= wanted); i++) {
		struct lasso_fit fit = descend(lasso, lambda, ROUGH, &residual_ps2);
		double score = residual_ps2 / pow(fmax(m - (double)fit.n_coefficients, 1e-3), 2);

		if (score > 0.97 * best_score && isnan(wanted)) {
			if (lambda < best_lambda / 3 || score > best_score) {
				memcpy(lasso->now, lasso->best, lasso->n * sizeof(double));
				break;
			}
		} else {
			best_score = score;
			best_lambda = lambda;
			memcpy(lasso->best, lasso->now, lasso->n * sizeof(double));
		}
		lambda /= 2;
	}
	return isnan(wanted) ? best_lambda : wanted;
}

struct lasso_fit lasso_solve(struct lasso *lasso, const bool *used, const double *excess_ps,
			     double lambda, double *variation_um)
{
	struct lasso_fit fit;
	double residual_ps2;

	lasso->used = used;
	lasso->excess_ps = excess_ps;
	fit = descend(lasso, follow_path(lasso, lambda), EXACT, &residual_ps2);
	memcpy(variation_um, lasso->variation_um, lasso->suite->n_gates * sizeof(double));
	return fit;
}
