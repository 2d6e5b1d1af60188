// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/ring-curve.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/aging/ring-period.h"

/* Readings this close share a row. It is under a regulator's step. */
#define ROW_V 0.005
/* Over a narrower span the curve is a straight line, and says nothing of a threshold. */
#define LEAST_SPAN_V 0.05
#define ROOM_C 25

static int compare_voltages(const void *x, const void *y)
{
	const struct drift_reading *a = x, *b = y;

	return (a->voltage_v > b->voltage_v) - (a->voltage_v < b->voltage_v);
}

/* Returns how many are of use. They come first. */
static size_t correct(struct ring_curve *curve, struct drift_reading *readings, size_t n)
{
	struct drift drift;
	size_t kept = 0;
	double now_ps;

	drift_fit(&drift, readings, n);
	curve->corrected = drift.learnt;
	curve->voltage_v = drift.voltage_v;
	curve->temperature_c = drift.temperature_c;
	now_ps = drift.start_ps + drift.aging_ps;
	for (size_t i = 0; i < n; i++) {
		struct drift_reading reading = readings[i];

		if (drift.learnt) {
			reading.delay_ps =
				drift_correct_ps(&drift, &reading, reading.voltage_v) * now_ps /
				(drift.start_ps + drift_aging_ps(&drift, reading.time_s));
			reading.temperature_c = drift.temperature_c;
		}
		if (isnan(drift.voltage_v))
			reading.voltage_v = 0;
		if (reading.delay_ps > 0 && !isnan(reading.voltage_v))
			readings[kept++] = reading;
	}
	return kept;
}

static double median_of(const struct drift_reading *readings, size_t n, size_t offset)
{
	double *values = xcalloc(n, sizeof(double)), result;
	size_t known = 0;

	for (size_t i = 0; i < n; i++) {
		values[known] = *(const double *)((const char *)&readings[i] + offset);
		known += !isnan(values[known]);
	}
	result = known ? median(values, known) : NAN;
	free(values);
	return result;
}

static void add_seen(struct ring_curve *curve, const struct drift_reading *readings, size_t n)
{
	struct ring_point point = {
		median_of(readings, n, offsetof(struct drift_reading, voltage_v)) ?: NAN,
		median_of(readings, n, offsetof(struct drift_reading, temperature_c)),
		1e6 / median_of(readings, n, offsetof(struct drift_reading, delay_ps)), n, NAN
	};

	curve->points[curve->n++] = point;
	/* A few readings cannot tell heat from voltage, so the law gets one temperature. */
	curve->seen[curve->n_seen++] = (struct fmax_point){ point.voltage_v, ROOM_C,
							    point.ring_mhz };
}

/* The OPPs come in rising order, so the fastest at a voltage stays. */
static void add_opp(struct ring_curve *curve, double voltage_v, double mhz)
{
	struct ring_point *points = curve->points;
	size_t at = 0;

	while (at < curve->n && points[at].voltage_v < voltage_v - ROW_V / 2)
		at++;
	if (at == curve->n || !(points[at].voltage_v <= voltage_v + ROW_V / 2)) {
		for (size_t i = curve->n++; i > at; i--)
			points[i] = points[i - 1];
		points[at] = (struct ring_point){ voltage_v, NAN, NAN };
	}
	points[at].opp_mhz = mhz;
}

void ring_curve_find(struct ring_curve *curve, const struct domain *domain,
		     const struct record *records, size_t n)
{
	struct drift_reading *readings = ring_periods(records, n, &domain->layout);
	const struct fmax_point *seen;

	*curve = (struct ring_curve){ .points = xcalloc(n + VFCAL_MAX_OPPS, sizeof(*curve->points)),
				      .seen = xcalloc(n + 1, sizeof(*curve->seen)) };
	n = correct(curve, readings, n);
	qsort(readings, n, sizeof(*readings), compare_voltages);
	for (size_t first = 0, end = 0; first < n; first = end) {
		while (end < n && readings[end].voltage_v < readings[first].voltage_v + ROW_V)
			end++;
		add_seen(curve, readings + first, end - first);
	}
	for (int opp = 0; opp < domain->limits.n_opps; opp++)
		add_opp(curve, domain->limits.stock_uv[opp] / 1e6, domain->khz[opp] / 1e3);
	seen = curve->seen;
	curve->has_law = curve->n_seen &&
			 seen[curve->n_seen - 1].voltage_v - seen->voltage_v >= LEAST_SPAN_V &&
			 alpha_power_fit(&curve->law, seen, curve->n_seen, ROOM_C);
	free(readings);
}

void ring_curve_free(struct ring_curve *curve)
{
	free(curve->points);
	free(curve->seen);
}

double ring_curve_fit_mhz(const struct ring_curve *curve, double voltage_v)
{
	return curve->has_law ? alpha_power_fmax_mhz(&curve->law, voltage_v, ROOM_C) ?: NAN : NAN;
}
