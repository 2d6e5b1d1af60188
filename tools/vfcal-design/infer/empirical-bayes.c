// SPDX-License-Identifier: GPL-2.0-only
/*
 * The hyperparameters have wide priors, which decide what a few dies cannot show. The noise and
 * the variance of each gate's own part follow MacKay's fixed-point iteration, and the
 * hyperparameters of the smooth part follow Fisher scoring.
 */
#include "vfcal-design/infer/empirical-bayes.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/infer/outliers.h"

#define MAX_PASSES 40
#define MAX_SCREENINGS 6
#define CONVERGED 0.02
#define MAX_STEP 0.7
/* Each set of paths costs a posterior of its own, in every pass. */
#define MAX_PATH_SETS 16

/* The smooth part's parameters. Their logarithms are learned, under priors of this width. */
static const struct hyperparameter {
	size_t offset;
	double width;
} hyperparameters[] = {
	{ offsetof(struct variation_model, die_sd_um), 1 },
	{ offsetof(struct variation_model, slope_sd), 1 },
	{ offsetof(struct variation_model, correlated_sd_um), 1 },
	{ offsetof(struct variation_model, length_um), 0.7 },
	{ offsetof(struct variation_model, smoothness), 1 },
};

#define N_HYPERPARAMETERS ARRAY_SIZE(hyperparameters)

/* Sums over dies. The first two are for the logarithm of each mode's variance. */
struct likelihood_sums {
	size_t n_dies;
	double *gradient, *information;
	double plane_gradient[PLANE_TERMS], plane_information[PLANE_TERMS][PLANE_TERMS];
	double fine_um2, fine_freedom;
};

/* Scoring can oscillate where the data say little, so damp a parameter that turns back. */
struct damping {
	double last_step[N_HYPERPARAMETERS];
	int reversals[N_HYPERPARAMETERS];
};

static double *hyperparameter(struct variation_model *model, size_t i)
{
	return (double *)((char *)model + hyperparameters[i].offset);
}

static void add_die(struct likelihood_sums *sums, const struct die_estimate *estimate)
{
	const struct posterior *posterior = estimate->posterior;
	const struct prior *prior = posterior->prior;
	size_t k = prior->basis.n;

	for (size_t j = 0; j < k; j++) {
		const double *column = posterior->covariance + j * k;

		sums->gradient[j] +=
			(pow(estimate->weights[j], 2) / prior->fine_um2 - 1 + column[j]) / 2;
		for (size_t i = j; i < k; i++)
			sums->information[j * k + i] += pow((i == j) - column[i], 2) / 2;
	}
	for (size_t j = 0; j < PLANE_TERMS; j++) {
		sums->plane_gradient[j] += estimate->weights[j];
		for (size_t i = j; i < PLANE_TERMS; i++)
			sums->plane_information[j][i] += (i == j) -
							 posterior->covariance[j * k + i];
	}
	sums->fine_um2 += estimate->fine_um2;
	sums->fine_freedom += posterior->fine_freedom;
	sums->n_dies++;
}

/* The centre of the priors: the typical shares, of the variance found so far. */
static struct variation_model expected_model(const struct prior *prior)
{
	return variation_model_default(prior->suite,
				       variation_model_shares(&prior->model, prior->suite)
					       .total_sd_um);
}

/* How the logarithm of each mode's variance follows that of each hyperparameter. */
static double *hyperparameter_slopes(const struct prior *prior)
{
	const struct spectral_basis *basis = &prior->basis;
	double *slopes = xcalloc(N_HYPERPARAMETERS * basis->n, sizeof(*slopes));

	for (size_t i = 0; i < N_HYPERPARAMETERS; i++) {
		struct variation_model moved = prior->model;

		*hyperparameter(&moved, i) *= exp(1e-4);
		for (size_t k = 0; k < basis->n; k++) {
			double before = basis_variance(basis, &prior->model, k);

			if (before > 1e-200)
				slopes[i * basis->n + k] =
					1e4 * log(basis_variance(basis, &moved, k) / before);
		}
	}
	return slopes;
}

/* Returns the size of the step, in standard errors or as a share, whichever is less. */
static double step_smooth(const struct prior *prior, const struct likelihood_sums *sums,
			  struct damping *damping, struct variation_model *model)
{
	struct variation_model expected = expected_model(prior);
	double curvature[N_HYPERPARAMETERS][N_HYPERPARAMETERS], gradient[N_HYPERPARAMETERS],
		step[N_HYPERPARAMETERS], largest;
	size_t k = prior->basis.n;
	double *slopes = hyperparameter_slopes(prior), *work = xcalloc(k, sizeof(*work));

	for (size_t i = 0; i < N_HYPERPARAMETERS; i++) {
		double stiffness = pow(hyperparameters[i].width, -2);

		cblas_dsymv(CblasColMajor, CblasLower, k, 1, sums->information, k, slopes + i * k,
			    1, 0, work, 1);
		for (size_t j = 0; j < N_HYPERPARAMETERS; j++)
			curvature[i][j] = cblas_ddot(k, work, 1, slopes + j * k, 1);
		curvature[i][i] = (curvature[i][i] + stiffness) * (1 + damping->reversals[i]);
		gradient[i] =
			cblas_ddot(k, sums->gradient, 1, slopes + i * k, 1) -
			stiffness * log(*hyperparameter(model, i) / *hyperparameter(&expected, i));
	}
	memcpy(step, gradient, sizeof(step));
	LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', N_HYPERPARAMETERS, 1, curvature[0],
			   N_HYPERPARAMETERS, step, N_HYPERPARAMETERS);
	largest = fabs(step[cblas_idamax(N_HYPERPARAMETERS, step, 1)]);
	for (size_t i = 0; i < N_HYPERPARAMETERS; i++) {
		*hyperparameter(model, i) *= exp(step[i] * MAX_STEP / fmax(largest, MAX_STEP));
		damping->reversals[i] += step[i] * damping->last_step[i] <
					 -pow(damping->last_step[i], 2) / 2;
		damping->last_step[i] = step[i];
	}
	model->smoothness = fmin(fmax(model->smoothness, MATERN_ROUGHEST), MATERN_SMOOTHEST);
	free(work);
	free(slopes);
	return fmin(largest, 0.1 * sqrt(fabs(cblas_ddot(N_HYPERPARAMETERS, step, 1, gradient, 1))));
}

/* One die cannot tell the lot's plane from its own. More may, within a prior that widens. */
static void step_plane(const struct prior *prior, struct likelihood_sums *sums,
		       struct variation_model *model)
{
	struct variation_model expected = expected_model(prior);
	double *step = sums->plane_gradient, room = (double)sums->n_dies - 1;

	if (!room)
		return;
	for (size_t i = 0; i < PLANE_TERMS; i++) {
		double stiffness = basis_variance(&prior->basis, &prior->model, i) /
				   (0.1 * room * basis_variance(&prior->basis, &expected, i));

		sums->plane_information[i][i] += stiffness;
		step[i] -= stiffness * model->plane[i] / prior->scales[i];
	}
	LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', PLANE_TERMS, 1, sums->plane_information[0],
			   PLANE_TERMS, step, PLANE_TERMS);
	for (size_t i = 0; i < PLANE_TERMS; i++)
		model->plane[i] += step[i] * prior->scales[i];
}

static double step_model(struct prior *prior, struct likelihood_sums *sums, struct damping *damping)
{
	struct variation_model model = prior->model;
	double change = step_smooth(prior, sums, damping, &model);
	double guess_um2 = pow(expected_model(prior).random_sd_um, 2), before = prior->fine_um2;
	double fine_um2 = (sums->fine_um2 + 0.2 * guess_um2) / (sums->fine_freedom + 0.2);

	step_plane(prior, sums, &model);
	fine_um2 = fmax(fine_um2, 1e-14);
	model.random_sd_um =
		sqrt(fmax(fine_um2 - basis_unresolved_um2(&prior->basis, &model), fine_um2 / 100));
	prior_set(prior, &model);
	return fmax(change, fabs(log(prior->fine_um2 / before)) / 2);
}

/* Returns how far the model and the dies' noise moved. */
static double pass(struct die_batch *batch, struct measured_die **dies, size_t n,
		   struct die_estimate *estimate, struct damping *damping)
{
	size_t k = batch->prior.basis.n;
	struct likelihood_sums sums = { .gradient = xcalloc(k, sizeof(double)),
					.information = xcalloc(k * k, sizeof(double)) };
	double change = 0;

	batch_order(batch, dies, n);
	for (size_t d = 0; d < n; d++) {
		batch_estimate(batch, dies[d], estimate);
		add_die(&sums, estimate);
		change += batch_fit_noise(batch, dies[d], estimate) / (double)n;
	}
	change = fmax(change, step_model(&batch->prior, &sums, damping));
	free(sums.gradient);
	free(sums.information);
	return change;
}

/* Bring to the front the dies to learn from: all, unless too many differ in their paths. */
static size_t choose_training_dies(const struct die_batch *batch, struct measured_die **dies)
{
	size_t mask_bytes = batch->prior.suite->n_paths * sizeof(bool), n = 0, n_sets = 0;
	const bool *sets[MAX_PATH_SETS];

	for (size_t d = 0; d < batch->n; d++) {
		struct measured_die *die = &batch->dies[d];
		size_t s = 0;

		while (s < n_sets && memcmp(sets[s], die->used, mask_bytes) != 0)
			s++;
		if (s == MAX_PATH_SETS)
			continue;
		if (s == n_sets)
			sets[n_sets++] = die->used;
		dies[n++] = die;
	}
	return n;
}

static void learn_model(struct die_batch *batch, const struct learning_options *options,
			struct measured_die **dies, struct die_estimate *estimate)
{
	size_t n = choose_training_dies(batch, dies);
	struct damping damping = {};

	for (size_t i = 0; i < MAX_PASSES; i++) {
		if (options->progress)
			options->progress("learning the model, pass", i + 1, 0);
		if (pass(batch, dies, n, estimate, &damping) < CONVERGED)
			break;
	}
}

/* Settle the die's noise and outliers under the model. Returns whether its outliers changed. */
static bool fit_die(struct die_batch *batch, struct measured_die *die, bool screen,
		    struct die_estimate *estimate)
{
	bool changed = false;

	for (int round = 0; round < MAX_SCREENINGS; round++) {
		for (int i = 0; i < MAX_PASSES; i++) {
			batch_estimate(batch, die, estimate);
			if (batch_fit_noise(batch, die, estimate) < CONVERGED)
				break;
		}
		if (!screen || !outliers_screen(batch, die, estimate))
			break;
		changed = true;
	}
	return changed;
}

void batch_learn(struct die_batch *batch, const struct learning_options *options)
{
	struct measured_die **dies = xcalloc(batch->n, sizeof(struct measured_die *));
	struct die_estimate estimate;
	bool changed = true;

	die_estimate_init(&estimate, batch);
	for (int round = 0; changed && round < (options->model ? MAX_SCREENINGS : 1); round++) {
		changed = false;
		if (options->model)
			learn_model(batch, options, dies, &estimate);
		for (size_t d = 0; d < batch->n; d++)
			dies[d] = &batch->dies[d];
		batch_order(batch, dies, batch->n);
		for (size_t d = 0; d < batch->n; d++) {
			if (options->progress)
				options->progress("checking dies", d + 1, batch->n);
			changed |= fit_die(batch, dies[d], options->outliers, &estimate);
		}
	}
	die_estimate_free(&estimate);
	free(dies);
}
