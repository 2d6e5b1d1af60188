// SPDX-License-Identifier: GPL-2.0-only
#include "model/math/pca.h"

#include <gsl/gsl_eigen.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "model/math/vector.h"

/* Subspace iteration on a few more vectors than are wanted. Its cost is linear in the lot. */
#define SPARE 4
#define ROUNDS 4
#define MAX_VECTORS (PCA_MAX_COMPONENTS + SPARE)
/* No reading is expected to be explained better than this. */
#define MIN_RESIDUAL 0.003

struct subspace {
	size_t n_features, n_chips, n;
	double *data; /* [feature][chip], standardised */
	double *vectors; /* [vector][feature] */
	double *scores; /* [vector][chip] */
};

void pca_init(struct pca *pca, size_t n_features)
{
	*pca = (struct pca){
		.n_features = n_features,
		.features = xcalloc(n_features, sizeof(struct pca_feature)),
		.work = xcalloc(n_features, sizeof(double)),
	};
}

void pca_free(struct pca *pca)
{
	free(pca->features);
	free(pca->loadings);
	free(pca->work);
	*pca = (struct pca){};
}

/* A vector that the earlier ones already span becomes zero. */
static void orthonormalise(double *vectors, size_t n, size_t length)
{
	for (size_t i = 0; i < n; i++) {
		double *vector = vectors + i * length, before = vector_dot(vector, vector, length);
		double after;

		for (size_t k = 0; k < 2 * i; k++) {
			const double *earlier = vectors + k % i * length;

			vector_add(vector, -vector_dot(vector, earlier, length), earlier, length);
		}
		after = vector_dot(vector, vector, length);
		vector_scale(vector, after > 1e-24 * before ? 1 / sqrt(after) : 0, length);
	}
}

static void iterate(struct subspace *space)
{
	size_t p = space->n_features, n = space->n_chips;

	for (size_t i = 0; i < space->n; i++)
		for (size_t k = 0; k < p; k++)
			space->vectors[i * p + k] = vector_dot(space->data + k * n,
							       space->scores + i * n, n);
	orthonormalise(space->vectors, space->n, p);
	memset(space->scores, 0, space->n * n * sizeof(double));
	for (size_t i = 0; i < space->n; i++)
		for (size_t k = 0; k < p; k++)
			vector_add(space->scores + i * n, space->vectors[i * p + k],
				   space->data + k * n, n);
}

/* What noise and bias can do to a score. A smaller component is not scaled up to unit size. */
static double noise_variance(const struct pca *pca, const double *loading)
{
	double noise = 0, bias = 0;

	for (size_t k = 0; k < pca->n_features; k++) {
		const struct pca_feature *feature = &pca->features[k];

		noise += pow(loading[k] * feature->scale * feature->noise, 2);
		bias += fabs(loading[k]) * feature->scale * feature->bias;
	}
	return noise + bias * bias;
}

static void rotate(struct pca *pca, const struct subspace *space)
{
	double covariance[MAX_VECTORS * MAX_VECTORS], axes[MAX_VECTORS * MAX_VECTORS];
	size_t m = space->n, n = space->n_chips, p = space->n_features;
	double variances[MAX_VECTORS];
	gsl_matrix_view matrix = gsl_matrix_view_array(covariance, m, m);
	gsl_matrix_view vectors = gsl_matrix_view_array(axes, m, m);
	gsl_vector_view values = gsl_vector_view_array(variances, m);
	gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(m);

	for (size_t i = 0; i < m * m; i++)
		covariance[i] = vector_dot(space->scores + i / m * n, space->scores + i % m * n,
					   n) /
				(double)n;
	gsl_eigen_symmv(&matrix.matrix, &values.vector, &vectors.matrix, workspace);
	gsl_eigen_symmv_free(workspace);
	gsl_eigen_symmv_sort(&values.vector, &vectors.matrix, GSL_EIGEN_SORT_VAL_DESC);

	for (size_t i = 0; i < pca->n; i++) {
		double *loading = pca->loadings + i * p;

		for (size_t k = 0; k < m; k++)
			vector_add(loading, axes[k * m + i], space->vectors + k * p, p);
		if (vector_mean(loading, p) < 0)
			vector_scale(loading, -1, p);
		pca->sd[i] = sqrt(fabs(variances[i]) + noise_variance(pca, loading)) ?: 1;
	}
}

/* Leaves the residuals in the work array. */
static void project(const struct pca *pca, double *scores)
{
	size_t p = pca->n_features;

	for (size_t i = 0; i < pca->n; i++) {
		double along = vector_dot(pca->work, pca->loadings + i * p, p);

		vector_add(pca->work, -along, pca->loadings + i * p, p);
		scores[i] = along / pca->sd[i];
	}
}

static void measure_residuals(struct pca *pca, const struct subspace *space)
{
	size_t n = space->n_chips, p = space->n_features;
	double scores[PCA_MAX_COMPONENTS];

	for (size_t chip = 0; chip < n; chip++) {
		for (size_t k = 0; k < p; k++)
			pca->work[k] = space->data[k * n + chip];
		project(pca, scores);
		for (size_t k = 0; k < p; k++)
			pca->features[k].residual_sd += pca->work[k] * pca->work[k];
	}
	for (size_t k = 0; k < p; k++) {
		struct pca_feature *feature = &pca->features[k];

		feature->residual_sd = sqrt(feature->residual_sd / (double)(n - pca->n)) /
				       feature->scale;
	}
}

static void standardise(struct pca *pca, struct subspace *space, const double *columns)
{
	size_t n = space->n_chips;

	memcpy(space->data, columns, space->n_features * n * sizeof(double));
	for (size_t k = 0; k < space->n_features; k++) {
		struct pca_feature *feature = &pca->features[k];
		double *column = space->data + k * n;

		feature->mean = vector_centre(column, n);
		feature->scale = 1 / hypot(vector_rms(column, n), feature->noise);
		vector_scale(column, feature->scale, n);
	}
}

void pca_fit(struct pca *pca, const double *columns, size_t n_chips, size_t n)
{
	size_t p = pca->n_features;
	struct subspace space = { p, n_chips, n + SPARE < p ? n + SPARE : p };
	struct rng rng = {};

	pca->n = n < p ? n : p;
	if (!pca->n)
		return;
	pca->loadings = xcalloc(pca->n * p, sizeof(double));
	space.data = xcalloc(p * n_chips, sizeof(double));
	space.vectors = xcalloc(space.n * p, sizeof(double));
	space.scores = xcalloc(space.n * n_chips, sizeof(double));
	standardise(pca, &space, columns);
	for (size_t i = 0; i < space.n * n_chips; i++)
		space.scores[i] = rng_uniform(&rng, -1, 1);
	for (int round = 0; round < ROUNDS; round++)
		iterate(&space);
	rotate(pca, &space);
	measure_residuals(pca, &space);
	free(space.data);
	free(space.vectors);
	free(space.scores);
}

struct worst_residual pca_project(const struct pca *pca, const double *features, double *scores)
{
	struct worst_residual worst = {};

	for (size_t k = 0; k < pca->n_features; k++)
		pca->work[k] = (features[k] - pca->features[k].mean) * pca->features[k].scale;
	project(pca, scores);
	for (size_t k = 0; k < pca->n_features; k++) {
		const struct pca_feature *feature = &pca->features[k];
		double size = fabs(pca->work[k]) / feature->scale;
		double sd = feature->residual_sd + feature->bias + MIN_RESIDUAL;

		if (size > worst.sds * sd)
			worst = (struct worst_residual){ size, size / sd, k };
	}
	return worst;
}
