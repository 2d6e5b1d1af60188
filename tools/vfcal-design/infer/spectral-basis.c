// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/spectral-basis.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* Every wave is 0 on the box's edge, so keep that this share of the die's size away. */
#define MARGIN 0.4

struct box_mode {
	double x_per_um, y_per_um, per_um;
};

static int compare_waves(const void *a, const void *b)
{
	const struct box_mode *one = a, *other = b;

	if (one->per_um != other->per_um)
		return one->per_um < other->per_um ? -1 : 1;
	return one->x_per_um < other->x_per_um ? -1 : 1;
}

/* At least @n waves of a box, longest first. */
static struct box_mode *list_waves(double width_um, double height_um, size_t n)
{
	size_t side = 2 * (size_t)sqrt((double)n) + 2;
	struct box_mode *waves = xcalloc(side * side, sizeof(*waves));

	for (size_t i = 0; i < side; i++) {
		for (size_t j = 0; j < side; j++) {
			double x = M_PI * (i + 1) / width_um, y = M_PI * (j + 1) / height_um;

			waves[i * side + j] = (struct box_mode){ x, y, hypot(x, y) };
		}
	}
	qsort(waves, side * side, sizeof(*waves), compare_waves);
	return waves;
}

void basis_init(struct spectral_basis *basis, const struct suite *suite, size_t n_waves)
{
	struct bounding_box box = suite_bounding_box(suite);
	double margin_um = MARGIN * fmax(box.width_um, box.height_um);
	double width_um = box.width_um + 2 * margin_um, height_um = box.height_um + 2 * margin_um;
	struct box_mode *waves = list_waves(width_um, height_um, n_waves);

	basis->n = PLANE_TERMS + n_waves;
	basis->area_um2 = width_um * height_um;
	basis->values = xcalloc(suite->n_gates * basis->n, sizeof(double));
	basis->wave_per_um = xcalloc(basis->n, sizeof(double));
	for (size_t k = 0; k < n_waves; k++)
		basis->wave_per_um[PLANE_TERMS + k] = waves[k].per_um;
	for (size_t g = 0; g < suite->n_gates; g++) {
		double x = suite->gates[g].x_um - box.x_um + margin_um;
		double y = suite->gates[g].y_um - box.y_um + margin_um;
		double *row = basis->values + g * basis->n;

		row[PLANE_MEAN] = 1;
		row[PLANE_X] = x - width_um / 2;
		row[PLANE_Y] = y - height_um / 2;
		for (size_t k = 0; k < n_waves; k++)
			row[PLANE_TERMS + k] = sin(waves[k].x_per_um * x) *
					       sin(waves[k].y_per_um * y);
	}
	free(waves);
}

void basis_free(struct spectral_basis *basis)
{
	free(basis->values);
	free(basis->wave_per_um);
}

double basis_variance(const struct spectral_basis *basis, const struct variation_model *model,
		      size_t mode)
{
	double tail, spectrum;

	if (mode < PLANE_TERMS)
		return pow(mode == PLANE_MEAN ? model->die_sd_um : model->slope_sd, 2);
	tail = variation_model_tail(model, basis->wave_per_um[mode]);
	spectrum = 2 * M_PI * pow(model->correlated_sd_um * model->length_um, 2) *
		   pow(tail, 1 + 1 / model->smoothness);
	return 4 * spectrum / basis->area_um2;
}

double basis_unresolved_um2(const struct spectral_basis *basis, const struct variation_model *model)
{
	return pow(model->correlated_sd_um, 2) *
	       variation_model_tail(model, basis->wave_per_um[basis->n - 1]);
}
