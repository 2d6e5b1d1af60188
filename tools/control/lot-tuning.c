// SPDX-License-Identifier: GPL-2.0-only
#include "control/lot-tuning.h"

#include <math.h>

_Static_assert(VMIN_KNOTS <= MAX_TUNINGS, "each knot becomes a tuning");

/* 0 where the lot says nothing. */
static int passing_uv(struct need need, const struct profile *profile, int khz, double at_c)
{
	struct voltage_range range = profile_range(profile, VALUE_FMAX, at_c, at_c);
	double v = fmax(need.v + need.guard_v + need.doubt_v, range.low_v);

	if (!profile_has_frequency(profile, khz / 1e3) || isnan(need.v) || v > range.high_v)
		return 0;
	return (int)ceil(1e6 * v);
}

void tunings_from_lot(struct tunings *predicted, const struct vmin_table *vmin,
		      const struct profile *profile, const struct domain *domain)
{
	predicted->n = vmin->high_c > vmin->low_c ? VMIN_KNOTS : 1;
	for (int knot = 0; knot < predicted->n; knot++) {
		struct tuning *tuning = &predicted->at[knot];
		double at_c = vmin_knot_c(vmin, knot);

		*tuning = (struct tuning){ .n_opps = domain->limits.n_opps, .end = TUNING_SOAKED };
		for (int opp = 0; opp < tuning->n_opps; opp++)
			tuning->opps[opp] = (struct tuned_opp){
				.khz = domain->khz[opp],
				.stock_uv = domain->limits.stock_uv[opp],
				.passed_uv = passing_uv(vmin->needs[opp][knot], profile,
							domain->khz[opp], at_c),
				.temperature_c = at_c,
			};
	}
}
