// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/fmax-curves.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

void fmax_curves_estimate(struct fmax_curves *curves, const struct domain *domain,
			  const struct sweep_fit *fit, const struct wear *wear,
			  double unseen_wear_v, double sigmas)
{
	const struct grid *grid = &fit->profile->grid;
	double rise_per_v = sweep_fit_threshold_rise_v(fit, 1), doubt_v;
	const struct fmax_table *table;
	struct vmin_estimator lot;

	*curves = (struct fmax_curves){
		.grid = grid_copy(grid),
		.fmax_mhz = xcalloc(grid_size(grid), sizeof(double)),
		.safe_mhz = xcalloc(grid_size(grid), sizeof(double)),
	};
	vmin_estimator_init(&lot, fit->profile, domain);
	table = vmin_table_as_new(&lot, domain, fit, wear, sigmas, &doubt_v);
	for (size_t i = 0; i < grid_size(grid); i++) {
		double v = grid_voltage_v(grid, i), c = grid_temperature_c(grid, i);
		double gain = vmin_wear_v(fit->profile, rise_per_v, v, c);
		double as_new_v = v - gain * wear_mean_v(wear);
		double least_v = as_new_v - gain * unseen_wear_v - doubt_v;

		curves->fmax_mhz[i] = fmax(0, fmax_table_extended(table, as_new_v, c).fmax_mhz);
		curves->safe_mhz[i] = fmax(0, fmax_table_extended(table, least_v, c).safe_mhz);
		if (!profile_covers(fit->profile, VALUE_FMAX, v, c))
			curves->safe_mhz[i] = NAN;
	}
	vmin_estimator_free(&lot);
}

void fmax_curves_free(struct fmax_curves *curves)
{
	grid_free(&curves->grid);
	free(curves->fmax_mhz);
	free(curves->safe_mhz);
}
