// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/variation-model.h"

#include <math.h>

struct variation_model variation_model_default(const struct suite *suite, double total_um)
{
	struct bounding_box box = suite_bounding_box(suite);
	double size_um = fmax(box.width_um, box.height_um);

	return (struct variation_model){ .die_sd_um = total_um * sqrt(0.2),
					 .slope_sd = total_um * sqrt(0.2) / size_um,
					 .correlated_sd_um = total_um * sqrt(0.6),
					 .length_um = size_um / 4,
					 .smoothness = 2.5,
					 .random_sd_um = total_um * sqrt(0.2) };
}

struct variance_shares variation_model_shares(const struct variation_model *model,
					      const struct suite *suite)
{
	struct bounding_box box = suite_bounding_box(suite);
	double die = pow(model->die_sd_um, 2), random = pow(model->random_sd_um, 2);
	double correlated = pow(model->correlated_sd_um, 2), systematic = 0, total;

	for (size_t g = 0; g < suite->n_gates; g++) {
		double x = suite->gates[g].x_um - box.x_um - box.width_um / 2;
		double y = suite->gates[g].y_um - box.y_um - box.height_um / 2;

		systematic += pow(model->plane[PLANE_X] * x + model->plane[PLANE_Y] * y, 2) +
			      pow(model->slope_sd * hypot(x, y), 2);
	}
	systematic /= (double)suite->n_gates;
	total = die + systematic + correlated + random;
	return (struct variance_shares){ sqrt(total), die / total, systematic / total,
					 correlated / total, random / total };
}

double variation_model_tail(const struct variation_model *model, double wave_per_um)
{
	double nu = model->smoothness;

	return pow(1 + pow(wave_per_um * model->length_um, 2) / (2 * nu), -nu);
}
