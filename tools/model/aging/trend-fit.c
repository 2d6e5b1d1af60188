// SPDX-License-Identifier: GPL-2.0-only
/*
 * Find a series' outliers and jumps. They are sought as if the noise were white, which is quick,
 * and a jump is kept only if it also stands out from the wander.
 */
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/aging/trend-average.h"
#include "model/aging/trend-basis.h"
#include "model/math/vector.h"

#define ROUNDS (TREND_MAX_JUMPS + 6)
/* A jump must improve chi-squared by this much, beyond what searching for it gains. */
#define JUMP_GAIN 14
/* One jump may look like wander until the next is found. After this many such, there is no next. */
#define MOST_WEAK_JUMPS 2
/* A long series is scanned for a jump at this many places, and then around the best. */
#define SCAN_PLACES 256
/* A jump undoes the last one if no more than this share of that is left. */
#define UNDONE_SHARE 0.25
#define OUTLIER_SDS 5.5
/* In a series this long, a burst of up to half of this many readings is an outlier too. */
#define LONG_SERIES 100
#define BURST_REACH 5
/* The median size of a normal error, in standard deviations. */
#define MEDIAN_ABS_SDS 0.6745

struct trend_search {
	struct trend *trend;
	struct trend_point *points;
	size_t n;
	struct trend_model model;
	struct noise_fit white;
	struct best_shape best, laws[TREND_LAWS];
	bool on_ramp; /* a step is tried on the best shape too, which has a ramp */
	double *residuals, *scratch;
};

static void find_residuals(struct trend_search *search)
{
	const struct trend_shape *shape = &search->best.shape;
	size_t value = search->model.value;
	double x[TREND_MAX_COLUMNS];

	noise_fit_coefficients(&search->white, shape, &search->best.lsq, x);
	for (size_t i = 0; i < search->n; i++) {
		const struct trend_point *point = &search->points[i];
		double wear = 0;

		for (size_t k = 0; k < shape->n_parts; k++)
			wear += x[shape->parts[k]] *
				trend_basis_at(search->trend, shape->parts[k], point->time_years);
		search->residuals[i] = point->value - search->points->value -
				       wear * exp(point->log_gain) - x[value + 1] -
				       vector_dot(x + value + 2, point->terms,
						  search->model.prior->n_terms);
	}
}

static void fit_white(struct trend_search *search, double sd)
{
	noise_fit_set_sd(&search->white, sd);
	trend_best_shape(&search->best, &search->white);
	find_residuals(search);
}

/* From the steps between residuals, which an outlier or a jump hardly moves. */
static double robust_noise(struct trend_search *search)
{
	const struct trend_prior *prior = search->model.prior;
	size_t n_steps = 0;
	double sd, freedom;

	for (size_t i = 1; i < search->n; i++)
		if (!search->points[i].repeat)
			search->scratch[n_steps++] =
				fabs(search->residuals[i] - search->residuals[i - 1]);
	sd = gsl_stats_median(search->scratch, 1, n_steps) / (MEDIAN_ABS_SDS * M_SQRT2);
	noise_fit_squares(&search->white, &search->best.shape, &search->best.lsq, &freedom);
	return fmax(trend_blend_noise(prior, sd * sd * (double)search->n, freedom),
		    prior->resolution / 2);
}

static void refit(struct trend_search *search)
{
	trend_model_gather(&search->model);
	noise_fit_init(&search->white, &search->model, 0, 1);
	fit_white(search, search->white.sd);
	fit_white(search, robust_noise(search));
}

/* The median of the residuals from @from up to @to. */
static double level(const struct trend_search *search, size_t from, size_t to)
{
	double near[BURST_REACH];

	for (size_t i = from; i < to; i++)
		near[i - from] = search->residuals[i];
	return median(near, to - from);
}

/* Is the reading far from the fit, and on the same side far from its neighbours too? */
static double spike_sds(const struct trend_search *search, size_t i)
{
	size_t n = search->n, reach = n >= LONG_SERIES && i && i + 1 < n ? BURST_REACH : 1;
	double r = search->residuals[i], sign = copysign(1, r), least = fabs(r);

	if (search->points[i].outlier || least < OUTLIER_SDS * search->white.sd)
		return 0;
	if (i + 1 < n)
		least = fmin(least,
			     sign * (r - level(search, i + 1, i + reach < n ? i + 1 + reach : n)));
	if (i)
		least = fmin(least, sign * (r - level(search, i > reach ? i - reach : 0, i)));
	return least / search->white.sd;
}

/* The first reading may be the only one of the new chip. It then stays, however odd it is. */
static bool first_stays(const struct trend_search *search)
{
	return !search->model.prior->mid_life || search->n < LONG_SERIES / 4;
}

/* Leaves each reading's in the scratch. */
static double worst_spike_sds(struct trend_search *search)
{
	double worst = 0;

	search->scratch[0] = 0;
	for (size_t i = first_stays(search); i < search->n; i++) {
		search->scratch[i] = spike_sds(search, i);
		worst = fmax(worst, search->scratch[i]);
	}
	return worst;
}

/* A gross outlier distorts the fit, so those that are much smaller wait for the next round. */
static void drop_outliers(struct trend_search *search, double worst_sds)
{
	for (size_t i = 0; i < search->n; i++) {
		if (search->scratch[i] > fmax(OUTLIER_SDS, worst_sds / 3)) {
			search->points[i].outlier = true;
			search->trend->n_outliers++;
		}
	}
}

static double score_with(const struct trend_search *search, const struct best_shape *fit,
			 const struct extra_column *step)
{
	return fit->score + noise_fit_gain(&search->white, &fit->shape, &fit->lsq, step) / 2;
}

/* The best score that any law reaches with @step as one more jump. */
static double score_step(const struct trend_search *search, struct extra_column step)
{
	double best;

	noise_fit_reduce(&search->white, &step);
	best = search->on_ramp ? score_with(search, &search->best, &step) : -INFINITY;
	for (size_t i = 0; i < TREND_LAWS; i++)
		best = fmax(best, score_with(search, &search->laws[i], &step));
	return best;
}

struct step_scan {
	struct extra_column sums; /* of the points from @at on */
	size_t at, n_after;
};

/*
 * Move @scan back to @until, and try a step at every @stride points. Running sums give each at the
 * cost of a few products. Returns the best score, and leaves @scan at the place before it.
 */
static double scan_steps(const struct trend_search *search, struct step_scan *scan, size_t until,
			 size_t stride, size_t *start)
{
	struct step_scan now = *scan, last = now;
	double columns[TREND_MAX_COLUMNS], best = -INFINITY;

	while (now.at > until) {
		const struct trend_point *point = &search->points[--now.at];
		double gain = exp(point->log_gain), score;

		if (point->outlier)
			continue;
		trend_model_columns(&search->model, point, columns);
		vector_add(now.sums.products, gain, columns, search->model.n_columns);
		now.sums.square += gain * gain;
		/* One reading alone is an outlier, until the next confirms it. */
		if (++now.n_after < 2 || point->time_years <= point[-1].time_years ||
		    (last.at - now.at < stride && now.n_after > 2))
			continue;
		score = score_step(search, now.sums);
		if (score > best) {
			best = score;
			*start = now.at;
			*scan = last;
		}
		last = now;
	}
	return best;
}

/* Returns the gain in chi-squared. */
static double best_jump(struct trend_search *search, size_t *start)
{
	size_t stride = search->n / SCAN_PLACES + 1, first = first_stays(search) ? 1 : 2;
	struct step_scan scan = { .at = search->n };
	double best;

	for (size_t i = 0; i < TREND_LAWS; i++) {
		struct best_shape *law = &search->laws[i];

		trend_shape_init(&law->shape, search->trend, i);
		law->score = trend_shape_log_prior(i, search->model.prior->mid_life) +
			     noise_fit_shape(&search->white, &law->shape, &law->lsq);
	}
	best = scan_steps(search, &scan, first, stride, start);
	if (stride > 1 && isfinite(best))
		best = scan_steps(search, &scan,
				  *start > first + 2 * stride ? *start - 2 * stride : first, 1,
				  start);
	return 2 * (best - search->best.score);
}

/* A wander moves by little from one reading to the next, so it cannot account for this. */
static bool is_sharp(const struct trend_search *search, size_t start)
{
	size_t first = start > BURST_REACH ? start - BURST_REACH : 0;
	size_t end = start + BURST_REACH < search->n ? start + BURST_REACH : search->n;

	return fabs(level(search, start, end) - level(search, first, start)) >
	       OUTLIER_SDS * search->white.sd;
}

/*
 * A change of rate can pass for a staircase of jumps, and hide them. But a step on top of a ramp
 * may only mend the ramp's place, so it must be sharp.
 */
static double find_jump(struct trend_search *search, size_t *start)
{
	double gain;

	search->on_ramp = search->best.shape.n_parts > search->trend->n_jumps + 1;
	gain = best_jump(search, start);
	if (!search->on_ramp || !isfinite(gain) || is_sharp(search, *start))
		return gain;
	search->on_ramp = false;
	return best_jump(search, start);
}

static size_t add_jump(struct trend *trend, double time_years)
{
	size_t at = trend->n_jumps++;

	for (; at && trend->jumps[at - 1].time_years > time_years; at--)
		trend->jumps[at] = trend->jumps[at - 1];
	trend->jumps[at] = (struct trend_jump){ time_years };
	return at;
}

static void remove_jump(struct trend *trend, size_t at)
{
	for (trend->n_jumps--; at < trend->n_jumps; at++)
		trend->jumps[at] = trend->jumps[at + 1];
}

static double least_gain(const struct trend_search *search)
{
	return JUMP_GAIN + 2 * log((double)search->n);
}

/* The square of a jump over its variance, in the averaged trend. */
static double jump_gain(const struct trend *trend, size_t at)
{
	double mean = 0, square = 0;

	for (const struct trend_shape *shape = trend->shapes;
	     shape < trend->shapes + trend->n_shapes; shape++) {
		double size = shape->coefficients[at];

		mean += shape->weight * size;
		square += shape->weight * (shape->covariance[at][at] + size * size);
	}
	return mean * mean / fabs(square - mean * mean);
}

/* A jump distorts the fit too, so whichever of the two explains more is taken first. */
static void clean(struct trend_search *search)
{
	struct trend *trend = search->trend;
	size_t n_weak = 0;

	for (int round = 0; round < ROUNDS; round++) {
		bool may_jump = trend->n_jumps < TREND_MAX_JUMPS && n_weak < MOST_WEAK_JUMPS;
		size_t start = 0, at;
		double gain = may_jump ? find_jump(search, &start) : 0;
		double sds = worst_spike_sds(search);
		bool sharp;

		if (!(gain > fmax(least_gain(search), sds * sds))) {
			if (!(sds > OUTLIER_SDS))
				return;
			drop_outliers(search, sds);
			refit(search);
			continue;
		}
		sharp = is_sharp(search, start);
		at = add_jump(trend, search->points[start].time_years);
		refit(search);
		if (sharp) {
			n_weak = 0;
			continue;
		}
		trend_average(trend, &search->model, search->white.sd);
		n_weak = jump_gain(trend, at) < least_gain(search) ? n_weak + 1 : 0;
	}
}

static bool drop_weak_jump(struct trend_search *search)
{
	struct trend *trend = search->trend;
	size_t weakest = trend->n_jumps;
	double least = least_gain(search);

	for (size_t i = 0; i < trend->n_jumps; i++) {
		double gain = jump_gain(trend, i);

		if (!(gain >= least)) {
			least = gain;
			weakest = i;
		}
	}
	if (weakest == trend->n_jumps)
		return false;
	remove_jump(trend, weakest);
	trend_model_gather(&search->model);
	return true;
}

/* Does @jump undo the one before it, or the last few that went the same way since @open? */
static bool undoes(const struct trend_jump *jump, const struct trend_jump *open)
{
	double sum = 0;

	for (size_t i = (size_t)(jump - open); i-- && open[i].size * jump->size < 0;) {
		sum += open[i].size;
		if (fabs(sum + jump->size) < UNDONE_SHARE * fabs(sum))
			return true;
	}
	return false;
}

/* A chip that jumps and then jumps back is as it was, so the second counts if the first did. */
static void judge_jumps(struct trend *trend)
{
	const struct trend_jump *open = trend->jumps;

	for (struct trend_jump *jump = trend->jumps; jump < trend->jumps + trend->n_jumps; jump++) {
		bool closes = undoes(jump, open);

		jump->counts = closes ? jump[-1].counts : jump->size > 0;
		open = closes ? jump + 1 : open;
	}
}

static void search_trend(struct trend_search *search, const struct trend_prior *prior)
{
	struct trend *trend = search->trend;

	search->model = (struct trend_model){ trend, prior, search->points, search->n,
					      prior->wear_sd };
	search->white.sd = prior->noise_sd ?: prior->resolution;
	refit(search);
	/* Wear far beyond the prior must not be pulled back by it. */
	for (size_t i = 0; i < search->best.shape.n_parts; i++)
		search->model.wear_sd = fmax(search->model.wear_sd,
					     fabs(search->best.lsq.coefficients[i]));
	fit_white(search, search->white.sd);
	clean(search);
	do
		trend_average(trend, &search->model, search->white.sd);
	while (drop_weak_jump(search));
	judge_jumps(trend);
	/* Each jump's place was chosen, and each outlier dropped, to suit the values. */
	trend->log_evidence -= (double)trend->n_jumps * least_gain(search) / 2 +
			       (double)trend->n_outliers *
				       (log(search->white.sd) + OUTLIER_SDS * OUTLIER_SDS / 2);
	trend_widen(trend, 0);
	trend_model_free(&search->model);
}

void trend_fit(struct trend *trend, struct trend_point *points, size_t n,
	       const struct trend_prior *prior)
{
	struct trend_search *search;

	*trend = (struct trend){ .resolution = prior->resolution };
	for (size_t i = 0; i < n; i++)
		points[i].outlier = false;
	trend->baseline = n ? points[0].value : NAN;
	trend->first_years = n ? points[0].time_years : NAN;
	trend->last_years = n ? points[n - 1].time_years : NAN;
	if (!(trend->last_years > trend->first_years))
		return;

	trend_basis_init(trend);
	search = xcalloc(1, sizeof(*search));
	search->trend = trend;
	search->points = points;
	search->n = n;
	search->residuals = xcalloc(2 * n, sizeof(double));
	search->scratch = search->residuals + n;
	search_trend(search, prior);
	free(search->residuals);
	free(search);
}
