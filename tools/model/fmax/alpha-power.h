/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Sakurai and Newton's alpha-power law gives delay from voltage and temperature. With T in kelvin:
 *
 *	delay = K (T / T0)^mobility V / (V - Vth)^alpha, where Vth = Vth0 - drift (T - T0)
 */
#ifndef VFCAL_MODEL_FMAX_ALPHA_POWER_H
#define VFCAL_MODEL_FMAX_ALPHA_POWER_H

#include <stdbool.h>
#include <stddef.h>

struct fmax_point {
	double voltage_v, temperature_c, fmax_mhz;
};

struct alpha_power {
	double nominal_c; /* T0 */
	double k_ns, vth_v, alpha;
	double mobility, drift_v_per_c; /* zero if all points have one temperature */
	double rms_error; /* of the fit, as a share of Fmax */
};

/* Points with no Fmax are skipped. Returns false with fewer than three distinct voltages. */
bool alpha_power_fit(struct alpha_power *law, const struct fmax_point *points, size_t n,
		     double nominal_c);

/* The same for @n measured points. If they are few, the drift is zero, or the mobility too. */
bool alpha_power_fit_few(struct alpha_power *law, const struct fmax_point *points, size_t n,
			 double nominal_c);
/* Sort the @n points, of which there is at least one, by voltage, and return the middle one. */
struct fmax_point alpha_power_middle(struct fmax_point *points, size_t n);

/* At or below the threshold, the delay is INFINITY and Fmax is zero. */
double alpha_power_delay_ns(const struct alpha_power *law, double voltage_v, double temperature_c);
double alpha_power_fmax_mhz(const struct alpha_power *law, double voltage_v, double temperature_c);
/* The sensitivities of delay: (1/D) dD/dV and (1/D) dD/dT. */
double alpha_power_per_v(const struct alpha_power *law, double voltage_v, double temperature_c);
double alpha_power_per_c(const struct alpha_power *law, double voltage_v, double temperature_c);

#endif
