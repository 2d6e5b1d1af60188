/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A ring curve is a read-only board's ring frequency against voltage, at the voltages that cpufreq
 * happens to have used. The alpha-power law is fitted to it.
 */
#ifndef VFCAL_MODEL_FMAX_RING_CURVE_H
#define VFCAL_MODEL_FMAX_RING_CURVE_H

#include "model/aging/aging.h"
#include "model/domain.h"
#include "model/fmax/alpha-power.h"
#include "model/record.h"

struct ring_point {
	double voltage_v; /* NAN on a board that does not tell it */
	double temperature_c, ring_mhz; /* NAN at an OPP that was never seen */
	size_t n_readings;
	double opp_mhz; /* the fastest OPP at this voltage; or NAN */
};

struct ring_curve {
	size_t n;
	struct ring_point *points; /* by voltage */
	bool corrected; /* to one temperature, and to the chip as it is now */
	double voltage_v, temperature_c; /* the usual ones */
	size_t n_seen;
	struct fmax_point *seen; /* the points with a ring, as the law takes them */
	bool has_law;
	struct alpha_power law;
};

void ring_curve_find(struct ring_curve *curve, const struct domain *domain,
		     const struct record *records, size_t n);
/* The same, for a caller that has the rings' aging already. */
void ring_curve_of_aging(struct ring_curve *curve, const struct domain *domain,
			 const struct aging *aging);
void ring_curve_free(struct ring_curve *curve);

/* By the law; NAN if there is none. */
double ring_curve_fit_mhz(const struct ring_curve *curve, double voltage_v);

#endif
