// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/variation-model.h"

#include <math.h>

struct spread spread_expected(const struct suite *suite, double total_um)
{
	struct extent box = suite_extent(suite);
	double size_um = fmax(box.width_um, box.height_um);

	return (struct spread){ .die_sd_um = total_um * sqrt(0.2),
				.slope_sd = total_um * sqrt(0.2) / size_um,
				.correlated_sd_um = total_um * sqrt(0.6),
				.length_um = size_um / 4,
				.smoothness = 2.5,
				.random_sd_um = total_um * sqrt(0.2) };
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
