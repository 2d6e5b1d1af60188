/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A wear law says how far the Vmin of a design's chips rises with powered time, at the conditions
 * of their use. It is a power law, which 'vfcal burn-in' fits.
 */
#ifndef VFCAL_MODEL_AGING_WEAR_LAW_H
#define VFCAL_MODEL_AGING_WEAR_LAW_H

#include <stdbool.h>

/* All zeroes is no law. */
struct wear_law {
	double years; /* the age at which the next two hold */
	double likely_v; /* on the median chip */
	double most_v; /* on all but one chip in a thousand, with 95 % confidence */
	double exponent, exponent_low, exponent_high; /* of time, with its 95 % interval */
	double voltage_v, temperature_c; /* of use; NAN where that is the burn-in's own */
};

bool wear_law_known(const struct wear_law *law);
/* Whether its numbers are in range, and agree with each other. */
bool wear_law_is_sound(const struct wear_law *law);

/*
 * The rise in the next @years, for a chip that has run for @age_years. A younger chip has more to
 * come, so give the least age that it may have. With no law, these are 0.
 */
double wear_law_most_v(const struct wear_law *law, double age_years, double years);
double wear_law_likely_v(const struct wear_law *law, double age_years, double years);

#endif
