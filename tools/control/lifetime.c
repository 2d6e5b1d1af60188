// SPDX-License-Identifier: GPL-2.0-only
#include "control/lifetime.h"

#include <math.h>

#include "base/units.h"

/* What a calibration may miss of the wear so far. */
#define WEAR_ERROR_V 0.002
/* Bias-temperature wear usually grows as time to about this power. */
#define LIKELY_EXPONENT 0.2
/* Sooner than this, a chip may have shown nothing of its wear. */
#define KNOWN_AFTER_S (30 * SECONDS_PER_DAY)
/* It is then given at least this share of the nominal voltage, in ten years. */
#define USUAL_WEAR_SHARE 0.05

/* The law stands in for the usual figures. A chip that has worn faster than it says goes on so. */
static void forecast_by_law(struct lifetime *life, double wear_v, double watched_s, double growth)
{
	const struct wear_law *law = &life->law;
	double age_years = watched_s / SECONDS_PER_YEAR;

	life->wear_v = fmax(wear_law_most_v(law, age_years, life->years),
			    (wear_v + WEAR_ERROR_V) * pow(growth, law->exponent_high) - wear_v);
	life->likely_wear_v = fmax(wear_law_likely_v(law, age_years, life->years),
				   wear_v * (pow(growth, law->exponent) - 1));
}

/* The chip is at least as old as its history, and the younger it is, the more is to come. */
void lifetime_forecast(struct lifetime *life, const struct servo *servo, double watched_s)
{
	double growth = 1 + life->years * SECONDS_PER_YEAR / (SCHEDULE_LEAST_AGE_S + watched_s);
	double wear_v = wear_mean_v(&servo->vmin->wear);
	double end_v = (wear_v + WEAR_ERROR_V) * pow(growth, SCHEDULE_WEAR_EXPONENT);

	if (wear_law_known(&life->law)) {
		forecast_by_law(life, wear_v, watched_s, growth);
		return;
	}
	/* A baseline hides the wear before it, and may be far younger than the history. */
	if (watched_s < KNOWN_AFTER_S || servo->domain->fuses_are_baseline)
		end_v = fmax(end_v, USUAL_WEAR_SHARE * servo->domain->fuses.voltage_v *
					    pow(life->years / 10, SCHEDULE_WEAR_EXPONENT));
	life->wear_v = end_v - wear_v;
	life->likely_wear_v = wear_v * (pow(growth, LIKELY_EXPONENT) - 1);
}

/* The servo's plan, with one band and a lease as long as the life. */
static int fill(struct vfcal_band *band, const struct servo *servo, double wear_v)
{
	struct vmin_table vmin = *servo->vmin;
	const struct schedule schedule = { .next_wear_v = wear_v };
	const struct servo worn = { servo->domain, servo->policy, &vmin, &schedule,
				    servo->trial_guard_v };

	/* The guard for paths that no ring runs grows with the wear. */
	for (size_t i = 0; i < vmin.wear.n_instruments; i++)
		vmin.wear.instrument_v[i] += wear_v;
	return servo_fill_band(&worn, band);
}

void lifetime_plan(struct lifetime *life, const struct servo *servo)
{
	struct vfcal_band band = { (int)floor(1e3 * life->low_c), (int)ceil(1e3 * life->high_c) };

	/*
	 * A voltage below stock must allow for the most wear. Stock itself is trusted until the
	 * likely wear makes it too low.
	 */
	life->n_safe = fill(&band, servo, life->likely_wear_v);
	fill(&band, servo, life->wear_v);
	for (int opp = 0; opp < servo->domain->limits.n_opps; opp++)
		life->uv[opp] = band.uv[opp];
}
