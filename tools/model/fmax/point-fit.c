// SPDX-License-Identifier: GPL-2.0-only
/*
 * Fmax is the least of many paths' speeds, so it has a kink wherever another path becomes critical.
 * The fit is a robust ridge regression. Linear terms give the plain part, and two sets of Gaussian
 * kernel terms, which fade away outside the lot, follow the kinks. One set is over the main
 * principal components, and the other over a first estimate and the anchor residual. Together they
 * are a Gaussian process of low rank.
 */
#include "model/fmax/point-fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/ridge-regression.h"
#include "model/math/vector.h"

#define MAIN_COMPONENTS 3

/* The prior size of each kind of coefficient, in standard deviations of the error. */
#define GUESS_PRIOR 2.0
#define COMPONENT_PRIOR 0.8
#define ANCHOR_PRIOR 0.9
#define SHARED_PRIOR 1.7
#define LOCAL_PRIOR 1.4
/* That of a reading which stands for Fmax directly is absolute. */
#define DIRECT_PRIOR 0.7
/* The length scale of each kernel, in standard deviations of the lot. */
#define SHARED_LENGTH 4.0
#define LOCAL_LENGTH 2.0
#define HUBER_SDS 0.9
#define LEAST_SD 1e-4
/* The first estimate is made before the error is known. One per cent will do. */
#define FIRST_ERROR_SD 0.01

/* The Gaussian kernel's Taylor terms, up to the second degree, in four dimensions. */
void design_row_finish(struct design_row *design_row, const struct feature_model *model)
{
	double x[MAIN_COMPONENTS + 1] = { design_row->features.anchor_residual / SHARED_LENGTH };
	double *term = design_row->kernel_terms, fade;

	design_row->n_scores = feature_model_n_scores(model);
	for (size_t i = 0; i < MAIN_COMPONENTS && i < feature_model_n_components(model); i++)
		x[i + 1] = design_row->features.scores[i] / SHARED_LENGTH;
	fade = SHARED_PRIOR * exp(-vector_dot(x, x, ARRAY_SIZE(x)) / 2);
	*term++ = fade;
	for (size_t i = 0; i < ARRAY_SIZE(x); i++) {
		*term++ = fade * x[i];
		for (size_t k = 0; k <= i; k++)
			*term++ = fade * x[i] * x[k] * (k == i ? M_SQRT1_2 : 1);
	}
	for (size_t i = 0; i < design_row->n_scores; i++)
		design_row->scores[i] = design_row->features.scores[i] *
					(i < feature_model_n_components(model) ? COMPONENT_PRIOR :
										 ANCHOR_PRIOR);
}

/* The same, up to the third degree, in two dimensions. */
static void local_kernel_terms(double guess, double anchor_residual, double *term)
{
	static const double over_root_factorial[] = { 1, 1, M_SQRT1_2, 0.4082482905 };
	double x = guess / LOCAL_LENGTH, y = anchor_residual / LOCAL_LENGTH;
	double in_x = LOCAL_PRIOR * exp(-(x * x + y * y) / 2);

	for (size_t i = 0; i < 4; i++, in_x *= x) {
		double in_both = in_x * over_root_factorial[i];

		for (size_t k = 0; i + k < 4; k++, in_both *= y)
			*term++ = in_both * over_root_factorial[k];
	}
}

/* Returns the reading nearest in kind to Fmax here. Only the difference from it is fitted. */
static double linear_terms(const struct design_row *design_row, size_t point, double *terms)
{
	const struct chip_features *features = &design_row->features;

	terms[0] = features->anchor_here[point];
	terms[1] = features->anchor;
	terms[2] = features->slowest_ring[point];
	terms[3] = features->ring_at_anchor;
	memcpy(terms + POINT_FIT_DIRECT, design_row->scores, design_row->n_scores * sizeof(double));
	return terms[0] ? terms[0] : terms[1] ? terms[1] : terms[2];
}

static double all_terms(const struct point_fit *fit, const struct design_row *design_row,
			double *terms)
{
	double base = linear_terms(design_row, fit->point, terms);
	size_t p = POINT_FIT_DIRECT + design_row->n_scores;

	memcpy(terms + p, design_row->kernel_terms, sizeof(design_row->kernel_terms));
	local_kernel_terms(fit->guess_constant + vector_dot(fit->guess, terms, p),
			   design_row->features.anchor_residual,
			   terms + p + POINT_FIT_SHARED_TERMS);
	return base;
}

/* Take as many terms as the regression has room for. @gaps gets each target less its base. */
static void prepare(struct regression *regression, const struct point_fit *fit,
		    const struct design_row *lot, const double *targets, double *gaps)
{
	double terms[POINT_FIT_LINEAR + POINT_FIT_KERNEL_TERMS];

	for (size_t chip = 0; chip < regression->n_chips; chip++) {
		gaps[chip] = targets[chip] - all_terms(fit, &lot[chip], terms);
		for (size_t i = 0; i < regression->n_features; i++)
			regression_column(regression, i)[chip] = terms[i];
	}
}

/* A coefficient's prior acts as noise on its term. */
static void factor(struct regression *regression, double direct_prior, double other_prior)
{
	double root_n = sqrt((double)regression->n_chips);

	for (size_t i = 0; i < regression->n_features; i++)
		regression_noise(regression, i,
				 1 / (root_n *
				      (i < POINT_FIT_DIRECT ? direct_prior : other_prior)));
	regression_factor(regression);
}

static void standardise_guess(struct point_fit *fit, const struct design_row *lot, size_t n,
			      double *work)
{
	size_t p = POINT_FIT_DIRECT + lot->n_scores;
	double terms[POINT_FIT_LINEAR], mean, sd;

	for (size_t chip = 0; chip < n; chip++) {
		linear_terms(&lot[chip], fit->point, terms);
		work[chip] = vector_dot(fit->guess, terms, p);
	}
	mean = vector_centre(work, n);
	sd = vector_rms(work, n) + LEAST_SD;
	vector_scale(fit->guess, 1 / sd, p);
	fit->guess_constant = -mean / sd;
}

/*
 * The stand-ins are a rotation of the lot's chips, so the leverage of each is an accident. All get
 * the same, as in generalised cross-validation, but never so little that their errors shrink.
 */
static void even_out_leverage(const struct regression *regression, double *errors)
{
	size_t n = regression->n_chips;
	double left_out_sd = vector_rms(errors, n), kept = 0;

	for (size_t chip = 0; chip < n; chip++) {
		errors[chip] /= regression->inflation[chip];
		kept += 1 / regression->inflation[chip];
	}
	vector_scale(errors, fmax((double)n / kept, left_out_sd / (vector_rms(errors, n) ?: 1)), n);
}

void point_fit_train(struct point_fit *fit, size_t point, const struct design_row *lot,
		     const double *targets, size_t n, double *errors)
{
	double *gaps = xcalloc(n, sizeof(double)), sd;
	size_t p = POINT_FIT_DIRECT + lot->n_scores;
	struct regression regression;

	*fit = (struct point_fit){ point };
	regression_init(&regression, n, p);
	prepare(&regression, fit, lot, targets, gaps);
	factor(&regression, GUESS_PRIOR / FIRST_ERROR_SD, GUESS_PRIOR / COMPONENT_PRIOR);
	regression_solve(&regression, gaps, INFINITY, fit->guess, errors);
	regression_free(&regression);
	sd = vector_rms(errors, n) + LEAST_SD;
	standardise_guess(fit, lot, n, errors);

	regression_init(&regression, n, p + POINT_FIT_KERNEL_TERMS);
	prepare(&regression, fit, lot, targets, gaps);
	factor(&regression, DIRECT_PRIOR / sd, 1);
	fit->constant = regression_solve(&regression, gaps, HUBER_SDS * sd, fit->coefficients,
					 errors);
	even_out_leverage(&regression, errors);
	regression_free(&regression);
	free(gaps);
}

double point_fit_apply(const struct point_fit *fit, const struct design_row *design_row)
{
	size_t p = POINT_FIT_DIRECT + design_row->n_scores + POINT_FIT_KERNEL_TERMS;
	double terms[POINT_FIT_LINEAR + POINT_FIT_KERNEL_TERMS];
	double base = all_terms(fit, design_row, terms);

	return base + fit->constant + vector_dot(fit->coefficients, terms, p);
}
