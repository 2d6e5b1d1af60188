// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/delay-law.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/alpha-power.h"

#define ROUNDING_V 1e-12

static double unpinned_ns(const struct delay_law *law, double voltage_v)
{
	const struct alpha_power plain = { .k_ns = law->k_ns,
					   .vth_v = law->vth_v,
					   .alpha = law->alpha };

	return law->k_ns ? alpha_power_delay_ns(&plain, voltage_v, plain.nominal_c) : 1;
}

void delay_law_pin(struct delay_law *law, double voltage_v, double delay_ns)
{
	law->knots = xgrow(law->knots, law->n_knots, sizeof(*law->knots));
	law->knots[law->n_knots++] = (struct delay_knot){
		.voltage_v = voltage_v,
		.log_ratio = log(delay_ns / unpinned_ns(law, voltage_v)),
	};
}

void delay_law_free(struct delay_law *law)
{
	free(law->knots);
	*law = (struct delay_law){};
}

/* The logarithm of delay is convex in voltage, so a chord errs on the slow side. */
static double log_ratio(const struct delay_law *law, double voltage_v)
{
	const struct delay_knot *low = law->knots, *high = low + law->n_knots - 1;

	if (voltage_v <= low->voltage_v)
		return low->log_ratio;
	if (voltage_v >= high->voltage_v)
		return high->log_ratio;
	while (high - low > 1) {
		const struct delay_knot *middle = low + (high - low) / 2;

		if (middle->voltage_v <= voltage_v)
			low = middle;
		else
			high = middle;
	}
	return low->log_ratio + (high->log_ratio - low->log_ratio) * (voltage_v - low->voltage_v) /
					(high->voltage_v - low->voltage_v);
}

double delay_law_ns(const struct delay_law *law, double voltage_v)
{
	if (voltage_v < law->low_v - ROUNDING_V || voltage_v > law->high_v + ROUNDING_V)
		return INFINITY;
	return unpinned_ns(law, voltage_v) * (law->n_knots ? exp(log_ratio(law, voltage_v)) : 1);
}
