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
#define MAX_VECTORS (TRAITS_MAX + SPARE)
/* No reading is expected to be explained better than this. */
#define LEAST_LEFT 0.003

struct subspace {
	size_t n_features, n_chips, n;
	double *data; /* [feature][chip], standardised */
	double *vectors; /* [vector][feature] */
	double *scores; /* [vector][chip] */
};

void traits_init(struct traits *traits, size_t n_features)
{
	*traits = (struct traits){
		.n_features = n_features,
		.features = xcalloc(n_features, sizeof(struct trait_feature)),
		.work = xcalloc(n_features, sizeof(double)),
	};
}

void traits_free(struct traits *traits)
{
	free(traits->features);
	free(traits->loadings);
	free(traits->work);
	*traits = (struct traits){};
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

/* What noise and bias can do to a score. A trait below that is not blown up to unit size. */
static double noise_variance(const struct traits *traits, const double *loading)
{
	double noise = 0, bias = 0;

	for (size_t k = 0; k < traits->n_features; k++) {
		const struct trait_feature *feature = &traits->features[k];

		noise += pow(loading[k] * feature->scale * feature->noise, 2);
		bias += fabs(loading[k]) * feature->scale * feature->bias;
	}
	return noise + bias * bias;
}

static void rotate(struct traits *traits, const struct subspace *space)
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

	for (size_t i = 0; i < traits->n; i++) {
		double *loading = traits->loadings + i * p;

		for (size_t k = 0; k < m; k++)
			vector_add(loading, axes[k * m + i], space->vectors + k * p, p);
		if (vector_mean(loading, p) < 0)
			vector_scale(loading, -1, p);
		traits->sd[i] = sqrt(fabs(variances[i]) + noise_variance(traits, loading)) ?: 1;
	}
}

/* Leaves in the work array what the traits do not explain. */
static void project(const struct traits *traits, double *scores)
{
	size_t p = traits->n_features;

	for (size_t i = 0; i < traits->n; i++) {
		double along = vector_dot(traits->work, traits->loadings + i * p, p);

		vector_add(traits->work, -along, traits->loadings + i * p, p);
		scores[i] = along / traits->sd[i];
	}
}

static void measure_left(struct traits *traits, const struct subspace *space)
{
	size_t n = space->n_chips, p = space->n_features;
	double scores[TRAITS_MAX];

	for (size_t chip = 0; chip < n; chip++) {
		for (size_t k = 0; k < p; k++)
			traits->work[k] = space->data[k * n + chip];
		project(traits, scores);
		for (size_t k = 0; k < p; k++)
			traits->features[k].left_sd += traits->work[k] * traits->work[k];
	}
	for (size_t k = 0; k < p; k++) {
		struct trait_feature *feature = &traits->features[k];

		feature->left_sd = sqrt(feature->left_sd / (double)(n - traits->n)) /
				   feature->scale;
	}
}

static void standardise(struct traits *traits, struct subspace *space, const double *columns)
{
	size_t n = space->n_chips;

	memcpy(space->data, columns, space->n_features * n * sizeof(double));
	for (size_t k = 0; k < space->n_features; k++) {
		struct trait_feature *feature = &traits->features[k];
		double *column = space->data + k * n;

		feature->mean = vector_centre(column, n);
		feature->scale = 1 / hypot(vector_rms(column, n), feature->noise);
		vector_scale(column, feature->scale, n);
	}
}

void traits_learn(struct traits *traits, const double *columns, size_t n_chips, size_t n)
{
	size_t p = traits->n_features;
	struct subspace space = { p, n_chips, n + SPARE < p ? n + SPARE : p };
	struct rng rng = {};

	traits->n = n < p ? n : p;
	if (!traits->n)
		return;
	traits->loadings = xcalloc(traits->n * p, sizeof(double));
	space.data = xcalloc(p * n_chips, sizeof(double));
	space.vectors = xcalloc(space.n * p, sizeof(double));
	space.scores = xcalloc(space.n * n_chips, sizeof(double));
	standardise(traits, &space, columns);
	for (size_t i = 0; i < space.n * n_chips; i++)
		space.scores[i] = rng_uniform(&rng, -1, 1);
	for (int round = 0; round < ROUNDS; round++)
		iterate(&space);
	rotate(traits, &space);
	measure_left(traits, &space);
	free(space.data);
	free(space.vectors);
	free(space.scores);
}

struct stray traits_place(const struct traits *traits, const double *features, double *scores)
{
	struct stray worst = {};

	for (size_t k = 0; k < traits->n_features; k++)
		traits->work[k] = (features[k] - traits->features[k].mean) *
				  traits->features[k].scale;
	project(traits, scores);
	for (size_t k = 0; k < traits->n_features; k++) {
		const struct trait_feature *feature = &traits->features[k];
		double size = fabs(traits->work[k]) / feature->scale;
		double sd = feature->left_sd + feature->bias + LEAST_LEFT;

		if (size > worst.sds * sd)
			worst = (struct stray){ size, size / sd, k };
	}
	return worst;
}
