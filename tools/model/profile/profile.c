// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/profile.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/vector.h"

#define NUDGE_V 0.001
#define NUDGE_C 0.5

#define MAX_FMAX_STEP 0.01

bool profile_has_point(const struct profile *profile, size_t value, size_t point)
{
	size_t n_read = 0;

	for (size_t chip = 0; chip < profile->n_chips; chip++)
		n_read += profile_was_read(profile, value, point, chip);
	return n_read == profile->n_chips ||
	       (n_read >= PROFILE_MIN_CHIPS && 4 * n_read >= profile->n_chips);
}

/* On a line of @n points, @stride apart, mark the gaps between measured ones. */
static void mark_between(enum support *line, size_t n, size_t stride)
{
	size_t last = n;

	for (size_t i = 0; i < n; i++) {
		if (line[i * stride] == SUPPORT_EXTRAPOLATED)
			continue;
		for (size_t k = last + 1; k < i; k++)
			line[k * stride] = SUPPORT_INTERPOLATED;
		last = i;
	}
}

static enum support *find_support(const struct profile *profile, size_t value)
{
	size_t n_points = grid_size(&profile->grid), width = profile->grid.voltage_v.n;
	enum support *support = xcalloc(n_points, sizeof(*support));

	for (size_t i = 0; i < n_points; i++)
		support[i] = profile_has_point(profile, value, i) ? SUPPORT_MEASURED :
								    SUPPORT_EXTRAPOLATED;
	for (size_t i = 0; i < n_points; i += width)
		mark_between(support + i, width, 1);
	for (size_t i = 0; i < width; i++)
		mark_between(support + i, profile->grid.temperature_c.n, width);
	return support;
}

/* No two chips can differ by less than a step. Without steps, some two differ by nearly nothing. */
static double find_fmax_step(const struct profile *profile)
{
	double *logs = xcalloc(profile->n_chips, sizeof(double)), step = INFINITY;

	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		size_t n = 0;

		for (size_t chip = 0; chip < profile->n_chips; chip++)
			if (profile_was_read(profile, VALUE_FMAX, point, chip))
				logs[n++] =
					profile->logs[VALUE_FMAX][point * profile->n_chips + chip];
		n = sort_unique(logs, n);
		for (size_t i = 1; i < n; i++)
			step = fmin(step, logs[i] - logs[i - 1]);
	}
	free(logs);
	return step <= MAX_FMAX_STEP ? step : 0;
}

void profile_finish(struct profile *profile)
{
	size_t n_points = grid_size(&profile->grid), n = profile->n_chips;

	for (size_t value = 0; value < MAX_VALUES; value++) {
		if (!profile->logs[value])
			continue;
		profile->mean_logs[value] = xcalloc(n_points, sizeof(double));
		for (size_t i = 0; i < n_points; i++)
			profile->mean_logs[value][i] = vector_mean(profile->logs[value] + i * n, n);
		profile->support[value] = find_support(profile, value);
	}
	if (profile->logs[VALUE_FMAX])
		profile->fmax_step = find_fmax_step(profile);
}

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

static void *select_cells(const struct profile *whole, const bool *keep, const void *cells,
			  size_t size)
{
	size_t n_cells = grid_size(&whole->grid) * whole->n_chips, n = 0;
	char *kept = cells ? xcalloc(n_cells, size) : NULL;

	for (size_t i = 0; kept && i < n_cells; i++)
		if (keep[i % whole->n_chips])
			memcpy(kept + size * n++, (const char *)cells + size * i, size);
	return kept;
}

void profile_select(struct profile *part, const struct profile *whole, const bool *keep)
{
	*part = (struct profile){
		.layout = whole->layout,
		.grid = grid_copy(&whole->grid),
		.nominal_v = whole->nominal_v,
		.nominal_c = whole->nominal_c,
		.chips = xcalloc(whole->n_chips, sizeof(char *)),
	};
	for (size_t chip = 0; chip < whole->n_chips; chip++)
		if (keep[chip])
			part->chips[part->n_chips++] = xstrdup(whole->chips[chip]);
	for (size_t value = 0; value < MAX_VALUES; value++) {
		part->logs[value] = select_cells(whole, keep, whole->logs[value], sizeof(double));
		part->filled[value] = select_cells(whole, keep, whole->filled[value], sizeof(bool));
	}
	profile_finish(part);
}

void profile_free(struct profile *profile)
{
	for (size_t value = 0; value < MAX_VALUES; value++) {
		free(profile->logs[value]);
		free(profile->filled[value]);
		free(profile->mean_logs[value]);
		free(profile->support[value]);
	}
	for (size_t i = 0; i < profile->n_chips; i++)
		free(profile->chips[i]);
	free(profile->chips);
	grid_free(&profile->grid);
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
	return stencil_apply(at, profile->mean_logs[value]);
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

struct slope profile_slope(const struct profile *profile, size_t value,
			   const struct slope_stencils *stencils)
{
	double lower = profile_mean(profile, value, &stencils->lower);
	double colder = profile_mean(profile, value, &stencils->colder);

	return (struct slope){
		.per_v = (profile_mean(profile, value, &stencils->higher) - lower) / (2 * NUDGE_V),
		.per_c = (profile_mean(profile, value, &stencils->hotter) - colder) / (2 * NUDGE_C),
	};
}
