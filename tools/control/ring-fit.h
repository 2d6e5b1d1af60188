/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Learn from a ring's recent readings what voltage gives it each speed at each temperature. That
 * separates what the cold does to the silicon from what the rail and the years do.
 */
#ifndef VFCAL_CONTROL_RING_FIT_H
#define VFCAL_CONTROL_RING_FIT_H

#include "control/tuning.h"

#define RING_FIT_TERMS 8

/* All zeroes is no fit. */
struct ring_fit {
	bool valid;
	double low_c, high_c, low_mhz, high_mhz; /* of the readings */
	double coefficients[RING_FIT_TERMS];
};

/* Keep the readings of @sweep in place of older ones like them, and forget those of a younger chip.
 */
void ring_samples_add(struct tunings *tunings, const struct domain *domain,
		      const struct sweep *sweep);

/* Too few readings, or readings that disagree, give no fit. */
void ring_fit(struct ring_fit *fit, const struct tunings *tunings);

double ring_fit_v(const struct ring_fit *fit, double mhz, double temperature_c);
/* The inverse. It goes only a little way beyond the speeds that were read. */
double ring_fit_mhz(const struct ring_fit *fit, double voltage_v, double temperature_c);

/* How much more voltage the ring needs than at @tuning, for the same speeds; or NAN. */
double ring_fit_drift_v(const struct ring_fit *fit, const struct tuning *tuning);

#endif
