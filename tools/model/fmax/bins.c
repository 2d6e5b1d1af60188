// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/bins.h"

#include <math.h>

#include "model/profile/range.h"

static double margin_in(const struct bins *bins, size_t bin, const struct fmax_table *table)
{
	double least = INFINITY;

	for (size_t i = 0; least >= 0 && i < bins->n_requirements; i++) {
		const struct bin_requirement *requirement = &bins->requirements[i];
		double safe_mhz;

		if (requirement->bin != bin)
			continue;
		safe_mhz = fmax_table_worst_mhz(table, requirement->voltage_v);
		least = isnan(safe_mhz) ? -1 :
					  fmin(least, safe_mhz / requirement->frequency_mhz - 1);
	}
	return least;
}

size_t bins_choose(const struct bins *bins, const struct fmax_table *table, double *margin)
{
	for (size_t bin = 0; bin < bins->n; bin++) {
		*margin = margin_in(bins, bin, table);
		if (*margin >= 0)
			return bin;
	}
	*margin = NAN;
	return bins->n;
}

bool bin_requirement_is_in_range(const struct bin_requirement *requirement,
				 const struct profile *profile)
{
	const struct axis *t = &profile->grid.temperature_c;

	for (size_t i = 0; i < t->n; i++)
		if (!profile_covers(profile, VALUE_FMAX, requirement->voltage_v, t->at[i]))
			return false;
	return true;
}
