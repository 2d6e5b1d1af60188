// SPDX-License-Identifier: GPL-2.0-only
/*
 * Fit one Bayesian linear model for each shape of wear, and weight the models by their marginal
 * likelihood.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/aging/trend.h"
#include "model/math/least-squares.h"
#include "model/math/vector.h"

/* A model's terms are the parts of its wear, the baseline, and then the caller's. */
#define BASELINE TREND_PARTS
#define FIRST_TERM (BASELINE + 1)
#define RAMP_PRIOR 0.005
/* The guess at the noise counts as this many readings. */
#define NOISE_PRIOR_READINGS 3
#define ROUNDS (TREND_MAX_JUMPS + 3)
/* A jump must improve chi-squared by this much, beyond what searching for it gains. */
#define JUMP_GAIN 14
#define OUTLIER_SDS 5.5
#define MAX_CORRELATION 0.9
#define LEAST_WEIGHT 1e-6
/* The median size of a normal error, in standard deviations. */
#define MEDIAN_ABS_SDS 0.6745
/* With few degrees of freedom, the noise is raised by this over their number. */
#define SMALL_SAMPLE_ALLOWANCE 1.5

/* Bias temperature instability gives about 0.2, and hot carriers about 0.5. */
static const struct {
	double power, prior;
} laws[] = { { 0.1, 0.03 },  { 0.14, 0.05 }, { 0.17, 0.10 }, { 0.2, 0.40 },
	     { 0.25, 0.12 }, { 0.33, 0.06 }, { 0.5, 0.08 },  { 0.7, 0.04 },
	     { 1, 0.06 },    { 1.5, 0.03 },  { 2, 0.02 },    { 3, 0.01 } };

/* As a share of the series' length; 0 for no ramp. */
static const double ramps_from[] = { 0, 0.25, 0.5, 0.7, 0.85 };

struct trend_search {
	struct trend *trend;
	struct trend_point *points;
	size_t n;
	const struct trend_prior *prior;
	double wear_sd, *residuals;
	struct lsq models[TREND_MAX_SHAPES];
	double scores[TREND_MAX_SHAPES]; /* the logarithm of prior times marginal likelihood */
	size_t best;
};

/* A NULL @shape stands for no wear. */
static void terms_of(const struct trend_search *search, const struct trend_shape *shape,
		     const struct trend_point *point, double *terms)
{
	memset(terms, 0, TREND_PARTS * sizeof(double));
	if (shape)
		trend_parts(search->trend, shape, point->time_years, terms);
	vector_scale(terms, exp(point->log_gain), TREND_PARTS);
	terms[BASELINE] = 1;
	memcpy(terms + FIRST_TERM, point->terms, sizeof(point->terms));
}

static double rise_of(const struct trend_search *search, const struct trend_point *point)
{
	return point->value - search->points->value;
}

/* Returns the log marginal likelihood, less what is the same for every shape. */
static double fit_shape(const struct trend_search *search, const struct trend_shape *shape,
			struct lsq *lsq)
{
	double terms[LSQ_MAX_TERMS], weight = pow(search->trend->noise_sd, -2), misfit;

	*lsq = (struct lsq){ FIRST_TERM + search->prior->n_terms };
	for (size_t i = 0; i < search->n; i++) {
		terms_of(search, shape, &search->points[i], terms);
		if (!search->points[i].outlier)
			lsq_add(lsq, terms, rise_of(search, &search->points[i]), weight);
	}
	for (size_t i = 0; i < lsq->n_terms; i++)
		if (i != BASELINE)
			lsq_prior(lsq, i, i < BASELINE ? search->wear_sd : 1);
	misfit = lsq_solve(lsq);
	return -(misfit + lsq_log_determinant(lsq)) / 2;
}

static void fit_shapes(struct trend_search *search)
{
	struct trend *trend = search->trend;

	trend->n_shapes = ARRAY_SIZE(laws) * ARRAY_SIZE(ramps_from);
	search->best = 0;
	for (size_t i = 0; i < trend->n_shapes; i++) {
		struct trend_shape *shape = &trend->shapes[i];
		size_t law = i % ARRAY_SIZE(laws);

		*shape = (struct trend_shape){ 0, laws[law].power,
					       ramps_from[i / ARRAY_SIZE(laws)] };
		search->scores[i] = log(laws[law].prior * (shape->ramp_from ? RAMP_PRIOR : 1)) +
				    fit_shape(search, shape, &search->models[i]);
		if (search->scores[i] > search->scores[search->best])
			search->best = i;
	}
}

/* Fills the residuals of the best shape. Returns the degrees of freedom that it leaves. */
static double find_residuals(struct trend_search *search)
{
	const struct lsq *lsq = &search->models[search->best];
	double terms[LSQ_MAX_TERMS], freedom = 0;

	for (size_t i = 0; i < search->n; i++) {
		const struct trend_point *point = &search->points[i];

		terms_of(search, &search->trend->shapes[search->best], point, terms);
		search->residuals[i] = rise_of(search, point) - lsq_value(lsq, terms);
		if (!point->outlier)
			freedom += 1 - lsq_variance(lsq, terms) / pow(search->trend->noise_sd, 2);
	}
	return fmax(0, freedom);
}

static double blend_noise(const struct trend_search *search, double squares, double freedom)
{
	double guess = NOISE_PRIOR_READINGS * pow(search->prior->noise_sd, 2);

	return sqrt((squares + guess) / (freedom + NOISE_PRIOR_READINGS));
}

/* From the steps between residuals, which an outlier or a jump hardly moves. */
static double robust_noise(struct trend_search *search)
{
	double *steps = xcalloc(search->n, sizeof(double)), freedom = find_residuals(search), sd;

	for (size_t i = 1; i < search->n; i++)
		steps[i - 1] = fabs(search->residuals[i] - search->residuals[i - 1]);
	sd = median(steps, search->n - 1) / (MEDIAN_ABS_SDS * M_SQRT2);
	free(steps);
	return fmax(blend_noise(search, sd * sd * (double)search->n, freedom),
		    search->prior->resolution / 2);
}

/* Correlated residuals count as fewer readings, and few readings leave the noise uncertain. */
static double final_noise(struct trend_search *search)
{
	double freedom = find_residuals(search), squares = 0, products = 0, last = 0, correlation;

	for (size_t i = 0; i < search->n; i++) {
		if (search->points[i].outlier)
			continue;
		squares += search->residuals[i] * search->residuals[i];
		products += search->residuals[i] * last;
		last = search->residuals[i];
	}
	correlation = fmin(fmax(0, products / squares - 1 / sqrt((double)search->n)),
			   MAX_CORRELATION);
	return blend_noise(search, squares, freedom) * sqrt((1 + correlation) / (1 - correlation)) *
	       (1 + SMALL_SAMPLE_ALLOWANCE / (freedom + NOISE_PRIOR_READINGS));
}

/*
 * The best score that one more step can give to shape @which, and the reading that it starts at.
 * Running sums from the end give every start at the cost of one fit.
 */
static double try_steps(const struct trend_search *search, size_t which, size_t *start)
{
	double sums[LSQ_MAX_TERMS] = {}, terms[LSQ_MAX_TERMS], pull = 0, size = 0, best = -INFINITY;
	double weight = pow(search->trend->noise_sd, -2);
	const struct lsq *lsq = &search->models[which];
	size_t n_after = 0;

	for (size_t i = search->n; --i;) {
		const struct trend_point *point = &search->points[i];
		double gain = exp(point->log_gain), left, score;

		if (point->outlier)
			continue;
		terms_of(search, &search->trend->shapes[which], point, terms);
		vector_add(sums, weight * gain, terms, lsq->n_terms);
		pull += weight * gain * (rise_of(search, point) - lsq_value(lsq, terms));
		size += weight * gain * gain;
		left = size - lsq_variance(lsq, sums) + pow(search->wear_sd, -2);
		score = search->scores[which] + pull * pull / left / 2;
		/* One reading alone is an outlier, until the next confirms it. */
		if (++n_after > 1 && point->time_years > point[-1].time_years && score > best) {
			best = score;
			*start = i;
		}
	}
	return best;
}

/* Returns the gain in chi-squared. */
static double best_jump(const struct trend_search *search, size_t *start)
{
	double best = -INFINITY;

	for (size_t i = 0; search->trend->n_jumps < TREND_MAX_JUMPS && i < ARRAY_SIZE(laws); i++) {
		size_t at = 0;
		double score = try_steps(search, i, &at);

		if (score > best) {
			best = score;
			*start = at;
		}
	}
	return 2 * (best - search->scores[search->best]);
}

static void add_jump(struct trend *trend, double time_years)
{
	size_t at = trend->n_jumps++;

	for (; at && trend->jumps[at - 1].time_years > time_years; at--)
		trend->jumps[at] = trend->jumps[at - 1];
	trend->jumps[at] = (struct trend_jump){ time_years };
}

/* Is the reading far from the fit, and on the same side far from its neighbours too? */
static double spike_sds(const struct trend_search *search, size_t i)
{
	const double *r = search->residuals;
	double sign = copysign(1, r[i]), least = fabs(r[i]);

	if (i + 1 < search->n)
		least = fmin(least, sign * (r[i] - r[i + 1]));
	return fmin(least, sign * (r[i] - r[i - 1])) / search->trend->noise_sd;
}

/*
 * The first reading is the only one of the new chip, so it always stays. A gross outlier distorts
 * the fit, so those that are much smaller wait for the next round.
 */
static bool drop_outliers(struct trend_search *search)
{
	double worst = 0;

	find_residuals(search);
	for (size_t i = 1; i < search->n; i++)
		if (!search->points[i].outlier)
			worst = fmax(worst, spike_sds(search, i));
	for (size_t i = 1; i < search->n; i++) {
		if (!search->points[i].outlier &&
		    spike_sds(search, i) > fmax(OUTLIER_SDS, worst / 3)) {
			search->points[i].outlier = true;
			search->trend->n_outliers++;
		}
	}
	return worst > OUTLIER_SDS;
}

static void clean(struct trend_search *search)
{
	struct trend *trend = search->trend;

	for (int round = 0; round < ROUNDS; round++) {
		size_t start = 0;

		trend->noise_sd = robust_noise(search);
		fit_shapes(search);
		if (!drop_outliers(search)) {
			if (!(best_jump(search, &start) > JUMP_GAIN + 2 * log((double)search->n)))
				return;
			add_jump(trend, search->points[start].time_years);
		}
		fit_shapes(search);
	}
}

static void remove_jump(struct trend *trend, size_t at)
{
	for (trend->n_jumps--; at < trend->n_jumps; at++)
		trend->jumps[at] = trend->jumps[at + 1];
}

/* Noise that wanders looks like jumps. Each must stand out from the final noise as well. */
static bool drop_weak_jump(struct trend_search *search)
{
	const struct lsq *lsq = &search->models[search->best];
	double least = JUMP_GAIN + 2 * log((double)search->n);
	struct trend *trend = search->trend;
	size_t weakest = trend->n_jumps;

	for (size_t i = 0; i < trend->n_jumps; i++) {
		double terms[LSQ_MAX_TERMS] = {}, gain;

		terms[TREND_FIRST_JUMP + i] = 1;
		gain = pow(lsq_value(lsq, terms), 2) / lsq_variance(lsq, terms);
		if (gain < least) {
			least = gain;
			weakest = i;
		}
	}
	if (weakest == trend->n_jumps)
		return false;
	remove_jump(trend, weakest);
	fit_shapes(search);
	return true;
}

static void take_covariance(struct trend_shape *shape, const struct lsq *lsq)
{
	for (size_t i = 0; i < TREND_PARTS; i++) {
		for (size_t k = 0; k < TREND_PARTS; k++) {
			double a[LSQ_MAX_TERMS] = {}, b[LSQ_MAX_TERMS] = {};

			a[i] = 1;
			b[k] = 1;
			shape->covariance[i][k] = lsq_covariance(lsq, a, b);
		}
	}
}

/* Keep the shapes that have any weight. @mean gets the coefficients, averaged over them. */
static double weigh_shapes(struct trend_search *search, double *mean)
{
	double top = search->scores[search->best], total = 0;
	struct trend *trend = search->trend;
	size_t n = 0;

	for (size_t i = 0; i < trend->n_shapes; i++)
		total += exp(search->scores[i] - top);
	for (size_t i = 0; i < trend->n_shapes; i++) {
		struct trend_shape *shape = &trend->shapes[n];

		*shape = trend->shapes[i];
		shape->weight = exp(search->scores[i] - top) / total;
		memcpy(shape->coefficients, search->models[i].coefficients,
		       sizeof(shape->coefficients));
		take_covariance(shape, &search->models[i]);
		vector_add(mean, shape->weight, search->models[i].coefficients, LSQ_MAX_TERMS);
		n += shape->weight > LEAST_WEIGHT;
	}
	trend->n_shapes = n;
	return top + log(total);
}

static void conclude(struct trend_search *search)
{
	double mean[LSQ_MAX_TERMS] = {}, unworn_score;
	struct trend *trend = search->trend;
	struct lsq unworn;

	unworn_score = fit_shape(search, NULL, &unworn);
	trend->chance = 1 / (1 + exp(unworn_score - weigh_shapes(search, mean)));
	vector_scale(mean, trend->chance, LSQ_MAX_TERMS);
	vector_add(mean, 1 - trend->chance, unworn.coefficients, LSQ_MAX_TERMS);
	trend->baseline = search->points->value + mean[BASELINE];
	for (size_t i = 0; i < trend->n_jumps; i++)
		trend->jumps[i].size = mean[TREND_FIRST_JUMP + i];
	for (size_t i = 0; i < search->n; i++)
		search->points[i].explained = vector_dot(mean + FIRST_TERM, search->points[i].terms,
							 search->prior->n_terms);
	trend->aging = trend_interval(trend, trend->last_years).low > 0;
}

void trend_fit(struct trend *trend, struct trend_point *points, size_t n,
	       const struct trend_prior *prior)
{
	struct trend_search *search;

	*trend = (struct trend){ .noise_sd = prior->noise_sd, .resolution = prior->resolution };
	for (size_t i = 0; i < n; i++) {
		points[i].outlier = false;
		points[i].explained = 0;
	}
	trend->baseline = n ? points[0].value : NAN;
	trend->first_years = n ? points[0].time_years : NAN;
	trend->last_years = n ? points[n - 1].time_years : NAN;
	if (!(trend->last_years > trend->first_years))
		return;

	search = xcalloc(1, sizeof(*search));
	*search = (struct trend_search){ trend, points,		n,
					 prior, prior->wear_sd, xcalloc(n, sizeof(double)) };
	fit_shapes(search);
	/* Wear far beyond the prior must not be pulled back by it. */
	for (size_t i = 0; i < TREND_PARTS; i++)
		search->wear_sd = fmax(search->wear_sd,
				       fabs(search->models[search->best].coefficients[i]));
	clean(search);
	do {
		trend->noise_sd = final_noise(search);
		fit_shapes(search);
	} while (drop_weak_jump(search));
	conclude(search);
	free(search->residuals);
	free(search);
}
