// SPDX-License-Identifier: GPL-2.0-only
#include "control/proven.h"

#include <string.h>

/* Proven voltages follow wear in steps, one step behind, so that noise starts no trial. */
#define WEAR_STEP_UV 10000

/* The least voltage that @plan vouches for over the whole of @band. */
static int vouched_uv(const struct vfcal_plan *plan, const struct vfcal_band *band,
		      const struct vfcal_limits *limits, int opp)
{
	int uv = 0;

	if (!plan->n_bands || band->low_mc < plan->bands[0].low_mc ||
	    band->high_mc > plan->bands[plan->n_bands - 1].high_mc)
		return limits->stock_uv[opp];
	for (const struct vfcal_band *at = plan->bands; at < plan->bands + plan->n_bands; at++)
		if (at->low_mc < band->high_mc && at->high_mc > band->low_mc)
			uv = vfcal_max(uv, at->uv[opp]);
	return vfcal_min(uv, limits->stock_uv[opp]);
}

void proven_update(struct proven *proven, const struct domain *domain, double wear_v)
{
	int n_opps = domain->limits.n_opps;

	if (proven->n_opps != n_opps || memcmp(proven->khz, domain->khz, n_opps * sizeof(int)) != 0)
		*proven = (struct proven){};
	while (proven->plan.n_bands && wear_v - proven->wear_v > 2 * WEAR_STEP_UV / 1e6) {
		for (int band = 0; band < proven->plan.n_bands; band++)
			for (int opp = 0; opp < n_opps; opp++)
				proven->plan.bands[band].uv[opp] += WEAR_STEP_UV;
		proven->wear_v += WEAR_STEP_UV / 1e6;
	}
}

void proven_add(struct proven *proven, const struct domain *domain, const struct vfcal_plan *plan,
		double wear_v)
{
	const struct vfcal_limits *limits = &domain->limits;
	struct proven both = { .plan.n_bands = plan->n_bands, .n_opps = limits->n_opps };

	both.wear_v = proven->plan.n_bands ? proven->wear_v : wear_v;
	memcpy(both.khz, domain->khz, sizeof(both.khz));
	for (int i = 0; i < plan->n_bands; i++) {
		const struct vfcal_band *tried = &plan->bands[i];
		struct vfcal_band *band = &both.plan.bands[i];

		*band = (struct vfcal_band){ tried->low_mc, tried->high_mc };
		for (int opp = 0; opp < limits->n_opps; opp++)
			band->uv[opp] = vfcal_min(tried->uv[opp],
						  vouched_uv(&proven->plan, band, limits, opp));
	}
	*proven = both;
}

bool proven_hold(const struct proven *proven, const struct vfcal_plan *present,
		 const struct vfcal_limits *limits, struct vfcal_plan *plan)
{
	bool held = false;

	for (struct vfcal_band *band = plan->bands; band < plan->bands + plan->n_bands; band++) {
		for (int opp = 0; opp < limits->n_opps; opp++) {
			int uv = vfcal_min(vouched_uv(&proven->plan, band, limits, opp),
					   vouched_uv(present, band, limits, opp));

			if (band->uv[opp] >= uv)
				continue;
			band->uv[opp] = vfcal_min(vfcal_round_up_uv(&limits->voltages, uv),
						  limits->stock_uv[opp]);
			held = true;
		}
	}
	return held;
}
