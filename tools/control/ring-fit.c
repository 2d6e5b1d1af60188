// SPDX-License-Identifier: GPL-2.0-only
#include "control/ring-fit.h"

#include <math.h>

#include "control/schedule.h"
#include "model/math/least-squares.h"

#define SAMPLES_PER_SWEEP 4
#define BIN_C 10
#define SAME_V 0.03
/* Since this share of its age a chip has worn too little to bend the fit. */
#define RECENT_SHARE 0.8
/* With fewer, a ring that had jumped would still fit. */
#define LEAST_BINS 4
#define LEAST_SPAN_V 0.05
#define MAX_RESIDUAL_V 0.004
#define REACH_SHARE 0.25
#define REACH_C 5
#define BISECTIONS 12

static double geometric_mean(const double *values, int n)
{
	double sum = 0;

	for (int i = 0; i < n; i++)
		sum += log(values[i]);
	return exp(sum / n);
}

static int bin_of(double temperature_c)
{
	return (int)floor(temperature_c / BIN_C);
}

static void forget_old(struct tunings *tunings)
{
	double age_s = SCHEDULE_LEAST_AGE_S + tunings->odometer.powered.least_s;
	int n = 0;

	for (int i = 0; i < tunings->n_ring_samples; i++) {
		const struct ring_sample *sample = &tunings->ring_samples[i];

		if (tunings->odometer.powered.most_s - sample->powered.most_s <=
		    (1 - RECENT_SHARE) * age_s)
			tunings->ring_samples[n++] = *sample;
	}
	tunings->n_ring_samples = n;
}

static struct ring_sample *place_for(struct tunings *tunings, const struct ring_sample *fresh)
{
	struct ring_sample *all = tunings->ring_samples, *oldest = all;

	for (struct ring_sample *at = all; at < all + tunings->n_ring_samples; at++) {
		if (bin_of(at->temperature_c) == bin_of(fresh->temperature_c) &&
		    fabs(at->voltage_v - fresh->voltage_v) < SAME_V)
			return at;
		if (at->powered.most_s < oldest->powered.most_s)
			oldest = at;
	}
	return tunings->n_ring_samples < MAX_RING_SAMPLES ? &all[tunings->n_ring_samples++] :
							    oldest;
}

void ring_samples_add(struct tunings *tunings, const struct domain *domain,
		      const struct sweep *sweep)
{
	int n_rings = vfcal_min((int)domain->layout.n_paths, TUNING_MAX_RINGS);
	int n = n_rings ? vfcal_min((int)sweep->n, SAMPLES_PER_SWEEP) : 0;

	forget_old(tunings);
	for (int i = 0; i < n; i++) {
		const struct sample *point = &sweep->points[i ? i * (sweep->n - 1) / (n - 1) : 0];
		struct ring_sample sample = { point->voltage_v, point->temperature_c,
					      geometric_mean(&point->values[layout_path(0)],
							     n_rings),
					      tunings->odometer.powered };

		if (sample.voltage_v > 0 && sample.mhz > 0 && isfinite(sample.temperature_c))
			*place_for(tunings, &sample) = sample;
	}
}

static void fill_terms(const struct ring_fit *fit, double mhz, double temperature_c, double *terms)
{
	double x = 2 * (mhz - fit->low_mhz) / (fit->high_mhz - fit->low_mhz) - 1;
	double t = 2 * (temperature_c - fit->low_c) / (fit->high_c - fit->low_c) - 1;
	const double all[RING_FIT_TERMS] = { 1, x, x * x, x * x * x, t, x * t, x * x * t, t * t };

	for (int i = 0; i < RING_FIT_TERMS; i++)
		terms[i] = all[i];
}

double ring_fit_v(const struct ring_fit *fit, double mhz, double temperature_c)
{
	double terms[RING_FIT_TERMS], sum_v = 0;

	fill_terms(fit, mhz, temperature_c, terms);
	for (int i = 0; i < RING_FIT_TERMS; i++)
		sum_v += fit->coefficients[i] * terms[i];
	return sum_v;
}

double ring_fit_mhz(const struct ring_fit *fit, double voltage_v, double temperature_c)
{
	double reach_mhz = REACH_SHARE * (fit->high_mhz - fit->low_mhz);
	double low_mhz = fit->low_mhz - reach_mhz, high_mhz = fit->high_mhz + reach_mhz;

	for (int i = 0; i < BISECTIONS; i++) {
		double mhz = (low_mhz + high_mhz) / 2;

		if (ring_fit_v(fit, mhz, temperature_c) < voltage_v)
			low_mhz = mhz;
		else
			high_mhz = mhz;
	}
	return low_mhz;
}

/* Returns whether the readings are spread widely enough for a fit. */
static bool find_ranges(struct ring_fit *fit, const struct ring_sample *all, int n)
{
	double low_v = INFINITY, high_v = -INFINITY;
	unsigned long long bins = 0;

	*fit = (struct ring_fit){ false, INFINITY, -INFINITY, INFINITY, -INFINITY };
	for (const struct ring_sample *at = all; at < all + n; at++) {
		fit->low_c = fmin(fit->low_c, at->temperature_c);
		fit->high_c = fmax(fit->high_c, at->temperature_c);
		fit->low_mhz = fmin(fit->low_mhz, at->mhz);
		fit->high_mhz = fmax(fit->high_mhz, at->mhz);
		low_v = fmin(low_v, at->voltage_v);
		high_v = fmax(high_v, at->voltage_v);
		bins |= 1ULL << (unsigned int)bin_of(at->temperature_c) % 64;
	}
	return n > RING_FIT_TERMS && __builtin_popcountll(bins) >= LEAST_BINS &&
	       high_v - low_v >= LEAST_SPAN_V && fit->high_mhz > fit->low_mhz;
}

void ring_fit(struct ring_fit *fit, const struct tunings *tunings)
{
	const struct ring_sample *all = tunings->ring_samples, *end = all + tunings->n_ring_samples;
	struct lsq lsq = { RING_FIT_TERMS };

	if (!find_ranges(fit, all, tunings->n_ring_samples))
		return;
	for (const struct ring_sample *at = all; at < end; at++) {
		double terms[RING_FIT_TERMS];

		fill_terms(fit, at->mhz, at->temperature_c, terms);
		lsq_add(&lsq, terms, at->voltage_v, 1);
	}
	lsq_solve(&lsq);
	for (int i = 0; i < RING_FIT_TERMS; i++)
		fit->coefficients[i] = lsq.coefficients[i];
	fit->valid = true;
	for (const struct ring_sample *at = all; at < end; at++)
		fit->valid &= fabs(ring_fit_v(fit, at->mhz, at->temperature_c) - at->voltage_v) <=
			      MAX_RESIDUAL_V;
}

double ring_fit_drift_v(const struct ring_fit *fit, const struct tuning *tuning)
{
	double sum_v = 0;
	int n = 0;

	for (int i = 0; fit->valid && i < tuning->n_points; i++) {
		const struct tuning_rings *then = &tuning->points[i];
		double mhz = geometric_mean(then->mhz, tuning->n_rings);

		if (!(mhz >= fit->low_mhz && mhz <= fit->high_mhz &&
		      then->temperature_c >= fit->low_c - REACH_C &&
		      then->temperature_c <= fit->high_c + REACH_C))
			continue;
		sum_v += ring_fit_v(fit, mhz, then->temperature_c) - then->voltage_v;
		n++;
	}
	return n ? sum_v / n : NAN;
}
