// SPDX-License-Identifier: GPL-2.0-only
/*
 * The solver is Chambolle and Pock's primal-dual method. The path matrix is badly conditioned and
 * the wavelets are not, so the paths' term is solved exactly, by a sparse ridge regression, and
 * only the wavelets take gradient steps. That needs about a fifteenth of FISTA's steps.
 */
#include "vfcal-design/infer/lasso.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "vfcal-design/infer/sparse-ridge.h"
#include "vfcal-design/infer/wavelet-grid.h"
#include "vfcal-design/infer/wavelet.h"

#define PROBES 32
#define POWER_STEPS 30
#define RELAXATION 1.9
#define MAX_LAMBDAS 24
#define CHECK_EVERY 15
#define MAX_CHECKS 400
/* Stop when a round of steps changes the objective by less than this share. */
#define ROUGH 2e-3
#define EXACT 1e-5
#define MAX_CACHED 16
#define CACHE_BYTES (600 << 20)

struct lasso {
	const struct suite *suite;
	struct wavelet_grid grid;
	struct wavelet wavelet;
	size_t n;
	double *steps, *now, *sparse, *work; /* @n of each; @sparse is the answer so far */
	double *dual, *pull, *gates; /* one of each for a gate; @pull is A' excess */
	double *paths;

	/* The die. Factors are kept for the next one, if it has the same paths. */
	bool *used;
	const double *excess_ps;
	double scale_um;
	struct ridge_plan *plan;
	size_t n_cached;
	struct ridge_factor *cached[MAX_CACHED];
	double ridges[MAX_CACHED];
};

/* From the coefficients in work to gates. */
static void synthesise(struct lasso *lasso)
{
	wavelet_synthesise(&lasso->wavelet, lasso->work);
	for (size_t g = 0; g < lasso->suite->n_gates; g++)
		lasso->gates[g] = lasso->work[lasso->grid.points[g]];
}

/* The transpose of that, from @gates to work. */
static void transpose(struct lasso *lasso, const double *gates)
{
	memset(lasso->work, 0, lasso->n * sizeof(double));
	for (size_t g = 0; g < lasso->suite->n_gates; g++)
		lasso->work[lasso->grid.points[g]] = gates[g];
	wavelet_transpose(&lasso->wavelet, lasso->work);
}

/* Random probes give each wavelet's norm; the power method then gives a safe common factor. */
static void size_steps(struct lasso *lasso)
{
	double *steps = lasso->steps, least, gain = 1;
	struct rng rng = {};

	for (int probe = 0; probe < PROBES; probe++) {
		for (size_t g = 0; g < lasso->suite->n_gates; g++)
			lasso->gates[g] = rng_uniform(&rng, -1, 1);
		transpose(lasso, lasso->gates);
		for (size_t i = 0; i < lasso->n; i++)
			steps[i] += pow(lasso->work[i], 2);
	}
	least = 0.1 * cblas_dasum(lasso->n, steps, 1) / (double)lasso->n;
	for (size_t i = 0; i < lasso->n; i++)
		steps[i] = 1 / (steps[i] + least);
	for (int round = 0; round < POWER_STEPS; round++) {
		synthesise(lasso);
		transpose(lasso, lasso->gates);
		for (size_t i = 0; i < lasso->n; i++)
			lasso->work[i] *= steps[i];
		gain = cblas_dnrm2(lasso->n, lasso->work, 1);
		cblas_dscal(lasso->n, 1 / gain, lasso->work, 1);
	}
	cblas_dscal(lasso->n, 1 / (1.1 * gain), steps, 1);
}

struct lasso *lasso_new(const struct suite *suite)
{
	struct lasso *lasso = xcalloc(1, sizeof(*lasso));

	lasso->suite = suite;
	lasso->plan = ridge_plan_new(suite);
	wavelet_grid_init(&lasso->grid, suite);
	wavelet_init(&lasso->wavelet, lasso->grid.rows, lasso->grid.columns, lasso->grid.levels);
	lasso->n = lasso->grid.rows * lasso->grid.columns;
	lasso->steps = xcalloc(4 * lasso->n, sizeof(double));
	lasso->now = lasso->steps + lasso->n;
	lasso->sparse = lasso->now + lasso->n;
	lasso->work = lasso->sparse + lasso->n;
	lasso->dual = xcalloc(3 * suite->n_gates, sizeof(double));
	lasso->pull = lasso->dual + suite->n_gates;
	lasso->gates = lasso->pull + suite->n_gates;
	lasso->paths = xcalloc(suite->n_paths, sizeof(double));
	lasso->used = xcalloc(suite->n_paths, sizeof(bool));
	size_steps(lasso);
	return lasso;
}

static void drop_factors(struct lasso *lasso)
{
	while (lasso->n_cached)
		ridge_free(lasso->cached[--lasso->n_cached]);
}

void lasso_free(struct lasso *lasso)
{
	drop_factors(lasso);
	ridge_plan_free(lasso->plan);
	wavelet_free(&lasso->wavelet);
	wavelet_grid_free(&lasso->grid);
	free(lasso->steps);
	free(lasso->dual);
	free(lasso->paths);
	free(lasso->used);
	free(lasso);
}

/* Any ridge gives the same answer. One near lambda over the size of a gate's variation is quick. */
static size_t choose_factor(struct lasso *lasso, double lambda)
{
	double wanted = fmax(0.25 * lambda / lasso->scale_um, ridge_least(lasso->plan));
	double ridge = pow(4, round(log(wanted) / log(4)));

	for (size_t i = 0; i < lasso->n_cached; i++)
		if (lasso->ridges[i] == ridge)
			return i;
	if (lasso->n_cached == MAX_CACHED ||
	    lasso->n_cached * ridge_plan_bytes(lasso->plan) > CACHE_BYTES)
		drop_factors(lasso);
	lasso->ridges[lasso->n_cached] = ridge;
	lasso->cached[lasso->n_cached] = ridge_new(lasso->plan, lasso->used, ridge);
	return lasso->n_cached++;
}

static void step(struct lasso *lasso, double lambda, size_t factor)
{
	size_t n_gates = lasso->suite->n_gates;
	double ridge = lasso->ridges[factor], *fit_um = lasso->work, pace = 1 / ridge;

	transpose(lasso, lasso->dual);
	for (size_t i = 0; i < lasso->n; i++) {
		double moved = lasso->now[i] - pace * lasso->steps[i] * lasso->work[i];
		double size = fabs(moved) - pace * lasso->steps[i] * lambda / 2;

		lasso->sparse[i] = copysign((size + fabs(size)) / 2, moved);
		lasso->work[i] = 2 * lasso->sparse[i] - lasso->now[i];
		lasso->now[i] += RELAXATION * (lasso->sparse[i] - lasso->now[i]);
	}
	synthesise(lasso);
	for (size_t g = 0; g < n_gates; g++)
		fit_um[g] = lasso->pull[g] + lasso->dual[g] + ridge * lasso->gates[g];
	ridge_solve(lasso->cached[factor], fit_um, 1);
	for (size_t g = 0; g < n_gates; g++)
		lasso->dual[g] += RELAXATION * ridge * (lasso->gates[g] - fit_um[g]);
}

/* Leaves the answer's variation in gates. */
static struct lasso_fit assess(struct lasso *lasso, double lambda)
{
	struct lasso_fit fit = { .lambda = lambda };

	memcpy(lasso->work, lasso->sparse, lasso->n * sizeof(double));
	synthesise(lasso);
	suite_apply(lasso->suite, lasso->used, lasso->gates, lasso->paths);
	for (size_t p = 0; p < lasso->suite->n_paths; p++)
		if (lasso->used[p])
			fit.residual_ps2 += pow(lasso->paths[p] - lasso->excess_ps[p], 2);
	fit.objective = fit.residual_ps2 + lambda * cblas_dasum(lasso->n, lasso->sparse, 1);
	for (size_t i = 0; i < lasso->n; i++)
		fit.n_coefficients += lasso->sparse[i] != 0;
	return fit;
}

/*
 * Improve on the present coefficients. The objective is not monotonic, so stop only after two
 * checks without a change.
 */
static struct lasso_fit descend(struct lasso *lasso, double lambda, double tolerance)
{
	size_t factor = choose_factor(lasso, lambda);
	struct lasso_fit fit = assess(lasso, lambda);

	for (int check = 0, still = 0; check < MAX_CHECKS && still < 2; check++) {
		double before = fit.objective;

		for (int i = 0; i < CHECK_EVERY; i++)
			step(lasso, lambda, factor);
		fit = assess(lasso, lambda);
		still = fabs(before - fit.objective) <= tolerance * fit.objective ? still + 1 : 0;
	}
	return fit;
}

/*
 * Lower lambda from near where the first coefficient enters, until the score stops improving.
 * Each solution starts the next. The lasso spends one degree of freedom on each coefficient.
 */
static double choose_lambda(struct lasso *lasso)
{
	double m = (double)suite_count(lasso->suite, lasso->used), best_score = INFINITY;
	double lambda, best_lambda;

	transpose(lasso, lasso->pull);
	lambda = fmax(fabs(lasso->work[cblas_idamax(lasso->n, lasso->work, 1)]) / 32, 1e-9);
	best_lambda = lambda;
	for (int i = 0; i < MAX_LAMBDAS && lambda > best_lambda / 5; i++) {
		struct lasso_fit fit = descend(lasso, lambda, ROUGH);
		double score = fit.residual_ps2 /
			       pow(fmax(m - (double)fit.n_coefficients, 1e-3), 2);
		bool far = score < best_score / 2;

		if (score > best_score)
			break;
		if (score < 0.97 * best_score) {
			best_score = score;
			best_lambda = lambda;
		}
		lambda /= far ? 3 : 2;
	}
	return best_lambda;
}

static void take_die(struct lasso *lasso, const bool *used, const double *excess_ps)
{
	const struct suite *suite = lasso->suite;

	if (memcmp(lasso->used, used, suite->n_paths * sizeof(*used)) != 0)
		drop_factors(lasso);
	memcpy(lasso->used, used, suite->n_paths * sizeof(*used));
	lasso->excess_ps = excess_ps;
	lasso->scale_um = suite_typical_um(suite, suite_deviation_ps(suite, used, excess_ps));
	suite_gather(suite, used, excess_ps, lasso->pull);
	memset(lasso->now, 0, 2 * lasso->n * sizeof(double));
	memset(lasso->dual, 0, suite->n_gates * sizeof(double));
}

struct lasso_fit lasso_solve(struct lasso *lasso, const bool *used, const double *excess_ps,
			     double lambda, double *variation_um)
{
	struct lasso_fit fit;

	take_die(lasso, used, excess_ps);
	fit = descend(lasso, isnan(lambda) ? choose_lambda(lasso) : lambda, EXACT);
	memcpy(variation_um, lasso->gates, lasso->suite->n_gates * sizeof(double));
	return fit;
}
