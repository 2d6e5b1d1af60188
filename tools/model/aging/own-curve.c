// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/own-curve.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/aging/thermometer.h"
#include "model/aging/visits.h"
#include "model/math/least-squares.h"
#include "model/math/vector.h"

#define UNIT_V 0.1
#define UNIT_C 30.0
/* With both conditions held, as at the read points of a burn-in, and with one. */
#define HELD_READINGS 4
#define HALF_HELD_READINGS 16
/* Under held conditions there is no daily cycle to wait for, if the readings are many. */
#define HELD_SPAN_S 3600
/* No ring is trusted more finely than this share. Its counter may have steps up to the second. */
#define LEAST_RESOLUTION 1e-4
#define MOST_RESOLUTION 2e-3
/* So few distinct readings show that no noise dithers those steps. */
#define UNDITHERED 8

/* The mean step between two readings of a normal noise, in its deviations. */
#define MEAN_STEP_SDS M_2_SQRTPI

enum { V, VV, VVV, VVVV, C, CC, CCC, VC, VVC, VCC, N_CURVE };
enum { THERMOMETER = N_CURVE, REFERENCE_V, REFERENCE_C, N_TERMS };
/* What a rough fit has beside the curve. */
enum { LEVEL = N_CURVE, STEADY, EARLY, N_ROUGH };

/*
 * How far each term may move the logarithm of the period, for a unit of each condition. They are
 * generous for CMOS, even near its threshold.
 */
static const double prior_sds[N_TERMS] = {
	[V] = 0.5,     [VV] = 0.05,   [VVV] = 0.015,	   [VVVV] = 0.004,
	[C] = 0.1,     [CC] = 0.01,   [CCC] = 0.002,	   [VC] = 0.02,
	[VVC] = 0.006, [VCC] = 0.003, [REFERENCE_V] = 0.5, [REFERENCE_C] = 0.1,
};

static void condition_terms(const struct aging *aging, double voltage_v, double temperature_c,
			    double *terms)
{
	/* Delay is nearer to a polynomial in 1/V than in V. */
	double v = (1 - aging->usual_v / voltage_v) * aging->usual_v / UNIT_V;
	double c = (temperature_c - aging->usual_c) / UNIT_C;

	v = isnan(aging->usual_v) ? 0 : v;
	c = isnan(aging->usual_c) ? 0 : c;
	terms[V] = v;
	terms[VV] = v * v;
	terms[VVV] = v * v * v;
	terms[VVVV] = v * v * v * v;
	terms[C] = c;
	terms[CC] = c * c;
	terms[CCC] = c * c * c;
	terms[VC] = v * c;
	terms[VVC] = v * v * c;
	terms[VCC] = v * c * c;
	for (size_t i = 0; i < N_CURVE; i++)
		terms[i] *= prior_sds[i];
}

/* A reference on another rail or in another socket has conditions of its own. */
static void reference_terms(const struct aging_row *row, const struct aging_row *first,
			    double *terms)
{
	double v = row->reference_v - row->voltage_v - (first->reference_v - first->voltage_v);
	double c = row->reference_c - row->temperature_c -
		   (first->reference_c - first->temperature_c);

	terms[REFERENCE_V] = isnan(v) ? 0 : prior_sds[REFERENCE_V] * v / UNIT_V;
	terms[REFERENCE_C] = isnan(c) ? 0 : prior_sds[REFERENCE_C] * c / UNIT_C;
}

/* A value that was really seen, since a board may live at two voltages and none between. */
static double usual(const struct aging *aging, size_t offset, double *range)
{
	double *values = xcalloc(aging->n + 1, sizeof(double)), found = NAN;
	size_t known = 0;

	for (size_t i = 0; i < aging->n; i++) {
		values[known] = *(const double *)((const char *)&aging->rows[i] + offset);
		known += isfinite(values[known]);
	}
	*range = NAN;
	if (2 * known > aging->n) {
		*range = gsl_stats_max(values, 1, known) - gsl_stats_min(values, 1, known);
		found = gsl_stats_select(values, 1, known, (known - 1) / 2);
	}
	free(values);
	return found;
}

static enum aging_use use_of(const struct aging *aging, const struct aging_row *row)
{
	if (!(row->raw_ps > 0 && isfinite(row->raw_ps)))
		return AGING_NO_DELAY;
	if ((!isnan(aging->usual_v) && !(row->voltage_v > 0)) ||
	    (!isnan(aging->usual_c) && !isfinite(row->temperature_c)))
		return AGING_NO_CONDITIONS;
	return isnan(row->shared) ? AGING_NO_REFERENCE : AGING_USED;
}

/* Sets each row's use. Returns whether those of use can give a verdict. */
static bool has_enough(struct aging *aging)
{
	double range_v, range_c, first_s = NAN, last_s = NAN;
	int n_varying;

	aging->usual_v = usual(aging, offsetof(struct aging_row, voltage_v), &range_v);
	aging->usual_c = usual(aging, offsetof(struct aging_row, temperature_c), &range_c);
	n_varying = (range_v > OWN_CURVE_HELD_V) + (range_c > OWN_CURVE_HELD_C);
	aging->least_readings = n_varying == 2 ? OWN_CURVE_READINGS :
				n_varying      ? HALF_HELD_READINGS :
						 HELD_READINGS;
	aging->n_used = 0;
	for (struct aging_row *row = aging->rows; row < aging->rows + aging->n; row++) {
		row->use = use_of(aging, row);
		row->corrected_ps = NAN;
		row->aging_ps = NAN;
		if (row->use != AGING_USED)
			continue;
		first_s = aging->n_used++ ? first_s : row->service_s;
		last_s = row->service_s;
	}
	if (last_s - first_s >= AGING_MIN_SPAN_S)
		return aging->n_used >= aging->least_readings;
	return range_v <= OWN_CURVE_HELD_V && range_c <= OWN_CURVE_HELD_C &&
	       aging->n_used >= OWN_CURVE_READINGS && last_s - first_s >= HELD_SPAN_S;
}

/* Where the same few readings come again and again, a change of one step is next to no change. */
static double resolution(const struct aging *aging)
{
	double seen[UNDITHERED + 1], step = MOST_RESOLUTION;
	size_t n = 0;

	for (size_t i = 0; i < aging->n && n <= UNDITHERED; i++) {
		if (aging->rows[i].use != AGING_USED)
			continue;
		seen[n] = log(aging->rows[i].raw_ps);
		n = sort_unique(seen, n + 1);
	}
	if (n == 1 || n > UNDITHERED || n == aging->n_used)
		return LEAST_RESOLUTION;
	for (size_t i = 1; i < n; i++)
		step = fmin(step, seen[i] - seen[i - 1]);
	return fmax(1.001 * step, LEAST_RESOLUTION);
}

static void rough_terms(const struct trend_point *point, double along, double terms[N_ROUGH])
{
	memcpy(terms, point->terms, N_CURVE * sizeof(double));
	terms[LEVEL] = 1;
	terms[STEADY] = along;
	terms[EARLY] = sqrt(along);
}

/* Returns the noise, from the steps between residuals, which a jump or a wander hardly moves. */
static double fit_roughly(struct lsq *lsq, const struct trend_point *points,
			  const struct thermometer_reading *readings, size_t n)
{
	double terms[N_ROUGH], last = 0, steps = 0;

	*lsq = (struct lsq){ N_ROUGH };
	for (size_t i = 0; i < n; i++) {
		rough_terms(&points[i], readings[i].along, terms);
		lsq_add(lsq, terms, points[i].value - points->value, pow(MOST_RESOLUTION, -2));
	}
	for (size_t i = 0; i < N_CURVE; i++)
		lsq_prior(lsq, i, 1);
	lsq_solve(lsq);
	for (size_t i = 0; i < n; i++) {
		double residual;

		rough_terms(&points[i], readings[i].along, terms);
		residual = points[i].value - points->value - lsq_value(lsq, terms);
		steps += i ? fabs(residual - last) : 0;
		last = residual;
	}
	return steps / (double)(n - 1) / MEAN_STEP_SDS;
}

/* What the rough curve rises by, from @row's temperature to one that is @warmer_c. */
static double rough_rise(const struct aging *aging, const struct lsq *rough,
			 const struct aging_row *row, const struct trend_point *point,
			 double warmer_c)
{
	double terms[N_CURVE];

	condition_terms(aging, row->voltage_v, row->temperature_c + warmer_c, terms);
	vector_add(terms, -1, point->terms, N_CURVE);
	return vector_dot(rough->coefficients, terms, N_CURVE);
}

/*
 * Move each value to what it would have been at the temperature that was read. The same shift is
 * also a term, so that the fit can find how much of it is right, or else doubt it all.
 */
static void allow_for_thermometer(const struct aging *aging, struct trend_point *points)
{
	struct thermometer_reading *readings = xcalloc(aging->n_used, sizeof(*readings));
	const struct aging_row *row, *end = aging->rows + aging->n;
	double noise, per_c;
	struct lsq rough;
	size_t n = 0;

	for (row = aging->rows; row < end; row++) {
		if (row->use != AGING_USED)
			continue;
		readings[n] = (struct thermometer_reading){
			(row->service_s - aging->rows->service_s) / aging_span_s(aging),
			points[n].terms[V], row->temperature_c - aging->usual_c
		};
		n++;
	}
	noise = fit_roughly(&rough, points, readings, n);
	per_c = rough.coefficients[C] * prior_sds[C] / UNIT_C;
	/* The ring scatters by at least what its thermometer does. */
	thermometer_find_errors(readings, n, fabs(noise / per_c));
	for (row = aging->rows, n = 0; row < end; row++) {
		if (row->use != AGING_USED)
			continue;
		points[n].terms[THERMOMETER] = rough_rise(aging, &rough, row, &points[n],
							  readings[n].error_c);
		points[n].value += points[n].terms[THERMOMETER];
		n++;
	}
	free(readings);
}

void own_curve_fit(struct aging *aging)
{
	struct trend_prior prior = { REFERENCE_V, .wear_sd = AGING_WEAR_SD, .mid_life = true };
	const struct aging_row *first = NULL;
	struct trend_point *points, *point;

	aging->of_rings = true;
	aging->trend = (struct trend){ .baseline = NAN };
	if (!has_enough(aging))
		return;
	points = xcalloc(aging->n_used, sizeof(*points));
	point = points;
	for (const struct aging_row *row = aging->rows; row < aging->rows + aging->n; row++) {
		if (row->use != AGING_USED)
			continue;
		first = first ?: row;
		point->value = log(row->raw_ps) - row->shared;
		condition_terms(aging, row->voltage_v, row->temperature_c, point->terms);
		reference_terms(row, first, point->terms);
		if (point->terms[REFERENCE_V] != 0 || point->terms[REFERENCE_C] != 0)
			prior.n_terms = N_TERMS;
		point++;
	}
	if (!isnan(aging->usual_c) && aging->n_used >= OWN_CURVE_READINGS)
		allow_for_thermometer(aging, points);
	prior.resolution = resolution(aging);
	aging_fit(aging, points, 0, &prior);
	trend_widen(&aging->trend, visits_unchecked_correction(aging));
	free(points);
}

double own_curve_today_ps(const struct aging *aging, const struct aging_row *row)
{
	const struct trend *trend = &aging->trend;
	double terms[N_TERMS];

	condition_terms(aging, row->voltage_v, aging->usual_c, terms);
	return row->corrected_ps * exp(vector_dot(trend->term_coefficients, terms, N_CURVE) +
				       trend_change(trend, trend->last_years) -
				       trend_change(trend, row->service_s / SECONDS_PER_YEAR));
}
