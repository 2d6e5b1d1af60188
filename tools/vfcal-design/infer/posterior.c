// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/posterior.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

static double *doubles(size_t n)
{
	return xcalloc(n, sizeof(double));
}

size_t prior_waves(const struct suite *suite)
{
	return (size_t)fmin(100 + 6 * sqrt((double)suite->n_gates), 500);
}

void prior_init(struct prior *prior, const struct suite *suite, size_t n_waves)
{
	*prior = (struct prior){ .suite = suite, .plan = ridge_plan_new(suite) };
	basis_init(&prior->basis, suite, n_waves);
	prior->scales = doubles(prior->basis.n);
}

void prior_set(struct prior *prior, const struct variation_model *model)
{
	prior->model = *model;
	prior->fine_um2 = pow(model->random_sd_um, 2) + basis_unresolved_um2(&prior->basis, model);
	prior->fine_um2 = fmax(prior->fine_um2, 1e-18);
	for (size_t k = 0; k < prior->basis.n; k++)
		prior->scales[k] = sqrt(basis_variance(&prior->basis, model, k) / prior->fine_um2);
	prior->generation++;
}

void prior_free(struct prior *prior)
{
	ridge_plan_free(prior->plan);
	basis_free(&prior->basis);
	free(prior->scales);
}

size_t posterior_bytes(const struct prior *prior)
{
	size_t k = prior->basis.n;

	return ridge_plan_bytes(prior->plan) + (prior->suite->n_gates + 4 * k) * k * sizeof(double);
}

static void eliminate_fine(struct posterior *posterior)
{
	const struct spectral_basis *basis = &posterior->prior->basis;
	size_t n = posterior->prior->suite->n_gates, k = basis->n;
	double *work = doubles(n * k);

	cblas_domatcopy(CblasRowMajor, CblasTrans, n, k, 1, basis->values, k, work, n);
	ridge_solve(posterior->factor, work, k);
	cblas_domatcopy(CblasRowMajor, CblasTrans, k, n, posterior->ridge, work, n,
			posterior->basis_residual, k);
	for (size_t i = 0; i < n * k; i++)
		work[i] = basis->values[i] - posterior->basis_residual[i];
	cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, k, k, n, 1, basis->values, k, work, k,
		    0, posterior->basis_cross, k);
	cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, k, n, 1, work, k, 0,
		    posterior->basis_gram, k);
	free(work);
}

struct posterior *posterior_new(const struct prior *prior, const bool *used, double ridge)
{
	struct posterior *posterior = xcalloc(1, sizeof(*posterior));
	size_t n = prior->suite->n_gates, m = prior->suite->n_paths, k = prior->basis.n;

	*posterior = (struct posterior){ .prior = prior,
					 .used = xcalloc(m, sizeof(*used)),
					 .ridge = ridge,
					 .factor = ridge_new(prior->plan, used, ridge),
					 .basis_residual = doubles(n * k),
					 .basis_cross = doubles(k * k),
					 .basis_gram = doubles(k * k),
					 .fine_of_gates = doubles(n),
					 .fine_of_paths = doubles(m),
					 .root = doubles(k * k),
					 .covariance = doubles(k * k) };
	memcpy(posterior->used, used, m * sizeof(*used));
	ridge_diagonals(posterior->factor, posterior->fine_of_gates, posterior->fine_of_paths);
	cblas_dscal(n, ridge, posterior->fine_of_gates, 1);
	cblas_dscal(m, ridge, posterior->fine_of_paths, 1);
	eliminate_fine(posterior);
	posterior_update(posterior);
	return posterior;
}

static void drop_variances(struct posterior *posterior)
{
	free(posterior->of_gates);
	free(posterior->of_paths);
	posterior->of_gates = NULL;
	posterior->of_paths = NULL;
}

void posterior_free(struct posterior *posterior)
{
	drop_variances(posterior);
	ridge_free(posterior->factor);
	free(posterior->used);
	free(posterior->basis_residual);
	free(posterior->basis_cross);
	free(posterior->basis_gram);
	free(posterior->fine_of_gates);
	free(posterior->fine_of_paths);
	free(posterior->root);
	free(posterior->covariance);
	free(posterior);
}

static void count_freedom(struct posterior *posterior)
{
	const struct prior *prior = posterior->prior;
	size_t n = prior->suite->n_gates, k = prior->basis.n;
	double fine = (double)n - cblas_dasum(n, posterior->fine_of_gates, 1), smooth = 0;

	for (size_t j = 0; j < k; j++) {
		smooth += 1 - posterior->covariance[j * k + j];
		for (size_t i = j; i < k; i++)
			fine -= (i == j ? 1 : 2) * prior->scales[i] * prior->scales[j] *
				posterior->basis_gram[j * k + i] * posterior->covariance[j * k + i];
	}
	posterior->fine_freedom = fmax(fine, 0);
	posterior->freedom = posterior->fine_freedom + smooth;
}

void posterior_update(struct posterior *posterior)
{
	const struct prior *prior = posterior->prior;
	size_t k = prior->basis.n;

	if (posterior->generation == prior->generation)
		return;
	posterior->generation = prior->generation;
	drop_variances(posterior);
	for (size_t j = 0; j < k; j++)
		for (size_t i = j; i < k; i++)
			posterior->root[j * k + i] = (i == j) +
						     prior->scales[i] * prior->scales[j] *
							     posterior->basis_cross[j * k + i];
	LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', k, posterior->root, k);
	memcpy(posterior->covariance, posterior->root, k * k * sizeof(double));
	LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', k, posterior->covariance, k);
	count_freedom(posterior);
}

void posterior_variances(struct posterior *posterior)
{
	const struct prior *prior = posterior->prior;
	const struct suite *suite = prior->suite;
	size_t n = suite->n_gates, k = prior->basis.n;
	double *smooth, *sum;

	if (posterior->of_gates)
		return;
	/* The weights add smooth' smooth to the covariance. */
	smooth = doubles(n * k);
	for (size_t g = 0; g < n; g++)
		for (size_t i = 0; i < k; i++)
			smooth[g * k + i] = posterior->basis_residual[g * k + i] * prior->scales[i];
	cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, k, n, 1,
		    posterior->root, k, smooth, k);

	posterior->of_gates = doubles(n);
	for (size_t g = 0; g < n; g++)
		posterior->of_gates[g] = posterior->fine_of_gates[g] +
					 cblas_ddot(k, smooth + g * k, 1, smooth + g * k, 1);
	posterior->of_paths = doubles(suite->n_paths);
	sum = doubles(k);
	for (size_t p = 0; p < suite->n_paths; p++) {
		const struct suite_path *path = &suite->paths[p];

		memset(sum, 0, k * sizeof(*sum));
		for (size_t i = 0; i < path->n; i++)
			cblas_daxpy(k, suite_rate(suite, path->stages[i]),
				    smooth + path->stages[i].gate * k, 1, sum, 1);
		posterior->of_paths[p] = posterior->fine_of_paths[p] +
					 cblas_ddot(k, sum, 1, sum, 1);
	}
	free(sum);
	free(smooth);
}

static void scale(const struct prior *prior, double *weights, size_t n)
{
	for (size_t j = 0; j < n; j++)
		for (size_t i = 0; i < prior->basis.n; i++)
			weights[j * prior->basis.n + i] *= prior->scales[i];
}

void posterior_mean(const struct posterior *posterior, const double *excess_ps,
		    double *variation_um, double *weights)
{
	const struct prior *prior = posterior->prior;
	size_t n = prior->suite->n_gates, k = prior->basis.n;
	double *work = doubles(k);

	suite_gather(prior->suite, posterior->used, excess_ps, variation_um);
	ridge_solve(posterior->factor, variation_um, 1);
	cblas_dgemv(CblasColMajor, CblasNoTrans, k, n, 1, prior->basis.values, k, variation_um, 1,
		    0, work, 1);
	scale(prior, work, 1);
	cblas_dsymv(CblasColMajor, CblasLower, k, 1, posterior->covariance, k, work, 1, 0, weights,
		    1);
	memcpy(work, weights, k * sizeof(*work));
	scale(prior, work, 1);
	cblas_dgemv(CblasColMajor, CblasTrans, k, n, 1, posterior->basis_residual, k, work, 1, 1,
		    variation_um, 1);
	free(work);
}

void posterior_multiply(const struct posterior *posterior, double *vectors, size_t n)
{
	const struct prior *prior = posterior->prior;
	size_t size = prior->suite->n_gates, k = prior->basis.n;
	double *weights = doubles(k * n);

	cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, k, n, size, 1,
		    posterior->basis_residual, k, vectors, size, 0, weights, k);
	scale(prior, weights, n);
	LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', k, n, posterior->root, k, weights, k);
	scale(prior, weights, n);
	ridge_solve(posterior->factor, vectors, n);
	cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, size, n, k, 1,
		    posterior->basis_residual, k, weights, k, posterior->ridge, vectors, size);
	free(weights);
}

/* Draw a die from the prior and measure it: the estimate's error is a draw from the posterior. */
void posterior_draw(const struct posterior *posterior, struct rng *rng, double *variation_um)
{
	const struct prior *prior = posterior->prior;
	size_t n = prior->suite->n_gates, m = prior->suite->n_paths, k = prior->basis.n;
	double *weights = doubles(k), *excess_ps = doubles(m), *estimate_um = doubles(n);
	double fine_um = sqrt(prior->fine_um2);

	for (size_t i = 0; i < k; i++)
		weights[i] = fine_um * prior->scales[i] * rng_gaussian(rng);
	for (size_t g = 0; g < n; g++)
		variation_um[g] = fine_um * rng_gaussian(rng) +
				  cblas_ddot(k, prior->basis.values + g * k, 1, weights, 1);
	suite_apply(prior->suite, posterior->used, variation_um, excess_ps);
	for (size_t p = 0; p < m; p++)
		excess_ps[p] += fine_um * sqrt(posterior->ridge) * rng_gaussian(rng);
	posterior_mean(posterior, excess_ps, estimate_um, weights);
	cblas_daxpy(n, -1, estimate_um, 1, variation_um, 1);
	free(estimate_um);
	free(excess_ps);
	free(weights);
}

double posterior_log_determinant(const struct posterior *posterior)
{
	const struct prior *prior = posterior->prior;
	double m = (double)suite_count(prior->suite, posterior->used);
	double sum = m * log(prior->fine_um2) + ridge_log_determinant(posterior->factor) +
		     (m - (double)prior->suite->n_gates) * log(posterior->ridge);

	for (size_t i = 0; i < prior->basis.n; i++)
		sum += 2 * log(posterior->root[i * (prior->basis.n + 1)]);
	return sum;
}
