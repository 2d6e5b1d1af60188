// SPDX-License-Identifier: GPL-2.0-only
/* The delay of a lot at each voltage is an upper tolerance bound on its chips' periods. */
#include "vfcal-design/scan/silicon.h"

#include <errno.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/profile/range.h"

#define KNOTS_PER_SEGMENT 8

/* Standard deviations that cover @share of a normal population, from @n samples (Natrella). */
static double tolerance_factor(double share, size_t n)
{
	double z_share = gsl_cdf_ugaussian_Pinv(share);
	double z_sure = gsl_cdf_ugaussian_Pinv(SILICON_CONFIDENCE);
	double a = 1 - z_sure * z_sure / (2 * (n - 1.0));
	double b = z_share * z_share - z_sure * z_sure / n;

	return (z_share + sqrt(z_share * z_share - a * b)) / a;
}

/* The slow tail is heavier than normal at low voltage, so the lot's own quantile counts too. */
static double upper_bound(double *values, size_t n, double share)
{
	double normal = gsl_stats_mean(values, 1, n) +
			tolerance_factor(share, n) * gsl_stats_sd(values, 1, n);

	gsl_sort(values, 1, n);
	return fmax(normal, values[(size_t)fmin(ceil(share * (n + 1)), n) - 1]);
}

static double period_ns(const struct profile *profile, const struct axis *temperatures,
			double voltage_v, double share)
{
	size_t n = profile->n_chips;
	double *slowest = xcalloc(2 * n, sizeof(double)), *log_us = slowest + n, bound;

	for (size_t t = 0; t < temperatures->n; t++) {
		struct stencil at = grid_stencil(&profile->grid, voltage_v, temperatures->at[t]);
		double doubt = profile_doubt(profile, VALUE_FMAX, voltage_v, temperatures->at[t]);

		memset(log_us, 0, n * sizeof(double));
		profile_add(profile, VALUE_FMAX, &at, -1, log_us);
		for (size_t i = 0; i < n; i++)
			slowest[i] = fmax(t ? slowest[i] : -INFINITY, log_us[i] + doubt);
	}
	bound = upper_bound(slowest, n, share);
	free(slowest);
	return 1e3 * exp(bound);
}

int silicon_from_lot(struct delay_law *law, const struct profile *profile, double share,
		     double temperature_c, struct message *msg)
{
	const struct axis *volts = &profile->grid.voltage_v,
			  *degrees = &profile->grid.temperature_c;
	const struct axis given = { 1, &temperature_c };
	const struct axis *temperatures = isnan(temperature_c) ? degrees : &given;
	struct voltage_range range = profile_range(profile, VALUE_FMAX, axis_low(temperatures),
						   axis_high(temperatures));

	if (!profile->logs[VALUE_FMAX])
		return message_fail(msg, -EINVAL, "the profile's lot has no fmax_mhz");
	if (temperature_c < axis_low(degrees) || temperature_c > axis_high(degrees))
		return message_fail(msg, -ERANGE,
				    "--temperature %g is outside the lot's %g to %g C",
				    temperature_c, axis_low(degrees), axis_high(degrees));
	if (range.low_v > range.high_v)
		return message_fail(
			msg, -ERANGE,
			"the lot has no voltage with fmax_mhz all the way from %g to %g C",
			axis_low(temperatures), axis_high(temperatures));
	*law = (struct delay_law){ .low_v = range.low_v, .high_v = range.high_v };
	for (size_t i = 0; i <= (volts->n - 1) * KNOTS_PER_SEGMENT; i++) {
		const double *at = &volts->at[i / KNOTS_PER_SEGMENT];
		double part = (double)(i % KNOTS_PER_SEGMENT) / KNOTS_PER_SEGMENT;
		double voltage_v = part ? at[0] + part * (at[1] - at[0]) : at[0];

		if (voltage_v >= range.low_v && voltage_v <= range.high_v)
			delay_law_pin(law, voltage_v,
				      period_ns(profile, temperatures, voltage_v, share));
	}
	return 0;
}
