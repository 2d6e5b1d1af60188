/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The T/V correction converts a delay that was measured at any temperature and voltage to the delay
 * at the profile's nominal point.
 */
#ifndef VFCAL_MODEL_AGING_TV_CORRECTION_H
#define VFCAL_MODEL_AGING_TV_CORRECTION_H

#include "model/aging/trend.h"
#include "model/profile/profile.h"

#define CORRECTION_MODES 4
#define CORRECTION_TERMS (CORRECTION_MODES + 5)

enum correction_method {
	CORRECTION_REFINED,
	/* Miyake, Kato and Kajihara's polynomials: one for the whole lot, with no cross term. */
	CORRECTION_LINEAR,
	CORRECTION_QUADRATIC,
};

struct tv_correction {
	const struct profile *profile;
	enum correction_method method;
	double polynomial_ps[4]; /* times dV, dT, dV^2 and dT^2 */
	/* At each grid point: the ways in which a chip's logarithmic curve leaves the lot's. */
	double *modes[CORRECTION_MODES];
	double noise_sd; /* of one reading, as a share */
	double nominal_per_v; /* the size of the lot's voltage sensitivity there */
};

/* The profile must have delay. */
void tv_correction_init(struct tv_correction *correction, const struct profile *profile,
			enum correction_method method);
void tv_correction_free(struct tv_correction *correction);

/* How much more strongly wear shows here than at the nominal point, as a logarithm. */
double tv_correction_log_gain(const struct tv_correction *correction, double voltage_v,
			      double temperature_c);

/*
 * Sets the value of @point to the logarithm of the corrected delay. The refined method also sets
 * its gain and its first CORRECTION_TERMS terms, with which a trend learns the chip's own curve.
 */
void tv_correction_apply(const struct tv_correction *correction, double delay_ps, double voltage_v,
			 double temperature_c, struct trend_point *point);

#endif
