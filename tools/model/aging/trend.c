// SPDX-License-Identifier: GPL-2.0-only
/* Evaluate a fitted trend at a time, or find when it reaches a margin. trend-fit.c fits it. */
#include "model/aging/trend.h"

#include <math.h>

#include "model/math/vector.h"

#define TAIL 0.025
#define HALVINGS 40

void trend_parts(const struct trend *trend, const struct trend_shape *shape, double time_years,
		 double parts[TREND_PARTS])
{
	double along = fmax(0, time_years - trend->first_years) /
		       (trend->last_years - trend->first_years);

	parts[0] = pow(along, shape->power);
	parts[1] = shape->ramp_from ? fmax(0, along - shape->ramp_from) / (1 - shape->ramp_from) :
				      0;
	for (size_t i = 0; i < TREND_MAX_JUMPS; i++)
		parts[TREND_FIRST_JUMP + i] = i < trend->n_jumps &&
					      time_years >= trend->jumps[i].time_years;
}

double trend_wear(const struct trend *trend, double time_years)
{
	double parts[TREND_PARTS], sum = 0;

	for (size_t i = 0; i < trend->n_shapes; i++) {
		const struct trend_shape *shape = &trend->shapes[i];

		trend_parts(trend, shape, time_years, parts);
		sum += shape->weight * vector_dot(parts, shape->coefficients, TREND_PARTS);
	}
	return trend->n_shapes ? trend->chance * sum : NAN;
}

double trend_jumped(const struct trend *trend, double time_years)
{
	double sum = 0;

	for (size_t i = 0; i < trend->n_jumps && trend->jumps[i].time_years <= time_years; i++)
		sum += trend->jumps[i].size;
	return sum;
}

/* Of the shapes' normal distributions, mixed by their weights. */
static double quantile(const struct trend *trend, const double *means, const double *sds,
		       double share)
{
	double low = INFINITY, high = -INFINITY;

	for (size_t i = 0; i < trend->n_shapes; i++) {
		low = fmin(low, means[i] - 2 * sds[i]);
		high = fmax(high, means[i] + 2 * sds[i]);
	}
	for (int k = 0; k < HALVINGS && low < high; k++) {
		double middle = (low + high) / 2, below = 0;

		for (size_t i = 0; i < trend->n_shapes; i++)
			below += trend->shapes[i].weight *
				 erfc((means[i] - middle) / (M_SQRT2 * sds[i])) / 2;
		*(below < share ? &low : &high) = middle;
	}
	return (low + high) / 2;
}

/* The interval of the wear if there is any, stretched to zero unless there surely is. */
static struct trend_range spread(const struct trend *trend, double time_years, double *median)
{
	double means[TREND_MAX_SHAPES], sds[TREND_MAX_SHAPES], parts[TREND_PARTS];
	struct trend_range range = { trend_wear(trend, time_years) };
	double floor = trend->chance < 1 - TAIL ? 0 : range.best;

	for (size_t i = 0; i < trend->n_shapes; i++) {
		const struct trend_shape *shape = &trend->shapes[i];
		double variance = 0;

		trend_parts(trend, shape, time_years, parts);
		for (size_t k = 0; k < TREND_PARTS; k++)
			variance += parts[k] * vector_dot(parts, shape->covariance[k], TREND_PARTS);
		means[i] = vector_dot(parts, shape->coefficients, TREND_PARTS);
		sds[i] = sqrt(fabs(variance));
	}
	range.low = fmin(quantile(trend, means, sds, TAIL), fmin(floor, range.best)) -
		    trend->resolution;
	range.high = fmax(quantile(trend, means, sds, 1 - TAIL), fmax(floor, range.best)) +
		     trend->resolution;
	*median = quantile(trend, means, sds, 0.5);
	return range;
}

struct trend_range trend_interval(const struct trend *trend, double time_years)
{
	double median;

	if (!trend->n_shapes)
		return (struct trend_range){ NAN, NAN, NAN };
	return spread(trend, time_years, &median);
}

enum bound { BOUND_MEDIAN, BOUND_LOW, BOUND_HIGH };

/* Far ahead, one steep shape would rule the mean; so the likeliest time follows the median. */
static double bound_at(const struct trend *trend, enum bound bound, double time_years)
{
	double median;
	struct trend_range range = spread(trend, time_years, &median);

	return bound == BOUND_MEDIAN ? median : bound == BOUND_LOW ? range.low : range.high;
}

static double reach_years(const struct trend *trend, enum bound bound, double margin)
{
	double step = (trend->last_years - trend->first_years) / 8, before = trend->first_years;
	double after = trend->last_years, horizon = trend->last_years + TREND_HORIZON_YEARS;

	for (; !(bound_at(trend, bound, after) >= margin); step *= 1.5) {
		if (after >= horizon)
			return NAN;
		before = after;
		after = fmin(after + step, horizon);
	}
	for (int k = 0; k < HALVINGS / 2; k++) {
		double middle = (before + after) / 2;

		*(bound_at(trend, bound, middle) >= margin ? &after : &before) = middle;
	}
	return after;
}

struct trend_range trend_forecast(const struct trend *trend, double margin)
{
	struct trend_range times = { NAN, NAN, NAN };

	if (trend->n_shapes)
		times.low = reach_years(trend, BOUND_HIGH, margin);
	if (trend->aging) {
		times.best = reach_years(trend, BOUND_MEDIAN, margin);
		times.high = reach_years(trend, BOUND_LOW, margin);
	}
	return times;
}
