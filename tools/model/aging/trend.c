// SPDX-License-Identifier: GPL-2.0-only
/* Evaluate a fitted trend at a time, or find when it reaches a margin. trend-fit.c fits it. */
#include "model/aging/trend.h"

#include <math.h>

#include "model/aging/trend-basis.h"
#include "model/math/vector.h"

#define TAIL 0.025
#define HALVINGS 24

/* The wear at one time, as each shape has it. */
struct mixture {
	double means[TREND_SHAPES], sds[TREND_SHAPES];
};

static double jumped(const struct trend *trend, double time_years, bool all)
{
	double sum = 0;

	for (size_t i = 0; i < trend->n_jumps && trend->jumps[i].time_years <= time_years; i++)
		if (all || trend->jumps[i].counts)
			sum += trend->jumps[i].size;
	return sum;
}

double trend_gradual(const struct trend *trend, double time_years)
{
	double basis[TREND_MAX_BASIS];

	if (!trend->n_shapes)
		return NAN;
	trend_basis(trend, time_years, basis);
	return vector_dot(basis, trend->coefficients, TREND_FIRST_JUMP);
}

double trend_wear(const struct trend *trend, double time_years)
{
	return trend_gradual(trend, time_years) + jumped(trend, time_years, false);
}

double trend_change(const struct trend *trend, double time_years)
{
	return trend_gradual(trend, time_years) + jumped(trend, time_years, true);
}

double trend_left_out(const struct trend *trend, double time_years)
{
	return jumped(trend, time_years, true) - jumped(trend, time_years, false);
}

static void mix(struct mixture *mixture, const struct trend *trend, double time_years)
{
	double basis[TREND_MAX_BASIS], parts[TREND_MAX_PARTS];

	trend_basis(trend, time_years, basis);
	for (size_t i = 0; i < trend->n_jumps; i++)
		basis[TREND_FIRST_JUMP + i] *= trend->jumps[i].counts;
	for (size_t i = 0; i < trend->n_shapes; i++) {
		const struct trend_shape *shape = &trend->shapes[i];
		size_t n = shape->n_parts;
		double variance = 0;

		for (size_t k = 0; k < n; k++)
			parts[k] = basis[shape->parts[k]];
		for (size_t k = 0; k < n; k++)
			variance += parts[k] * vector_dot(parts, shape->covariance[k], n);
		mixture->means[i] = vector_dot(parts, shape->coefficients, n);
		mixture->sds[i] = sqrt(fabs(variance));
	}
}

/* Of the shapes' normal distributions, mixed by their weights. */
static double quantile(const struct trend *trend, const struct mixture *mixture, double share)
{
	const double *means = mixture->means, *sds = mixture->sds;
	double low = INFINITY, high = -INFINITY;

	for (size_t i = 0; i < trend->n_shapes; i++) {
		low = fmin(low, means[i] - 2 * sds[i]);
		high = fmax(high, means[i] + 2 * sds[i]);
	}
	/* Far ahead, the steepest shape is many orders of magnitude above the rest. */
	for (int k = 0; k < 2 * HALVINGS && high - low > 1e-6 * fabs(low + high); k++) {
		double middle = (low + high) / 2, below = 0;

		for (size_t i = 0; i < trend->n_shapes; i++)
			below += trend->shapes[i].weight *
				 erfc((means[i] - middle) / (M_SQRT2 * sds[i])) / 2;
		*(below < share ? &low : &high) = middle;
	}
	return (low + high) / 2;
}

/* The interval of the wear if there is any, stretched to none unless there surely is. */
struct trend_range trend_interval(const struct trend *trend, double time_years)
{
	struct trend_range range = { trend_wear(trend, time_years), NAN, NAN };
	double none = trend->chance < 1 - TAIL ? jumped(trend, time_years, false) : range.best;
	double slack = trend->resolution + trend->doubt;
	struct mixture mixture;

	if (!trend->n_shapes)
		return range;
	mix(&mixture, trend, time_years);
	range.low = fmin(quantile(trend, &mixture, TAIL), fmin(none, range.best)) - slack;
	range.high = fmax(quantile(trend, &mixture, 1 - TAIL), fmax(none, range.best)) + slack;
	return range;
}

void trend_widen(struct trend *trend, double doubt)
{
	trend->doubt = doubt;
	trend->aging = trend_interval(trend, trend->last_years).low > 0;
}

static double median_at(const struct trend *trend, double time_years)
{
	struct mixture mixture;

	mix(&mixture, trend, time_years);
	return quantile(trend, &mixture, 0.5);
}

struct trend_range trend_outlook(const struct trend *trend, double time_years)
{
	struct trend_range range = trend_interval(trend, time_years);
	double last = trend->last_years;

	if (trend->n_shapes && time_years > last) {
		range.best = trend_wear(trend, last) + median_at(trend, time_years) -
			     median_at(trend, last);
		range.best = fmax(range.low, fmin(range.best, range.high));
	}
	return range;
}

struct reach_search {
	const struct trend *trend;
	trend_outlook_fn *outlook;
	const void *context;
	double margin;
};

enum bound { BOUND_BEST, BOUND_LOW, BOUND_HIGH };

static bool has_reached(const struct reach_search *search, enum bound bound, double time_years)
{
	struct trend_range range = search->outlook(search->context, time_years);
	const double bounds[] = { range.best, range.low, range.high };

	return bounds[bound] >= search->margin;
}

static double reach_years(const struct reach_search *search, enum bound bound)
{
	const struct trend *trend = search->trend;
	double step = (trend->last_years - trend->first_years) / 8, before = trend->first_years;
	double after = trend->last_years, horizon = trend->last_years + TREND_HORIZON_YEARS;

	for (; !has_reached(search, bound, after); step *= 2) {
		if (after >= horizon)
			return NAN;
		before = after;
		after = fmin(after + step, horizon);
	}
	for (int k = 0; k < HALVINGS; k++) {
		double middle = (before + after) / 2;

		*(has_reached(search, bound, middle) ? &after : &before) = middle;
	}
	return after;
}

struct trend_range trend_forecast_by(const struct trend *trend, trend_outlook_fn *outlook,
				     const void *context, double margin)
{
	const struct reach_search search = { trend, outlook, context, margin };
	struct trend_range times = { NAN, NAN, NAN };

	if (trend->n_shapes)
		times.low = reach_years(&search, BOUND_HIGH);
	if (trend->aging) {
		times.best = reach_years(&search, BOUND_BEST);
		times.high = reach_years(&search, BOUND_LOW);
	}
	return times;
}

static struct trend_range own_outlook(const void *trend, double time_years)
{
	return trend_outlook(trend, time_years);
}

struct trend_range trend_forecast(const struct trend *trend, double margin)
{
	return trend_forecast_by(trend, own_outlook, trend, margin);
}
