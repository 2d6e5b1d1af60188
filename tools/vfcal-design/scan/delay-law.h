/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A delay law gives the critical path's delay at any supply voltage. It is the alpha-power law, an
 * interpolation between known points, or that law corrected to pass through such points.
 */
#ifndef VFCAL_DESIGN_SCAN_DELAY_LAW_H
#define VFCAL_DESIGN_SCAN_DELAY_LAW_H

#include <stddef.h>

struct delay_knot {
	double voltage_v;
	double log_ratio; /* of the known delay to the alpha-power law's, or to 1 ns */
};

struct delay_law {
	double k_ns, vth_v, alpha; /* with a @k_ns of 0, the knots stand alone */
	size_t n_knots;
	struct delay_knot *knots;
	double low_v, high_v; /* where it may be trusted */
};

/* Make the law pass through a point. Points come in rising order of voltage. */
void delay_law_pin(struct delay_law *law, double voltage_v, double delay_ns);
void delay_law_free(struct delay_law *law);

/* INFINITY where the law does not hold. */
double delay_law_ns(const struct delay_law *law, double voltage_v);

#endif
