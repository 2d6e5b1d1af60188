// SPDX-License-Identifier: GPL-2.0-only
/* Bayesian linear models, one for each shape of wear, compared by their evidence. */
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

/* Bias temperature instability gives about 0.2, and hot carriers about 0.5. */
static const struct {
	double power, prior;
} laws[] = { { 0.1, 0.03 },  { 0.14, 0.05 }, { 0.17, 0.10 }, { 0.2, 0.40 },
	     { 0.25, 0.12 }, { 0.33, 0.06 }, { 0.5, 0.08 },  { 0.7, 0.04 },
	     { 1, 0.06 },    { 1.5, 0.03 },  { 2, 0.02 },    { 3, 0.01 } };

/* As a share of the series' length; 0 for no ramp. */
static const double ramps_from[] = { 0, 0.25, 0.5, 0.7, 0.85 };

struct series {
	struct trend *trend;
	struct trend_point *points;
	size_t n;
	const struct trend_prior *prior;
	double wear_sd, *residuals;
	struct lsq models[TREND_MAX_SHAPES];
	double scores[TREND_MAX_SHAPES]; /* the logarithm of prior times evidence */
	size_t best;
};

/* A NULL @shape stands for no wear. */
static void terms_of(const struct series *series, const struct trend_shape *shape,
		     const struct trend_point *point, double *terms)
{
	memset(terms, 0, TREND_PARTS * sizeof(double));
	if (shape)
		trend_parts(series->trend, shape, point->time_years, terms);
	vector_scale(terms, exp(point->log_gain), TREND_PARTS);
	terms[BASELINE] = 1;
	memcpy(terms + FIRST_TERM, point->terms, sizeof(point->terms));
}

static double rise_of(const struct series *series, const struct trend_point *point)
{
	return point->value - series->points->value;
}

/* Returns the logarithm of the evidence, less what is the same for every shape. */
static double fit_shape(const struct series *series, const struct trend_shape *shape,
			struct lsq *lsq)
{
	double terms[LSQ_MAX_TERMS], weight = pow(series->trend->noise_sd, -2), misfit;

	*lsq = (struct lsq){ FIRST_TERM + series->prior->n_terms };
	for (size_t i = 0; i < series->n; i++) {
		terms_of(series, shape, &series->points[i], terms);
		if (!series->points[i].outlier)
			lsq_add(lsq, terms, rise_of(series, &series->points[i]), weight);
	}
	for (size_t i = 0; i < lsq->n_terms; i++)
		if (i != BASELINE)
			lsq_prior(lsq, i, i < BASELINE ? series->wear_sd : 1);
	misfit = lsq_solve(lsq);
	return -(misfit + lsq_log_determinant(lsq)) / 2;
}

static void fit_shapes(struct series *series)
{
	struct trend *trend = series->trend;

	trend->n_shapes = ARRAY_SIZE(laws) * ARRAY_SIZE(ramps_from);
	series->best = 0;
	for (size_t i = 0; i < trend->n_shapes; i++) {
		struct trend_shape *shape = &trend->shapes[i];
		size_t law = i % ARRAY_SIZE(laws);

		*shape = (struct trend_shape){ 0, laws[law].power,
					       ramps_from[i / ARRAY_SIZE(laws)] };
		series->scores[i] = log(laws[law].prior * (shape->ramp_from ? RAMP_PRIOR : 1)) +
				    fit_shape(series, shape, &series->models[i]);
		if (series->scores[i] > series->scores[series->best])
			series->best = i;
	}
}

/* Fills the residuals of the best shape. Returns the degrees of freedom that it leaves. */
static double find_residuals(struct series *series)
{
	const struct lsq *lsq = &series->models[series->best];
	double terms[LSQ_MAX_TERMS], freedom = 0;

	for (size_t i = 0; i < series->n; i++) {
		const struct trend_point *point = &series->points[i];

		terms_of(series, &series->trend->shapes[series->best], point, terms);
		series->residuals[i] = rise_of(series, point) - lsq_value(lsq, terms);
		if (!point->outlier)
			freedom += 1 - lsq_variance(lsq, terms) / pow(series->trend->noise_sd, 2);
	}
	return fmax(0, freedom);
}

static double blend_noise(const struct series *series, double squares, double freedom)
{
	double guess = NOISE_PRIOR_READINGS * pow(series->prior->noise_sd, 2);

	return sqrt((squares + guess) / (freedom + NOISE_PRIOR_READINGS));
}

/* From the steps between residuals, which an outlier or a jump hardly moves. */
static double robust_noise(struct series *series)
{
	double *steps = xcalloc(series->n, sizeof(double)), freedom = find_residuals(series), sd;

	for (size_t i = 1; i < series->n; i++)
		steps[i - 1] = fabs(series->residuals[i] - series->residuals[i - 1]);
	sd = median(steps, series->n - 1) / (0.6745 * M_SQRT2);
	free(steps);
	return fmax(blend_noise(series, sd * sd * (double)series->n, freedom),
		    series->prior->resolution / 2);
}

/* Residuals that run together are worth fewer readings, and few leave the noise itself in doubt. */
static double final_noise(struct series *series)
{
	double freedom = find_residuals(series), squares = 0, products = 0, last = 0, correlation;

	for (size_t i = 0; i < series->n; i++) {
		if (series->points[i].outlier)
			continue;
		squares += series->residuals[i] * series->residuals[i];
		products += series->residuals[i] * last;
		last = series->residuals[i];
	}
	correlation = fmin(fmax(0, products / squares - 1 / sqrt((double)series->n)),
			   MAX_CORRELATION);
	return blend_noise(series, squares, freedom) * sqrt((1 + correlation) / (1 - correlation)) *
	       (1 + 1.5 / (freedom + NOISE_PRIOR_READINGS));
}

/*
 * The best score that one more step can give to shape @which, and the reading that it starts at.
 * Running sums from the end give every start at the cost of one fit.
 */
static double try_steps(const struct series *series, size_t which, size_t *start)
{
	double sums[LSQ_MAX_TERMS] = {}, terms[LSQ_MAX_TERMS], pull = 0, size = 0, best = -INFINITY;
	double weight = pow(series->trend->noise_sd, -2);
	const struct lsq *lsq = &series->models[which];
	size_t n_after = 0;

	for (size_t i = series->n; --i;) {
		const struct trend_point *point = &series->points[i];
		double gain = exp(point->log_gain), left, score;

		if (point->outlier)
			continue;
		terms_of(series, &series->trend->shapes[which], point, terms);
		vector_add(sums, weight * gain, terms, lsq->n_terms);
		pull += weight * gain * (rise_of(series, point) - lsq_value(lsq, terms));
		size += weight * gain * gain;
		left = size - lsq_variance(lsq, sums) + pow(series->wear_sd, -2);
		score = series->scores[which] + pull * pull / left / 2;
		/* One reading alone is an outlier, until the next confirms it. */
		if (++n_after > 1 && point->time_years > point[-1].time_years && score > best) {
			best = score;
			*start = i;
		}
	}
	return best;
}

/* Returns the gain in chi-squared. */
static double best_jump(const struct series *series, size_t *start)
{
	double best = -INFINITY;

	for (size_t i = 0; series->trend->n_jumps < TREND_MAX_JUMPS && i < ARRAY_SIZE(laws); i++) {
		size_t at = 0;
		double score = try_steps(series, i, &at);

		if (score > best) {
			best = score;
			*start = at;
		}
	}
	return 2 * (best - series->scores[series->best]);
}

static void add_jump(struct trend *trend, double time_years)
{
	size_t at = trend->n_jumps++;

	for (; at && trend->jumps[at - 1].time_years > time_years; at--)
		trend->jumps[at] = trend->jumps[at - 1];
	trend->jumps[at] = (struct trend_jump){ time_years };
}

/* Is the reading far from the fit, and on the same side far from its neighbours too? */
static double spike_sds(const struct series *series, size_t i)
{
	const double *r = series->residuals;
	double sign = copysign(1, r[i]), least = fabs(r[i]);

	if (i + 1 < series->n)
		least = fmin(least, sign * (r[i] - r[i + 1]));
	return fmin(least, sign * (r[i] - r[i - 1])) / series->trend->noise_sd;
}

/*
 * The first reading is the only witness to the new chip, and always stays. A gross outlier bends
 * the fit, so those that are much smaller wait for the next round.
 */
static bool drop_outliers(struct series *series)
{
	double worst = 0;

	find_residuals(series);
	for (size_t i = 1; i < series->n; i++)
		if (!series->points[i].outlier)
			worst = fmax(worst, spike_sds(series, i));
	for (size_t i = 1; i < series->n; i++) {
		if (!series->points[i].outlier &&
		    spike_sds(series, i) > fmax(OUTLIER_SDS, worst / 3)) {
			series->points[i].outlier = true;
			series->trend->n_outliers++;
		}
	}
	return worst > OUTLIER_SDS;
}

static void clean(struct series *series)
{
	struct trend *trend = series->trend;

	for (int round = 0; round < ROUNDS; round++) {
		size_t start = 0;

		trend->noise_sd = robust_noise(series);
		fit_shapes(series);
		if (!drop_outliers(series)) {
			if (!(best_jump(series, &start) > JUMP_GAIN + 2 * log((double)series->n)))
				return;
			add_jump(trend, series->points[start].time_years);
		}
		fit_shapes(series);
	}
}

static void remove_jump(struct trend *trend, size_t at)
{
	for (trend->n_jumps--; at < trend->n_jumps; at++)
		trend->jumps[at] = trend->jumps[at + 1];
}

/* Noise that wanders looks like jumps. Each must stand out from the final noise as well. */
static bool drop_weak_jump(struct series *series)
{
	const struct lsq *lsq = &series->models[series->best];
	double least = JUMP_GAIN + 2 * log((double)series->n);
	struct trend *trend = series->trend;
	size_t weakest = trend->n_jumps;

	for (size_t i = 0; i < trend->n_jumps; i++) {
		double terms[LSQ_MAX_TERMS] = {}, gain;

		terms[2 + i] = 1;
		gain = pow(lsq_value(lsq, terms), 2) / lsq_variance(lsq, terms);
		if (gain < least) {
			least = gain;
			weakest = i;
		}
	}
	if (weakest == trend->n_jumps)
		return false;
	remove_jump(trend, weakest);
	fit_shapes(series);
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
static double weigh_shapes(struct series *series, double *mean)
{
	double top = series->scores[series->best], total = 0;
	struct trend *trend = series->trend;
	size_t n = 0;

	for (size_t i = 0; i < trend->n_shapes; i++)
		total += exp(series->scores[i] - top);
	for (size_t i = 0; i < trend->n_shapes; i++) {
		struct trend_shape *shape = &trend->shapes[n];

		*shape = trend->shapes[i];
		shape->weight = exp(series->scores[i] - top) / total;
		memcpy(shape->coefficients, series->models[i].coefficients,
		       sizeof(shape->coefficients));
		take_covariance(shape, &series->models[i]);
		vector_add(mean, shape->weight, series->models[i].coefficients, LSQ_MAX_TERMS);
		n += shape->weight > LEAST_WEIGHT;
	}
	trend->n_shapes = n;
	return top + log(total);
}

static void conclude(struct series *series)
{
	double mean[LSQ_MAX_TERMS] = {}, unworn_score;
	struct trend *trend = series->trend;
	struct lsq unworn;

	unworn_score = fit_shape(series, NULL, &unworn);
	trend->chance = 1 / (1 + exp(unworn_score - weigh_shapes(series, mean)));
	vector_scale(mean, trend->chance, LSQ_MAX_TERMS);
	vector_add(mean, 1 - trend->chance, unworn.coefficients, LSQ_MAX_TERMS);
	trend->baseline = series->points->value + mean[BASELINE];
	for (size_t i = 0; i < trend->n_jumps; i++)
		trend->jumps[i].size = mean[2 + i];
	for (size_t i = 0; i < series->n; i++)
		series->points[i].explained = vector_dot(mean + FIRST_TERM, series->points[i].terms,
							 series->prior->n_terms);
	trend->aging = trend_interval(trend, trend->last_years).low > 0;
}

void trend_fit(struct trend *trend, struct trend_point *points, size_t n,
	       const struct trend_prior *prior)
{
	struct series *series;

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

	series = xcalloc(1, sizeof(*series));
	*series = (struct series){ trend, points,	  n,
				   prior, prior->wear_sd, xcalloc(n, sizeof(double)) };
	fit_shapes(series);
	/* Wear far beyond the prior must not be pulled back by it. */
	for (size_t i = 0; i < TREND_PARTS; i++)
		series->wear_sd = fmax(series->wear_sd,
				       fabs(series->models[series->best].coefficients[i]));
	clean(series);
	do {
		trend->noise_sd = final_noise(series);
		fit_shapes(series);
	} while (drop_weak_jump(series));
	conclude(series);
	free(series->residuals);
	free(series);
}
