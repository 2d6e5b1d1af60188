// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/profile.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/math/vector.h"

#define NUDGE_V 0.001
#define NUDGE_C 0.5
/* Below the grid, speed would reach zero. It stops at this share of the nearest point's. */
#define LEAST_SPEED_SHARE 0.05

void profile_finish(struct profile *profile)
{
	size_t n_points = grid_size(&profile->grid), n = profile->n_chips;

	for (size_t value = 0; value < MAX_VALUES; value++) {
		double **logs = &profile->mean_logs[value], **speeds = &profile->mean_speeds[value];

		if (!profile->logs[value])
			continue;
		*logs = xreallocarray(*logs, n_points, sizeof(double));
		*speeds = xreallocarray(*speeds, n_points, sizeof(double));
		for (size_t i = 0; i < n_points; i++) {
			(*logs)[i] = vector_mean(profile->logs[value] + i * n, n);
			(*speeds)[i] = exp(speed_sign(value) * (*logs)[i]);
		}
	}
}

void profile_free(struct profile *profile)
{
	for (size_t value = 0; value < MAX_VALUES; value++) {
		free(profile->logs[value]);
		free(profile->support[value]);
		free(profile->mean_logs[value]);
		free(profile->mean_speeds[value]);
	}
	free(profile->fmax_doubt);
	free(profile->wear_law);
	grid_free(&profile->grid);
	*profile = (struct profile){};
}

/*
 * Returns the mean chip's logarithm. @weights gets, for each point of @at, how far a chip's
 * departure from the mean there carries over to the result.
 */
static double interpolate_mean(const struct profile *profile, size_t value,
			       const struct stencil *at, double *weights)
{
	const double *speeds = profile->mean_speeds[value];
	size_t width = profile->grid.voltage_v.n;
	double log_speed = 0;

	/* Each round takes the points of one temperature. */
	for (size_t first = 0, end; first < at->n; first = end) {
		size_t line_end = (at->point[first] / width + 1) * width;
		double share = 0, speed = 0;

		for (end = first; end < at->n && at->point[end] < line_end; end++) {
			share += at->weight[end];
			speed += at->weight[end] * speeds[at->point[end]];
		}
		speed = fmax(speed / share, LEAST_SPEED_SHARE * speeds[at->point[first]]);
		log_speed += share * log(speed);
		for (size_t i = first; weights && i < end; i++)
			weights[i] = at->weight[i] * speeds[at->point[i]] / speed;
	}
	return speed_sign(value) * log_speed;
}

void profile_add(const struct profile *profile, size_t value, const struct stencil *at,
		 double times, double *sums)
{
	double weights[ARRAY_SIZE(at->weight)],
		rest = interpolate_mean(profile, value, at, weights);
	size_t n = profile->n_chips;

	for (size_t i = 0; i < at->n; i++) {
		vector_add(sums, times * weights[i], profile->logs[value] + at->point[i] * n, n);
		rest -= weights[i] * profile->mean_logs[value][at->point[i]];
	}
	for (size_t chip = 0; chip < n; chip++)
		sums[chip] += times * rest;
}

double profile_mean(const struct profile *profile, size_t value, const struct stencil *at)
{
	return interpolate_mean(profile, value, at, NULL);
}

void profile_slope_stencils(const struct profile *profile, double voltage_v, double temperature_c,
			    struct slope_stencils *stencils)
{
	const struct grid *grid = &profile->grid;

	stencils->at = grid_stencil(grid, voltage_v, temperature_c);
	stencils->lower = grid_stencil(grid, voltage_v - NUDGE_V, temperature_c);
	stencils->higher = grid_stencil(grid, voltage_v + NUDGE_V, temperature_c);
	stencils->colder = grid_stencil(grid, voltage_v, temperature_c - NUDGE_C);
	stencils->hotter = grid_stencil(grid, voltage_v, temperature_c + NUDGE_C);
}

double profile_slope_per_v(const struct profile *profile, size_t value,
			   const struct slope_stencils *stencils)
{
	return (profile_mean(profile, value, &stencils->higher) -
		profile_mean(profile, value, &stencils->lower)) /
	       (2 * NUDGE_V);
}

struct slope profile_slope(const struct profile *profile, size_t value,
			   const struct slope_stencils *stencils)
{
	double colder = profile_mean(profile, value, &stencils->colder);

	return (struct slope){
		.per_v = profile_slope_per_v(profile, value, stencils),
		.per_c = (profile_mean(profile, value, &stencils->hotter) - colder) / (2 * NUDGE_C),
	};
}

double profile_per_v(const struct profile *profile, size_t value, double voltage_v,
		     double temperature_c)
{
	struct stencil lower = grid_stencil(&profile->grid, voltage_v - NUDGE_V, temperature_c);
	struct stencil higher = grid_stencil(&profile->grid, voltage_v + NUDGE_V, temperature_c);

	return speed_sign(value) *
	       (profile_mean(profile, value, &higher) - profile_mean(profile, value, &lower)) /
	       (2 * NUDGE_V);
}
