// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/fmax-curves.h"

#include <stdlib.h>

#include "base/util.h"

void fmax_curves_estimate(struct fmax_curves *curves, const struct sweep_fit *fit,
			  const struct wear *wear, double unseen_wear_v, double sigmas)
{
	const struct grid *grid = &fit->profile->grid;
	double rise_v = sweep_fit_threshold_rise_v(fit, wear_mean_v(wear));
	struct regression chip;

	*curves = (struct fmax_curves){
		.grid = grid_copy(grid),
		.fmax_mhz = xcalloc(grid_size(grid), sizeof(double)),
		.safe_mhz = xcalloc(grid_size(grid), sizeof(double)),
	};
	wear_regress(wear, fit, &chip);
	for (size_t i = 0; i < grid_size(grid); i++) {
		double v = grid_voltage_v(grid, i), c = grid_temperature_c(grid, i), unused;

		v -= vmin_wear_v(fit->profile, rise_v, v, c);
		vmin_fmax(fit, &chip, sigmas, v, c, &curves->fmax_mhz[i], &unused);
		vmin_fmax(fit, &chip, sigmas, v - unseen_wear_v, c, &unused, &curves->safe_mhz[i]);
		if (!profile_covers(fit->profile, VALUE_FMAX, grid_voltage_v(grid, i), c))
			curves->safe_mhz[i] = NAN;
	}
	regression_free(&chip);
}

void fmax_curves_free(struct fmax_curves *curves)
{
	grid_free(&curves->grid);
	free(curves->fmax_mhz);
	free(curves->safe_mhz);
}
