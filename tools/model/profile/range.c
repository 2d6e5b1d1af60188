// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/range.h"

#include <math.h>

#include "model/math/vector.h"

/* For a whole point that was filled in. A cubic inside the range leans a little on one outside. */
#define INTERPOLATED_DOUBT 0.02
#define EXTRAPOLATED_DOUBT 0.1
/* Near the threshold, speed bends this much of the way towards an exponential. */
#define EXPONENTIAL_SHARE 0.25
/* Two temperatures show nothing of the bend between them. That of 1 / T is allowed for. */
#define SAG_SHARE 0.6
#define BEND_SHARE 0.3
/* Three show it. This share of it may be wrong. */
#define SEEN_BEND_SHARE 0.3
#define ZERO_C_IN_K 273.15

bool profile_covers(const struct profile *profile, size_t value, double voltage_v,
		    double temperature_c)
{
	struct stencil cell = grid_cell(&profile->grid, voltage_v, temperature_c);
	bool covers = profile->logs[value] &&
		      grid_contains(&profile->grid, voltage_v, temperature_c);

	for (size_t i = 0; covers && i < cell.n; i++)
		covers = profile->support[value][cell.point[i]] != SUPPORT_EXTRAPOLATED;
	return covers;
}

struct voltage_range profile_range(const struct profile *profile, size_t value, double low_c,
				   double high_c)
{
	const struct axis *v = &profile->grid.voltage_v, *t = &profile->grid.temperature_c;
	struct voltage_range range = { INFINITY, -INFINITY };
	size_t first = 0, last = t->n - 1;

	while (first + 1 < t->n && t->at[first + 1] <= low_c)
		first++;
	while (last > first && t->at[last - 1] >= high_c)
		last--;
	for (size_t i = 0; profile->logs[value] && i < v->n; i++) {
		bool covered = true;

		for (size_t line = first; line <= last; line++)
			covered &= profile->support[value][line * v->n + i] != SUPPORT_EXTRAPOLATED;
		if (covered)
			range = (struct voltage_range){ fmin(range.low_v, v->at[i]), v->at[i] };
	}
	return range;
}

/*
 * By the alpha-power law, speed is straight in 1 / V if alpha is 1, and nearly so in V if it is 2.
 * The truth is between the two interpolations, except near the threshold.
 */
double interpolation_doubt(const struct axis *voltage_v, const double *speeds, double at_v)
{
	struct span span = axis_span(voltage_v, at_v, GRID_ORDER);
	double inverses[GRID_ORDER], weights[GRID_ORDER], of_logs = 0, speed;

	speeds += span.first;
	speed = vector_dot(span.weight, speeds, span.n);
	if (!(speed > 0))
		return EXTRAPOLATED_DOUBT;
	for (size_t i = 0; i < span.n; i++) {
		inverses[i] = 1 / voltage_v->at[span.first + i];
		of_logs += span.weight[i] * log(speeds[i] / speed);
	}
	lagrange_weights(inverses, span.n, 1 / at_v, weights);
	return fmax(fabs(vector_dot(weights, speeds, span.n) / speed - 1),
		    EXPONENTIAL_SHARE * fabs(of_logs));
}

static double mean_at(const struct profile *profile, size_t value, double voltage_v,
		      double temperature_c)
{
	struct stencil at = grid_stencil(&profile->grid, voltage_v, temperature_c);

	return profile_mean(profile, value, &at);
}

/* With four temperatures or more, the cubic's error is lost in the estimator's own. */
static double temperature_doubt(const struct profile *profile, size_t value, double voltage_v,
				double temperature_c)
{
	const struct axis *t = &profile->grid.temperature_c;
	struct span cell = axis_span(t, temperature_c, 2);
	const double *ends_c = t->at + cell.first;
	double ends[2], span_share;

	if (t->n < 2 || t->n >= GRID_ORDER)
		return 0;
	for (size_t i = 0; i < 2; i++)
		ends[i] = mean_at(profile, value, voltage_v, ends_c[i]);
	if (t->n > 2)
		return SEEN_BEND_SHARE * fabs(mean_at(profile, value, voltage_v, temperature_c) -
					      vector_dot(cell.weight, ends, 2));
	span_share = (ends_c[1] - ends_c[0]) / (temperature_c + ZERO_C_IN_K);
	return fabs(cell.weight[0] * cell.weight[1]) *
	       fmax(SAG_SHARE * fabs(ends[1] - ends[0]), BEND_SHARE * span_share * span_share);
}

double profile_point_doubt(const struct profile *profile, size_t value, size_t point)
{
	static const double of_support[] = {
		[SUPPORT_EXTRAPOLATED] = EXTRAPOLATED_DOUBT,
		[SUPPORT_INTERPOLATED] = INTERPOLATED_DOUBT,
		[SUPPORT_MEASURED] = 0,
	};

	return of_support[profile->support[value][point]] +
	       (value == VALUE_FMAX ? profile->fmax_doubt[point] : 0);
}

double profile_doubt(const struct profile *profile, size_t value, double voltage_v,
		     double temperature_c)
{
	const struct grid *grid = &profile->grid;
	struct stencil at = grid_stencil(grid, voltage_v, temperature_c);
	struct span lines = axis_span(&grid->temperature_c, temperature_c, 2);
	double doubt = temperature_doubt(profile, value, voltage_v, temperature_c);

	for (size_t i = 0; i < at.n; i++)
		doubt += fabs(at.weight[i]) * profile_point_doubt(profile, value, at.point[i]);
	for (size_t i = 0; i < lines.n; i++) {
		const double *speeds = profile->mean_speeds[value] +
				       (lines.first + i) * grid->voltage_v.n;

		doubt += fabs(lines.weight[i]) *
			 interpolation_doubt(&grid->voltage_v, speeds, voltage_v);
	}
	return doubt;
}
