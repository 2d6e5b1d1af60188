// SPDX-License-Identifier: GPL-2.0-only
#include "control/tuning.h"

#include <math.h>
#include <string.h>

/* Voltage is convex in frequency, so the line is above the need. This is for where it is not. */
#define UNTRIED_GUARD_V 0.010

bool tuning_fits(const struct tuning *tuning, const struct domain *domain)
{
	if (tuning->n_opps != domain->limits.n_opps)
		return false;
	/* Stock may change, as under an exported overlay. What the chip needs does not. */
	for (int opp = 0; opp < tuning->n_opps; opp++)
		if (tuning->opps[opp].khz != domain->khz[opp])
			return false;
	return true;
}

void tuning_set_rings(struct tuning *tuning, const struct domain *domain, const struct sweep *sweep)
{
	tuning->n_rings = vfcal_min((int)domain->layout.n_paths, TUNING_MAX_RINGS);
	tuning->n_points = tuning->n_rings ? (int)sweep->n : 0;
	for (int i = 0; i < tuning->n_points; i++) {
		const struct sample *sample = &sweep->points[i];
		struct tuning_rings *point = &tuning->points[i];

		point->voltage_v = sample->voltage_v;
		point->temperature_c = sample->temperature_c;
		for (int ring = 0; ring < tuning->n_rings; ring++)
			point->mhz[ring] = sample->values[layout_path(ring)];
	}
}

struct tuned_pass tuning_pass(const struct tuning *tuning, int opp)
{
	const struct tuned_opp *opps = tuning->opps, *low = &opps[opp], *high = low;
	double along, line_v;

	while (high < opps + tuning->n_opps && !high->passed_uv)
		high++;
	if (high == opps + tuning->n_opps)
		return (struct tuned_pass){ NAN, NAN };
	while (low > opps && !low->passed_uv)
		low--;
	if (low == high || !low->passed_uv)
		return (struct tuned_pass){ high->passed_uv / 1e6, high->temperature_c };
	along = (double)(opps[opp].khz - low->khz) / (high->khz - low->khz);
	line_v = (low->passed_uv + along * (high->passed_uv - low->passed_uv)) / 1e6;
	return (struct tuned_pass){ line_v + UNTRIED_GUARD_V,
				    low->temperature_c +
					    along * (high->temperature_c - low->temperature_c) };
}

static void drop(struct tunings *tunings, int at)
{
	tunings->n--;
	memmove(&tunings->at[at], &tunings->at[at + 1], (tunings->n - at) * sizeof(*tunings->at));
}

/* The one that a later tuning, at the nearest temperature, repeats best. */
static int least_useful(const struct tunings *tunings)
{
	double nearest_c = INFINITY;
	int at = 0;

	for (int i = 0; i < tunings->n; i++) {
		for (int later = i + 1; later < tunings->n; later++) {
			double apart_c = fabs(tuning_pass(&tunings->at[i], 0).temperature_c -
					      tuning_pass(&tunings->at[later], 0).temperature_c);

			if (apart_c < nearest_c) {
				nearest_c = apart_c;
				at = i;
			}
		}
	}
	return at;
}

void tunings_add(struct tunings *tunings, const struct tuning *tuning)
{
	if (tuning->end == TUNING_UNSOAKED)
		return;
	tunings->refuted = tuning->end == TUNING_REFUTED;
	if (tunings->refuted) {
		tunings->n = 0;
		return;
	}
	if (tunings->n == MAX_TUNINGS)
		drop(tunings, least_useful(tunings));
	tunings->at[tunings->n] = *tuning;
	tunings->at[tunings->n++].powered = tunings->odometer.powered;
}

void tunings_keep_fitting(struct tunings *tunings, const struct domain *domain)
{
	for (int i = tunings->n - 1; i >= 0; i--)
		if (!tuning_fits(&tunings->at[i], domain))
			drop(tunings, i);
}
