// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile.h"

#include <stdlib.h>

#include "base/util.h"
#include "model/vector.h"

#define NUDGE_V 0.001
#define NUDGE_C 0.5

void profile_finish(struct profile *profile)
{
	size_t n_points = grid_size(&profile->grid), n = profile->n_chips;

	for (size_t value = 0; value < MAX_VALUES; value++) {
		if (!profile->logs[value])
			continue;
		profile->mean_logs[value] = xcalloc(n_points, sizeof(double));
		for (size_t i = 0; i < n_points; i++)
			profile->mean_logs[value][i] = vector_mean(profile->logs[value] + i * n, n);
	}
}

void profile_free(struct profile *profile)
{
	for (size_t value = 0; value < MAX_VALUES; value++) {
		free(profile->logs[value]);
		free(profile->mean_logs[value]);
	}
	for (size_t i = 0; i < profile->n_chips; i++)
		free(profile->chips[i]);
	free(profile->chips);
	free(profile->grid.voltage_v.at);
	free(profile->grid.temperature_c.at);
	*profile = (struct profile){};
}

void profile_add(const struct profile *profile, size_t value, const struct stencil *at,
		 double times, double *sums)
{
	size_t n = profile->n_chips;

	for (size_t i = 0; i < at->n; i++)
		vector_add(sums, times * at->weight[i], profile->logs[value] + at->point[i] * n, n);
}

double profile_mean(const struct profile *profile, size_t value, const struct stencil *at)
{
	double sum = 0;

	for (size_t i = 0; i < at->n; i++)
		sum += at->weight[i] * profile->mean_logs[value][at->point[i]];
	return sum;
}

void profile_cross(const struct profile *profile, double voltage_v, double temperature_c,
		   struct cross *cross)
{
	const struct grid *grid = &profile->grid;

	cross->at = grid_stencil(grid, voltage_v, temperature_c);
	cross->lower = grid_stencil(grid, voltage_v - NUDGE_V, temperature_c);
	cross->higher = grid_stencil(grid, voltage_v + NUDGE_V, temperature_c);
	cross->colder = grid_stencil(grid, voltage_v, temperature_c - NUDGE_C);
	cross->hotter = grid_stencil(grid, voltage_v, temperature_c + NUDGE_C);
}

struct slope profile_slope(const struct profile *profile, size_t value, const struct cross *cross)
{
	double lower = profile_mean(profile, value, &cross->lower);
	double colder = profile_mean(profile, value, &cross->colder);

	return (struct slope){
		.per_v = (profile_mean(profile, value, &cross->higher) - lower) / (2 * NUDGE_V),
		.per_c = (profile_mean(profile, value, &cross->hotter) - colder) / (2 * NUDGE_C),
	};
}
