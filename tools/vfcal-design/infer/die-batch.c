// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/die-batch.h"

#include <cblas.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

#define KEPT_BYTES (700 << 20)
#define MAX_FACTOR_BYTES (4000UL << 20)
/* A first guess at noise over deviation, and how many measurements that guess is worth. */
#define USUAL_NOISE 0.05
#define GUESS_WEIGHT 0.4

static void guess_spread(struct batch *batch)
{
	const struct suite *suite = batch->prior.suite;
	double deviation = 0;
	struct spread spread;

	for (size_t d = 0; d < batch->n; d++) {
		struct die *die = &batch->dies[d];

		die->deviation_ps = suite_deviation_ps(suite, die->used, die->excess_ps);
		die->noise_ps = USUAL_NOISE * die->deviation_ps;
		deviation += die->deviation_ps / (double)batch->n;
	}
	spread = spread_expected(suite, suite_typical_um(suite, deviation));
	prior_set(&batch->prior, &spread);
}

int batch_init(struct batch *batch, const struct suite *suite, struct die *dies, size_t n,
	       size_t n_waves, struct diag *diag)
{
	*batch = (struct batch){ .dies = dies, .n = n };
	prior_init(&batch->prior, suite, n_waves);
	if (ridge_plan_bytes(batch->prior.plan) > MAX_FACTOR_BYTES)
		return diag_fail(
			diag, -E2BIG,
			"the paths tie too many gates together for %lu MB; take the design a block at a time",
			MAX_FACTOR_BYTES >> 20);
	batch->max_kept = KEPT_BYTES / posterior_bytes(&batch->prior) ?: 1;
	if (batch->max_kept > BATCH_MAX_KEPT)
		batch->max_kept = BATCH_MAX_KEPT;
	guess_spread(batch);
	return 0;
}

void batch_forget(struct batch *batch)
{
	while (batch->n_kept)
		posterior_free(batch->kept[--batch->n_kept]);
}

void batch_free(struct batch *batch)
{
	batch_forget(batch);
	prior_free(&batch->prior);
}

/* A die stays on its rung until it is clearly nearer to another, so that learning settles. */
static void take_rung(const struct batch *batch, struct die *die)
{
	double ridge = fmax(pow(die->noise_ps, 2) / batch->prior.fine_um2,
			    ridge_least(batch->prior.plan));
	double rung = log2(ridge);

	if (fabs(rung - die->rung) > 0.6)
		die->rung = (int)lround(rung);
}

static int compare_dies(const void *a, const void *b, void *n_paths)
{
	const struct die *one = *(struct die *const *)a, *other = *(struct die *const *)b;

	return memcmp(one->used, other->used, *(size_t *)n_paths * sizeof(*one->used)) ?:
		       one->rung - other->rung;
}

void batch_order(const struct batch *batch, struct die **dies, size_t n)
{
	size_t n_paths = batch->prior.suite->n_paths;

	for (size_t d = 0; d < n; d++)
		take_rung(batch, dies[d]);
	qsort_r(dies, n, sizeof(struct die *), compare_dies, &n_paths);
}

static struct posterior *find_posterior(struct batch *batch, const struct die *die)
{
	double ridge = exp2(die->rung);
	size_t mask_bytes = batch->prior.suite->n_paths * sizeof(*die->used), oldest = 0;

	for (size_t i = 0; i < batch->n_kept; i++) {
		struct posterior *kept = batch->kept[i];

		if (kept->ridge == ridge && !memcmp(kept->used, die->used, mask_bytes)) {
			posterior_update(kept);
			return kept;
		}
		if (kept->edition < batch->kept[oldest]->edition)
			oldest = i;
	}
	if (batch->n_kept < batch->max_kept)
		oldest = batch->n_kept++;
	else
		posterior_free(batch->kept[oldest]);
	batch->kept[oldest] = posterior_new(&batch->prior, die->used, ridge);
	return batch->kept[oldest];
}

void estimate_init(struct estimate *estimate, const struct batch *batch)
{
	const struct prior *prior = &batch->prior;

	*estimate = (struct estimate){
		.variation_um = xcalloc(prior->suite->n_gates, sizeof(double)),
		.weights = xcalloc(prior->basis.n, sizeof(double)),
		.residual_ps = xcalloc(prior->suite->n_paths, sizeof(double)),
	};
}

void estimate_free(struct estimate *estimate)
{
	free(estimate->variation_um);
	free(estimate->weights);
	free(estimate->residual_ps);
}

/* What is left of every measured path, outliers too. */
static void take_residuals(const struct suite *suite, const struct die *die,
			   const double *variation_um, struct estimate *estimate)
{
	estimate->residual_ps2 = 0;
	for (size_t p = 0; p < suite->n_paths; p++) {
		estimate->residual_ps[p] = die->excess_ps[p] -
					   suite_excess_ps(suite, &suite->paths[p], variation_um);
		if (die->used[p])
			estimate->residual_ps2 += pow(estimate->residual_ps[p], 2);
	}
}

void batch_estimate(struct batch *batch, struct die *die, struct estimate *estimate)
{
	const struct prior *prior = &batch->prior;
	size_t n = prior->suite->n_gates;
	double *work = xcalloc(n, sizeof(*work));

	take_rung(batch, die);
	estimate->posterior = find_posterior(batch, die);
	cblas_dgemv(CblasColMajor, CblasTrans, PLANE_TERMS, n, 1, prior->basis.values,
		    prior->basis.n, prior->spread.plane, 1, 0, work, 1);
	take_residuals(prior->suite, die, work, estimate);
	posterior_mean(estimate->posterior, estimate->residual_ps, estimate->variation_um,
		       estimate->weights);
	cblas_daxpy(n, 1, work, 1, estimate->variation_um, 1);
	take_residuals(prior->suite, die, estimate->variation_um, estimate);

	/* At the optimum, the fine part is A' residual / ridge. */
	suite_gather(prior->suite, die->used, estimate->residual_ps, work);
	estimate->fine_um2 = pow(cblas_dnrm2(n, work, 1) / estimate->posterior->ridge, 2);
	free(work);
}

/* MacKay's rule: the residual over the measurements that the fit has not spent. */
double batch_fit_noise(const struct batch *batch, struct die *die, const struct estimate *estimate)
{
	const struct suite *suite = batch->prior.suite;
	double spare = fmax((double)suite_count(suite, die->used) - estimate->posterior->freedom,
			    1e-6);
	double least_ps = LEAST_NOISE * die->deviation_ps, before_ps = die->noise_ps;
	double found = log(fmax(sqrt(estimate->residual_ps2 / spare), least_ps));
	double guess = log(USUAL_NOISE * die->deviation_ps);

	die->noise_ps = exp((spare * found + GUESS_WEIGHT * guess) / (spare + GUESS_WEIGHT));
	return fabs(log(die->noise_ps / before_ps));
}

double estimate_log_density(const struct estimate *estimate)
{
	const struct posterior *posterior = estimate->posterior;
	const struct prior *prior = posterior->prior;
	double squares = estimate->residual_ps2 / posterior->ridge + estimate->fine_um2 +
			 pow(cblas_dnrm2(prior->basis.n, estimate->weights, 1), 2);

	return -(squares / prior->fine_um2 + posterior_log_determinant(posterior) +
		 (double)suite_count(prior->suite, posterior->used) * log(2 * M_PI)) /
	       2;
}
