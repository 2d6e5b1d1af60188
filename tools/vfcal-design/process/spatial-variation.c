// SPDX-License-Identifier: GPL-2.0-only
/*
 * The correlated field is a sum of plane waves, which are drawn from the Matern spectrum and
 * evaluated on a regular grid.
 */
#include "vfcal-design/process/spatial-variation.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define WAVES 64
#define POINTS_PER_LENGTH 16
#define MIN_SIDE 16
#define MAX_SIDE 128

struct random_field {
	size_t side;
	double pitch_um;
	float *values;
};

/* Matern's spectrum in the plane: (1 + (k l)^2 / 2 nu)^-nu of the variance lies above k. */
static double wave_number_per_um(const struct technology *technology, double share_above)
{
	double order = technology->correlation_smoothness;

	return sqrt(2 * order * (pow(share_above, -1 / order) - 1)) /
	       technology->correlation_length_um;
}

static void add_wave(struct random_field *field, double per_um, struct rng *rng)
{
	double heading = rng_uniform(rng, 0, 2 * M_PI), phase = rng_uniform(rng, 0, 2 * M_PI);
	double step_x = per_um * field->pitch_um * cos(heading);
	double step_y = per_um * field->pitch_um * sin(heading);
	float cos_x[MAX_SIDE] = {}, sin_x[MAX_SIDE] = {};

	for (size_t x = 0; x < field->side; x++) {
		cos_x[x] = cos(step_x * x);
		sin_x[x] = sin(step_x * x);
	}
	for (size_t y = 0; y < field->side; y++) {
		float cos_y = cos(step_y * y + phase), sin_y = sin(step_y * y + phase);

		for (size_t x = 0; x < field->side; x++)
			field->values[y * field->side + x] += cos_x[x] * cos_y - sin_x[x] * sin_y;
	}
}

static size_t cell_of(const struct random_field *field, double um)
{
	return fmin(fmax(um / field->pitch_um, 0), field->side - 1);
}

void variation_regional(const struct technology *technology, const struct placement *placement,
			struct rng *rng, double *variation)
{
	double size_um = fmax(placement->width_um, placement->height_um);
	double wanted = POINTS_PER_LENGTH * size_um / technology->correlation_length_um;
	struct random_field field = { fmin(fmax(wanted, MIN_SIDE), MAX_SIDE) };
	double offset = sqrt(technology->die_share) * rng_gaussian(rng);
	/* A slope of 1 along a side of length l has a variance of l^2 / 12. */
	double slope_sd = sqrt(12 * technology->systematic_share) /
			  hypot(placement->width_um, placement->height_um);
	double slope_x = slope_sd * rng_gaussian(rng);
	double slope_y = slope_sd * rng_gaussian(rng);
	double amplitude = sqrt(2 * technology->correlated_share / WAVES);

	field.pitch_um = size_um / field.side;
	field.values = xcalloc(field.side * field.side, sizeof(float));
	for (int i = 0; i < WAVES; i++)
		add_wave(&field,
			 wave_number_per_um(technology, (i + 1 - rng_uniform(rng, 0, 1)) / WAVES),
			 rng);
	for (size_t i = 0; i < placement->n; i++) {
		double x_um = placement->x_um[i], y_um = placement->y_um[i];

		variation[i] = offset + slope_x * (x_um - placement->width_um / 2) +
			       slope_y * (y_um - placement->height_um / 2) +
			       amplitude * field.values[cell_of(&field, y_um) * field.side +
							cell_of(&field, x_um)];
	}
	free(field.values);
}

void variation_add_random(const struct technology *technology, const struct placement *placement,
			  struct rng *rng, double *variation)
{
	for (size_t i = 0; i < placement->n; i++)
		variation[i] += sqrt(technology->random_share) * rng_gaussian(rng);
}
