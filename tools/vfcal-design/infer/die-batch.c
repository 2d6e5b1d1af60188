// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/die-batch.h"

#include <cblas.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

#define CACHE_BYTES (700 << 20)
#define MAX_FACTOR_BYTES (4000UL << 20)
/* A first guess at noise over deviation, and how many measurements that guess is worth. */
#define USUAL_NOISE 0.05
#define GUESS_WEIGHT 0.4

static void guess_model(struct die_batch *batch)
{
	const struct suite *suite = batch->prior.suite;
	double deviation = 0;
	struct variation_model model;

	for (size_t d = 0; d < batch->n; d++) {
		struct measured_die *die = &batch->dies[d];

		die->deviation_ps = suite_deviation_ps(suite, die->used, die->excess_ps);
		die->noise_ps = USUAL_NOISE * die->deviation_ps;
		deviation += die->deviation_ps / (double)batch->n;
	}
	model = variation_model_default(suite, suite_typical_um(suite, deviation));
	prior_set(&batch->prior, &model);
}

int batch_init(struct die_batch *batch, const struct suite *suite, struct measured_die *dies,
	       size_t n, size_t n_waves, struct message *msg)
{
	*batch = (struct die_batch){ .dies = dies, .n = n };
	prior_init(&batch->prior, suite, n_waves);
	if (ridge_plan_bytes(batch->prior.plan) > MAX_FACTOR_BYTES)
		return message_fail(
			msg, -E2BIG,
			"the paths tie too many gates together for %lu MB; take the design a block at a time",
			MAX_FACTOR_BYTES >> 20);
	batch->max_cached = CACHE_BYTES / posterior_bytes(&batch->prior) ?: 1;
	if (batch->max_cached > BATCH_MAX_CACHED)
		batch->max_cached = BATCH_MAX_CACHED;
	guess_model(batch);
	return 0;
}

void batch_drop_cache(struct die_batch *batch)
{
	while (batch->n_cached)
		posterior_free(batch->cached[--batch->n_cached]);
}

void batch_free(struct die_batch *batch)
{
	batch_drop_cache(batch);
	prior_free(&batch->prior);
}

/* A die keeps its rounded ridge until another is clearly nearer, so that learning converges. */
static void round_ridge(const struct die_batch *batch, struct measured_die *die)
{
	double ridge = fmax(pow(die->noise_ps, 2) / batch->prior.fine_um2,
			    ridge_least(batch->prior.plan));
	double ridge_log2 = log2(ridge);

	if (fabs(ridge_log2 - die->ridge_log2) > 0.6)
		die->ridge_log2 = (int)lround(ridge_log2);
}

static int compare_dies(const void *a, const void *b, void *n_paths)
{
	const struct measured_die *one = *(struct measured_die *const *)a,
				  *other = *(struct measured_die *const *)b;

	return memcmp(one->used, other->used, *(size_t *)n_paths * sizeof(*one->used)) ?:
		       one->ridge_log2 - other->ridge_log2;
}

void batch_order(const struct die_batch *batch, struct measured_die **dies, size_t n)
{
	size_t n_paths = batch->prior.suite->n_paths;

	for (size_t d = 0; d < n; d++)
		round_ridge(batch, dies[d]);
	qsort_r(dies, n, sizeof(struct measured_die *), compare_dies, &n_paths);
}

static struct posterior *find_posterior(struct die_batch *batch, const struct measured_die *die)
{
	double ridge = exp2(die->ridge_log2);
	size_t mask_bytes = batch->prior.suite->n_paths * sizeof(*die->used), oldest = 0;

	for (size_t i = 0; i < batch->n_cached; i++) {
		struct posterior *cached = batch->cached[i];

		if (cached->ridge == ridge && !memcmp(cached->used, die->used, mask_bytes)) {
			posterior_update(cached);
			return cached;
		}
		if (cached->generation < batch->cached[oldest]->generation)
			oldest = i;
	}
	if (batch->n_cached < batch->max_cached)
		oldest = batch->n_cached++;
	else
		posterior_free(batch->cached[oldest]);
	batch->cached[oldest] = posterior_new(&batch->prior, die->used, ridge);
	return batch->cached[oldest];
}

void die_estimate_init(struct die_estimate *estimate, const struct die_batch *batch)
{
	const struct prior *prior = &batch->prior;

	*estimate = (struct die_estimate){
		.variation_um = xcalloc(prior->suite->n_gates, sizeof(double)),
		.weights = xcalloc(prior->basis.n, sizeof(double)),
		.residual_ps = xcalloc(prior->suite->n_paths, sizeof(double)),
	};
}

void die_estimate_free(struct die_estimate *estimate)
{
	free(estimate->variation_um);
	free(estimate->weights);
	free(estimate->residual_ps);
}

/* What is left of every measured path, outliers too. */
static void take_residuals(const struct suite *suite, const struct measured_die *die,
			   const double *variation_um, struct die_estimate *estimate)
{
	estimate->residual_ps2 = 0;
	for (size_t p = 0; p < suite->n_paths; p++) {
		estimate->residual_ps[p] = die->excess_ps[p] -
					   suite_excess_ps(suite, &suite->paths[p], variation_um);
		if (die->used[p])
			estimate->residual_ps2 += pow(estimate->residual_ps[p], 2);
	}
}

void batch_estimate(struct die_batch *batch, struct measured_die *die,
		    struct die_estimate *estimate)
{
	const struct prior *prior = &batch->prior;
	size_t n = prior->suite->n_gates;
	double *work = xcalloc(n, sizeof(*work));

	round_ridge(batch, die);
	estimate->posterior = find_posterior(batch, die);
	cblas_dgemv(CblasColMajor, CblasTrans, PLANE_TERMS, n, 1, prior->basis.values,
		    prior->basis.n, prior->model.plane, 1, 0, work, 1);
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

/* MacKay's rule: the residual sum of squares over the residual degrees of freedom. */
double batch_fit_noise(const struct die_batch *batch, struct measured_die *die,
		       const struct die_estimate *estimate)
{
	const struct suite *suite = batch->prior.suite;
	double residual_freedom =
		fmax((double)suite_count(suite, die->used) - estimate->posterior->freedom, 1e-6);
	double least_ps = LEAST_NOISE * die->deviation_ps, before_ps = die->noise_ps;
	double found = log(fmax(sqrt(estimate->residual_ps2 / residual_freedom), least_ps));
	double guess = log(USUAL_NOISE * die->deviation_ps);

	die->noise_ps = exp((residual_freedom * found + GUESS_WEIGHT * guess) /
			    (residual_freedom + GUESS_WEIGHT));
	return fabs(log(die->noise_ps / before_ps));
}

double die_estimate_log_density(const struct die_estimate *estimate)
{
	const struct posterior *posterior = estimate->posterior;
	const struct prior *prior = posterior->prior;
	double squares = estimate->residual_ps2 / posterior->ridge + estimate->fine_um2 +
			 pow(cblas_dnrm2(prior->basis.n, estimate->weights, 1), 2);

	return -(squares / prior->fine_um2 + posterior_log_determinant(posterior) +
		 (double)suite_count(prior->suite, posterior->used) * log(2 * M_PI)) /
	       2;
}
