// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/driver-waveform.h"

#include <math.h>

/* Times here are in time constants. */
#define LONGEST_RAMP 200
#define SHORTEST_RAMP 0.05

/* When a ramp of length @ramp, seen through the time constant, reaches @level. */
static double crossing(double ramp, double level)
{
	double t = ramp;

	if (level * ramp >= ramp + expm1(-ramp))
		return ramp + log(-expm1(-ramp) / (ramp * (1 - level)));
	/* Newton's method, which converges from above on a convex curve. */
	for (int i = 0; i < 12; i++)
		t += (t + expm1(-t) - level * ramp) / expm1(-t);
	return t;
}

void waveform_init(struct waveform *waveform, const struct thresholds *at)
{
	for (int i = 0; i < WAVEFORM_POINTS; i++) {
		double ramp = LONGEST_RAMP *
			      pow(SHORTEST_RAMP / LONGEST_RAMP, i / (WAVEFORM_POINTS - 1.0));
		double start = crossing(ramp, at->low);
		double table_slew = (crossing(ramp, at->middle) - start) * (at->high - at->low) /
				    (at->middle - at->low);

		waveform->share[i] = at->derate / table_slew;
		waveform->stretch[i] = (crossing(ramp, at->high) - start) / table_slew;
	}
}

double waveform_slew_ps(const struct waveform *waveform, double table_slew_ps, double tau_ps)
{
	static const double origin;
	struct lut curve = { { WAVEFORM_POINTS, 1 },
			     { waveform->share, &origin },
			     waveform->stretch };

	/* The table is faster than even a step behind that resistance: the step stands. */
	if (tau_ps >= table_slew_ps * waveform->share[WAVEFORM_POINTS - 1])
		return tau_ps / waveform->share[WAVEFORM_POINTS - 1] *
		       waveform->stretch[WAVEFORM_POINTS - 1];
	return table_slew_ps * lut_at(&curve, tau_ps / table_slew_ps, 0);
}
