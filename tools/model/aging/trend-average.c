// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/trend-average.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/aging/trend-basis.h"
#include "model/math/vector.h"

/* The guess at the noise counts as this many readings. */
#define NOISE_PRIOR_READINGS 3
/* Keeps a series with no noise at all from dividing by zero. */
#define LEAST_NOISE_SHARE 1e-5
#define LEAST_WEIGHT 1e-6
#define NORMAL_975 1.96

/* The wander's size rises in these steps, from where a block's mean would hardly show it. */
#define LEAST_WANDER 0.3
#define WANDER_STEP 1.5
#define WANDER_SIZES 20
/* Half of all series are taken to have no wander, and the rest to spread over this many sizes. */
#define LIKELY_SIZES 8
/* A kind of noise whose score is this far below the best has no weight. */
#define NEGLIGIBLE_SCORE 7
/* With no guess at the noise, this many residuals count in full, and one in so many of the rest. */
#define SURE_FREEDOM 6
#define FREEDOM_DIVISOR 12

/*
 * How long the wander lasts, as a share of the series' length. Few errors last long, and one that
 * lasts longer still cannot be told from wear.
 */
static const struct {
	double share, prior;
} memories[] = { { 1.0 / 256, 0.4 }, { 1.0 / 64, 0.52 }, { 1.0 / 16, 0.08 } };

struct noise_kind {
	double ratio, memory_years;
	double sd, freedom;
	double log_prior, score; /* the second is with its best shape */
};

struct averager {
	const struct trend_model *model;
	struct noise_fit fit;
	struct best_shape best; /* under the latest kind of noise */
	struct noise_kind kinds[1 + ARRAY_SIZE(memories) * WANDER_SIZES];
	size_t n_kinds;
	double top_score;
	/* Weighted sums. The shapes hold their first and second moments. */
	double worn, unworn, coefficients[TREND_MAX_COLUMNS];
};

void trend_best_shape(struct best_shape *best, const struct noise_fit *fit)
{
	const struct trend_model *model = fit->model;
	size_t found = 0;

	best->score = -INFINITY;
	for (size_t i = 0; i < TREND_SHAPES; i++) {
		double score;

		trend_shape_init(&best->shape, model->trend, i);
		score = trend_shape_log_prior(i, model->prior->mid_life) +
			noise_fit_shape(fit, &best->shape, &best->lsq);
		if (score > best->score) {
			best->score = score;
			found = i;
		}
	}
	trend_shape_init(&best->shape, model->trend, found);
	noise_fit_shape(fit, &best->shape, &best->lsq);
}

static double guessed_readings(const struct trend_prior *prior)
{
	return prior->noise_sd > 0 ? NOISE_PRIOR_READINGS : 0;
}

/* With no guess to go by, the resolution is all that bounds the noise from below. */
double trend_blend_noise(const struct trend_prior *prior, double squares, double freedom)
{
	double n = guessed_readings(prior);
	double sd = sqrt((squares + n * prior->noise_sd * prior->noise_sd) / fmax(freedom + n, 1));

	return fmax(sd, n > 0 ? LEAST_NOISE_SHARE * prior->wear_sd : prior->resolution / 2);
}

/* @kind comes with a guess at its deviation, which the last best shape refines. */
static const struct noise_kind *add_kind(struct averager *averager, struct noise_kind kind)
{
	const struct trend_prior *prior = averager->model->prior;
	struct best_shape *best = &averager->best;
	struct noise_fit *fit = &averager->fit;
	double squares, n = guessed_readings(prior);

	noise_fit_init(fit, averager->model, kind.ratio, kind.memory_years);
	noise_fit_set_sd(fit, kind.sd);
	if (averager->n_kinds)
		noise_fit_shape(fit, &best->shape, &best->lsq);
	else
		trend_best_shape(best, fit);
	squares = noise_fit_squares(fit, &best->shape, &best->lsq, &kind.freedom);
	kind.sd = trend_blend_noise(prior, squares, kind.freedom);
	kind.log_prior -= n * (log(kind.sd) + pow(prior->noise_sd / kind.sd, 2) / 2);
	noise_fit_set_sd(fit, kind.sd);
	trend_best_shape(best, fit);
	kind.score = kind.log_prior + best->score;
	averager->top_score = fmax(averager->top_score, kind.score);
	averager->kinds[averager->n_kinds] = kind;
	return &averager->kinds[averager->n_kinds++];
}

static void find_kinds(struct averager *averager, double sd)
{
	const struct trend_model *model = averager->model;
	double span_years = model->trend->last_years - model->trend->first_years;
	double least = LEAST_WANDER * sqrt((double)model->n_blocks / (double)model->n_kept);
	const struct noise_kind *white = add_kind(averager,
						  (struct noise_kind){ 0, span_years, sd });

	for (size_t i = 0; i < ARRAY_SIZE(memories); i++) {
		double log_prior = log(memories[i].prior / LIKELY_SIZES), peak = -INFINITY;
		const struct noise_kind *last = white;

		for (int k = 0; k < WANDER_SIZES && last->score > peak - NEGLIGIBLE_SCORE / 2.0;
		     k++) {
			last = add_kind(averager,
					(struct noise_kind){ least * pow(WANDER_STEP, k),
							     memories[i].share * span_years,
							     last->sd, .log_prior = log_prior });
			peak = fmax(peak, last->score);
		}
	}
}

/*
 * Few readings leave the noise uncertain, as Student's t allows for. They also hide how far it is
 * from normal and steady, so where nothing else is known of it, they count as fewer still.
 */
static double widening_of(const struct trend_prior *prior, double freedom)
{
	if (prior->noise_sd > 0)
		freedom += NOISE_PRIOR_READINGS;
	else if (freedom > SURE_FREEDOM)
		freedom = SURE_FREEDOM + (freedom - SURE_FREEDOM) / FREEDOM_DIVISOR;
	return gsl_cdf_tdist_Qinv(0.025, fmax(freedom, 1)) / NORMAL_975;
}

static void add_moments(struct trend_shape *shape, const struct lsq *lsq, double weight,
			double widening)
{
	const double *found = lsq->coefficients;

	shape->weight += weight;
	vector_add(shape->coefficients, weight, found, shape->n_parts);
	for (size_t i = 0; i < shape->n_parts; i++) {
		for (size_t k = 0; k < shape->n_parts; k++) {
			double a[TREND_MAX_PARTS] = {}, b[TREND_MAX_PARTS] = {};

			a[i] = widening;
			b[k] = widening;
			shape->covariance[i][k] +=
				weight * (lsq_covariance(lsq, a, b) + found[i] * found[k]);
		}
	}
}

static void add_shapes(struct averager *averager, const struct noise_kind *kind,
		       struct trend *trend)
{
	const struct trend_model *model = averager->model;
	struct noise_fit *fit = &averager->fit;
	double widening = widening_of(model->prior, kind->freedom);
	double coefficients[TREND_MAX_COLUMNS];
	struct trend_shape unworn;
	struct lsq lsq;

	noise_fit_init(fit, model, kind->ratio, kind->memory_years);
	noise_fit_set_sd(fit, kind->sd);
	trend_shape_init(&unworn, trend, TREND_UNWORN);
	for (size_t i = 0; i <= TREND_UNWORN; i++) {
		struct trend_shape *shape = i == TREND_UNWORN ? &unworn : &trend->shapes[i];
		double score = kind->log_prior + trend_shape_log_prior(i, model->prior->mid_life) +
			       noise_fit_shape(fit, shape, &lsq);
		/* The top score is of a worn shape, and the unworn one is never far above it. */
		double weight = exp(fmin(score - averager->top_score, 100));

		if (!(weight > LEAST_WEIGHT))
			continue;
		*(i == TREND_UNWORN ? &averager->unworn : &averager->worn) += weight;
		add_moments(shape, &lsq, weight, widening);
		noise_fit_coefficients(fit, shape, &lsq, coefficients);
		vector_add(averager->coefficients, weight, coefficients, model->n_columns);
	}
}

/* Keep the shapes that have any weight, and turn their moments into means and covariances. */
static void finish_shapes(struct trend *trend, double total)
{
	trend->n_shapes = 0;
	for (size_t i = 0; i < TREND_SHAPES; i++) {
		struct trend_shape shape = trend->shapes[i];
		size_t n = shape.n_parts;

		if (!(shape.weight > 0))
			continue;
		vector_scale(shape.coefficients, 1 / shape.weight, n);
		for (size_t k = 0; k < n; k++) {
			vector_scale(shape.covariance[k], 1 / shape.weight, n);
			vector_add(shape.covariance[k], -shape.coefficients[k], shape.coefficients,
				   n);
		}
		shape.weight /= total;
		trend->shapes[trend->n_shapes++] = shape;
	}
}

void trend_average(struct trend *trend, const struct trend_model *model, double sd)
{
	struct averager *averager = xcalloc(1, sizeof(*averager));
	double *mean = averager->coefficients, total;

	averager->model = model;
	averager->top_score = -INFINITY;
	find_kinds(averager, sd);
	for (size_t i = 0; i < TREND_SHAPES; i++)
		trend_shape_init(&trend->shapes[i], trend, i);
	for (size_t i = 0; i < averager->n_kinds; i++)
		if (averager->kinds[i].score > averager->top_score - NEGLIGIBLE_SCORE)
			add_shapes(averager, &averager->kinds[i], trend);
	finish_shapes(trend, averager->worn);

	total = averager->worn + averager->unworn;
	trend->chance = averager->worn / total;
	trend->log_evidence = averager->top_score + log(total);
	vector_scale(mean, 1 / total, model->n_columns);
	memcpy(trend->coefficients, mean, model->value * sizeof(double));
	trend->baseline = model->points->value + mean[model->value + 1];
	memcpy(trend->term_coefficients, mean + model->value + 2,
	       model->prior->n_terms * sizeof(double));
	for (size_t i = 0; i < trend->n_jumps; i++)
		trend->jumps[i].size = mean[TREND_FIRST_JUMP + i];
	free(averager);
}
