// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/own-curve.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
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

enum { V, VV, VVV, VVVV, C, CC, CCC, VC, VVC, VCC, REFERENCE_V, REFERENCE_C, N_TERMS };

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
	for (size_t i = 0; i < REFERENCE_V; i++)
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
	prior.resolution = resolution(aging);
	aging_fit(aging, points, 0, &prior);
	free(points);
}

double own_curve_today_ps(const struct aging *aging, const struct aging_row *row)
{
	const struct trend *trend = &aging->trend;
	double terms[N_TERMS];

	condition_terms(aging, row->voltage_v, aging->usual_c, terms);
	return row->corrected_ps * exp(vector_dot(trend->term_coefficients, terms, REFERENCE_V) +
				       trend_change(trend, trend->last_years) -
				       trend_change(trend, row->service_s / SECONDS_PER_YEAR));
}
