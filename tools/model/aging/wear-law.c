// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/wear-law.h"

#include <math.h>

#define MOST_YEARS 1000
#define MOST_WEAR_V 1
#define MOST_EXPONENT 3

bool wear_law_known(const struct wear_law *law)
{
	return law->years > 0;
}

bool wear_law_is_sound(const struct wear_law *law)
{
	return law->years > 0 && law->years <= MOST_YEARS && law->likely_v > 0 &&
	       law->most_v >= law->likely_v && law->most_v <= MOST_WEAR_V &&
	       law->exponent_low > 0 && law->exponent >= law->exponent_low &&
	       law->exponent_high >= law->exponent && law->exponent_high <= MOST_EXPONENT;
}

/* As a share of the wear at the law's own age. */
static double growth(const struct wear_law *law, double exponent, double age_years, double years)
{
	if (!wear_law_known(law))
		return 0;
	return pow((age_years + years) / law->years, exponent) -
	       pow(age_years / law->years, exponent);
}

/* A low exponent is the worse one for a young chip, and a high one for an old chip. */
double wear_law_most_v(const struct wear_law *law, double age_years, double years)
{
	double ends = fmax(growth(law, law->exponent_low, age_years, years),
			   growth(law, law->exponent_high, age_years, years));

	return law->most_v * fmax(ends, growth(law, law->exponent, age_years, years));
}

double wear_law_likely_v(const struct wear_law *law, double age_years, double years)
{
	return law->likely_v * growth(law, law->exponent, age_years, years);
}
