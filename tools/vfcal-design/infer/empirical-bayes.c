// SPDX-License-Identifier: GPL-2.0-only
/*
 * The model is the one under which the measurements are most likely, with wide priors for what a
 * few dies cannot show. Noise and the fine part follow MacKay's fixed point; the smooth part
 * follows Fisher scoring.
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
#define SETTLED 0.02
#define MAX_STEP 0.7
/* Each set of paths costs a posterior of its own, in every pass. */
#define MAX_PATH_SETS 16

/* The smooth part's parameters. Their logarithms are learned, under priors of this width. */
static const struct knob {
	size_t offset;
	double width;
} knobs[] = {
	{ offsetof(struct spread, die_sd_um), 1 },
	{ offsetof(struct spread, slope_sd), 1 },
	{ offsetof(struct spread, correlated_sd_um), 1 },
	{ offsetof(struct spread, length_um), 0.7 },
	{ offsetof(struct spread, smoothness), 1 },
};

#define N_KNOBS ARRAY_SIZE(knobs)

/* Sums over dies. The first two are for the logarithm of each mode's variance. */
struct evidence {
	size_t n_dies;
	double *gradient, *information;
	double plane_pull[PLANE_TERMS], plane_weight[PLANE_TERMS][PLANE_TERMS];
	double fine_um2, fine_freedom;
};

/* Scoring can overshoot for ever where the data say little. A knob that turns back is stiffened. */
struct damping {
	double last_step[N_KNOBS];
	int reversals[N_KNOBS];
};

static double *knob(struct spread *spread, size_t i)
{
	return (double *)((char *)spread + knobs[i].offset);
}

static void add_evidence(struct evidence *evidence, const struct estimate *estimate)
{
	const struct posterior *posterior = estimate->posterior;
	const struct prior *prior = posterior->prior;
	size_t k = prior->basis.n;

	for (size_t j = 0; j < k; j++) {
		const double *column = posterior->covariance + j * k;

		evidence->gradient[j] +=
			(pow(estimate->weights[j], 2) / prior->fine_um2 - 1 + column[j]) / 2;
		for (size_t i = j; i < k; i++)
			evidence->information[j * k + i] += pow((i == j) - column[i], 2) / 2;
	}
	for (size_t j = 0; j < PLANE_TERMS; j++) {
		evidence->plane_pull[j] += estimate->weights[j];
		for (size_t i = j; i < PLANE_TERMS; i++)
			evidence->plane_weight[j][i] += (i == j) - posterior->covariance[j * k + i];
	}
	evidence->fine_um2 += estimate->fine_um2;
	evidence->fine_freedom += posterior->fine_freedom;
	evidence->n_dies++;
}

/* The centre of the priors: the typical shares, of the variance found so far. */
static struct spread expected_spread(const struct prior *prior)
{
	return spread_expected(prior->suite,
			       spread_shares(&prior->spread, prior->suite).total_sd_um);
}

/* How the logarithm of each mode's variance follows that of each knob. */
static double *knob_slopes(const struct prior *prior)
{
	const struct basis *basis = &prior->basis;
	double *slopes = xcalloc(N_KNOBS * basis->n, sizeof(*slopes));

	for (size_t i = 0; i < N_KNOBS; i++) {
		struct spread moved = prior->spread;

		*knob(&moved, i) *= exp(1e-4);
		for (size_t k = 0; k < basis->n; k++) {
			double before = basis_variance(basis, &prior->spread, k);

			if (before > 1e-200)
				slopes[i * basis->n + k] =
					1e4 * log(basis_variance(basis, &moved, k) / before);
		}
	}
	return slopes;
}

/* Returns the size of the step, in standard errors or as a share, whichever is less. */
static double step_smooth(const struct prior *prior, const struct evidence *evidence,
			  struct damping *damping, struct spread *spread)
{
	struct spread expected = expected_spread(prior);
	double curvature[N_KNOBS][N_KNOBS], gradient[N_KNOBS], step[N_KNOBS], largest;
	size_t k = prior->basis.n;
	double *slopes = knob_slopes(prior), *work = xcalloc(k, sizeof(*work));

	for (size_t i = 0; i < N_KNOBS; i++) {
		double stiffness = pow(knobs[i].width, -2);

		cblas_dsymv(CblasColMajor, CblasLower, k, 1, evidence->information, k,
			    slopes + i * k, 1, 0, work, 1);
		for (size_t j = 0; j < N_KNOBS; j++)
			curvature[i][j] = cblas_ddot(k, work, 1, slopes + j * k, 1);
		curvature[i][i] = (curvature[i][i] + stiffness) * (1 + damping->reversals[i]);
		gradient[i] = cblas_ddot(k, evidence->gradient, 1, slopes + i * k, 1) -
			      stiffness * log(*knob(spread, i) / *knob(&expected, i));
	}
	memcpy(step, gradient, sizeof(step));
	LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', N_KNOBS, 1, curvature[0], N_KNOBS, step, N_KNOBS);
	largest = fabs(step[cblas_idamax(N_KNOBS, step, 1)]);
	for (size_t i = 0; i < N_KNOBS; i++) {
		*knob(spread, i) *= exp(step[i] * MAX_STEP / fmax(largest, MAX_STEP));
		damping->reversals[i] += step[i] * damping->last_step[i] <
					 -pow(damping->last_step[i], 2) / 2;
		damping->last_step[i] = step[i];
	}
	spread->smoothness = fmin(fmax(spread->smoothness, SPREAD_ROUGHEST), SPREAD_SMOOTHEST);
	free(work);
	free(slopes);
	return fmin(largest, 0.1 * sqrt(fabs(cblas_ddot(N_KNOBS, step, 1, gradient, 1))));
}

/* One die cannot tell the lot's plane from its own. More may, within a prior that widens. */
static void step_plane(const struct prior *prior, struct evidence *evidence, struct spread *spread)
{
	struct spread expected = expected_spread(prior);
	double *step = evidence->plane_pull, room = (double)evidence->n_dies - 1;

	if (!room)
		return;
	for (size_t i = 0; i < PLANE_TERMS; i++) {
		double stiffness = basis_variance(&prior->basis, &prior->spread, i) /
				   (0.1 * room * basis_variance(&prior->basis, &expected, i));

		evidence->plane_weight[i][i] += stiffness;
		step[i] -= stiffness * spread->plane[i] / prior->scales[i];
	}
	LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', PLANE_TERMS, 1, evidence->plane_weight[0],
			   PLANE_TERMS, step, PLANE_TERMS);
	for (size_t i = 0; i < PLANE_TERMS; i++)
		spread->plane[i] += step[i] * prior->scales[i];
}

static double step_model(struct prior *prior, struct evidence *evidence, struct damping *damping)
{
	struct spread spread = prior->spread;
	double change = step_smooth(prior, evidence, damping, &spread);
	double guess_um2 = pow(expected_spread(prior).random_sd_um, 2), before = prior->fine_um2;
	double fine_um2 = (evidence->fine_um2 + 0.2 * guess_um2) / (evidence->fine_freedom + 0.2);

	step_plane(prior, evidence, &spread);
	fine_um2 = fmax(fine_um2, 1e-14);
	spread.random_sd_um =
		sqrt(fmax(fine_um2 - basis_unresolved_um2(&prior->basis, &spread), fine_um2 / 100));
	prior_set(prior, &spread);
	return fmax(change, fabs(log(prior->fine_um2 / before)) / 2);
}

/* Returns how far the model and the dies' noise moved. */
static double pass(struct batch *batch, struct die **dies, size_t n, struct estimate *estimate,
		   struct damping *damping)
{
	size_t k = batch->prior.basis.n;
	struct evidence evidence = { .gradient = xcalloc(k, sizeof(double)),
				     .information = xcalloc(k * k, sizeof(double)) };
	double change = 0;

	batch_order(batch, dies, n);
	for (size_t d = 0; d < n; d++) {
		batch_estimate(batch, dies[d], estimate);
		add_evidence(&evidence, estimate);
		change += batch_fit_noise(batch, dies[d], estimate) / (double)n;
	}
	change = fmax(change, step_model(&batch->prior, &evidence, damping));
	free(evidence.gradient);
	free(evidence.information);
	return change;
}

/* Bring to the front the dies that teach the model: all, unless too many differ in their paths. */
static size_t choose_teachers(const struct batch *batch, struct die **dies)
{
	size_t mask_bytes = batch->prior.suite->n_paths * sizeof(bool), n = 0, n_sets = 0;
	const bool *sets[MAX_PATH_SETS];

	for (size_t d = 0; d < batch->n; d++) {
		struct die *die = &batch->dies[d];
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

static void learn_model(struct batch *batch, const struct learning *what, struct die **dies,
			struct estimate *estimate)
{
	size_t n = choose_teachers(batch, dies);
	struct damping damping = {};

	for (size_t i = 0; i < MAX_PASSES; i++) {
		if (what->progress)
			what->progress("learning the model, pass", i + 1, 0);
		if (pass(batch, dies, n, estimate, &damping) < SETTLED)
			break;
	}
}

/* Settle the die's noise and outliers under the model. Returns whether its outliers changed. */
static bool settle_die(struct batch *batch, struct die *die, bool screen, struct estimate *estimate)
{
	bool changed = false;

	for (int round = 0; round < MAX_SCREENINGS; round++) {
		for (int i = 0; i < MAX_PASSES; i++) {
			batch_estimate(batch, die, estimate);
			if (batch_fit_noise(batch, die, estimate) < SETTLED)
				break;
		}
		if (!screen || !outliers_screen(batch, die, estimate))
			break;
		changed = true;
	}
	return changed;
}

void batch_learn(struct batch *batch, const struct learning *what)
{
	struct die **dies = xcalloc(batch->n, sizeof(struct die *));
	struct estimate estimate;
	bool changed = true;

	estimate_init(&estimate, batch);
	for (int round = 0; changed && round < (what->model ? MAX_SCREENINGS : 1); round++) {
		changed = false;
		if (what->model)
			learn_model(batch, what, dies, &estimate);
		for (size_t d = 0; d < batch->n; d++)
			dies[d] = &batch->dies[d];
		batch_order(batch, dies, batch->n);
		for (size_t d = 0; d < batch->n; d++) {
			if (what->progress)
				what->progress("checking dies", d + 1, batch->n);
			changed |= settle_die(batch, dies[d], what->outliers, &estimate);
		}
	}
	estimate_free(&estimate);
	free(dies);
}
