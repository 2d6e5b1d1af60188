// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/spread.h"

#include <math.h>

#define DRAWN_WAVES 256

struct spread spread_typical(const struct suite *suite, double total_um)
{
	struct extent box = suite_extent(suite);

	return (struct spread){ .die_sd_um = total_um * sqrt(0.2),
				.correlated_sd_um = total_um * sqrt(0.6),
				.length_um = fmax(box.width_um, box.height_um) / 4,
				.smoothness = 2.5,
				.random_sd_um = total_um * sqrt(0.2) };
}

struct spread spread_expected(const struct suite *suite, double total_um)
{
	struct spread spread = spread_typical(suite, total_um);

	spread.slope_sd = spread.die_sd_um / (4 * spread.length_um);
	return spread;
}

struct shares spread_shares(const struct spread *spread, const struct suite *suite)
{
	struct extent box = suite_extent(suite);
	double die = pow(spread->die_sd_um, 2), random = pow(spread->random_sd_um, 2);
	double correlated = pow(spread->correlated_sd_um, 2), systematic = 0, total;

	for (size_t g = 0; g < suite->n_gates; g++) {
		double x = suite->gates[g].x_um - box.x_um - box.width_um / 2;
		double y = suite->gates[g].y_um - box.y_um - box.height_um / 2;

		systematic += pow(spread->plane[PLANE_X] * x + spread->plane[PLANE_Y] * y, 2) +
			      pow(spread->slope_sd * hypot(x, y), 2);
	}
	systematic /= (double)suite->n_gates;
	total = die + systematic + correlated + random;
	return (struct shares){ sqrt(total), die / total, systematic / total, correlated / total,
				random / total };
}

double spread_tail(const struct spread *spread, double wave_per_um)
{
	double nu = spread->smoothness;

	return pow(1 + pow(wave_per_um * spread->length_um, 2) / (2 * nu), -nu);
}

/* Plane waves drawn from the field's spectrum. They share nothing with the estimator's basis. */
static void add_wave(const struct spread *spread, const struct suite *suite, struct rng *rng,
		     double *variation_um)
{
	double nu = spread->smoothness, tail = 1 - rng_uniform(rng, 0, 1);
	double wave_per_um = sqrt(2 * nu * (pow(tail, -1 / nu) - 1)) / spread->length_um;
	double heading = rng_uniform(rng, 0, 2 * M_PI), phase = rng_uniform(rng, 0, 2 * M_PI);
	double along_x = wave_per_um * cos(heading), along_y = wave_per_um * sin(heading);
	double height_um = spread->correlated_sd_um * sqrt(2.0 / DRAWN_WAVES);

	for (size_t g = 0; g < suite->n_gates; g++)
		variation_um[g] += height_um * cos(along_x * suite->gates[g].x_um +
						   along_y * suite->gates[g].y_um + phase);
}

void spread_draw(const struct spread *spread, const struct suite *suite, struct rng *rng,
		 double *variation_um)
{
	struct extent box = suite_extent(suite);
	double mean_um = spread->plane[PLANE_MEAN] + spread->die_sd_um * rng_gaussian(rng);
	double slope_x = spread->plane[PLANE_X] + spread->slope_sd * rng_gaussian(rng);
	double slope_y = spread->plane[PLANE_Y] + spread->slope_sd * rng_gaussian(rng);

	for (size_t g = 0; g < suite->n_gates; g++)
		variation_um[g] = mean_um + spread->random_sd_um * rng_gaussian(rng) +
				  slope_x * (suite->gates[g].x_um - box.x_um - box.width_um / 2) +
				  slope_y * (suite->gates[g].y_um - box.y_um - box.height_um / 2);
	for (int k = 0; k < DRAWN_WAVES; k++)
		add_wave(spread, suite, rng, variation_um);
}
