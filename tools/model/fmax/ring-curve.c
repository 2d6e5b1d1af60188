// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/ring-curve.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/aging/board-aging.h"
#include "model/aging/own-curve.h"

/* Readings this close share a row. It is under a regulator's step. */
#define ROW_V 0.005
/* Over a narrower span the curve is a straight line, and says nothing of a threshold. */
#define LEAST_SPAN_V 0.05
#define ROOM_C 25

struct period {
	double voltage_v, temperature_c, delay_ps;
};

static int compare_voltages(const void *x, const void *y)
{
	const struct period *a = x, *b = y;

	return (a->voltage_v > b->voltage_v) - (a->voltage_v < b->voltage_v);
}

/* Fill @readings with those that are of use, and return how many they are. */
static size_t correct(struct ring_curve *curve, const struct aging *aging, struct period *readings)
{
	size_t kept = 0;

	curve->corrected = aging->trend.n_shapes;
	curve->voltage_v = aging->usual_v;
	curve->temperature_c = aging->usual_c;
	for (const struct aging_row *row = aging->rows; row < aging->rows + aging->n; row++) {
		struct period reading = { isnan(aging->usual_v) ? 0 : row->voltage_v,
					  row->temperature_c, row->raw_ps };

		if (curve->corrected) {
			reading.delay_ps = own_curve_today_ps(aging, row);
			reading.temperature_c = aging->usual_c;
		}
		if (reading.delay_ps > 0 && !isnan(reading.voltage_v))
			readings[kept++] = reading;
	}
	return kept;
}

static double median_of(const struct period *readings, size_t n, size_t offset)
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

static void add_seen(struct ring_curve *curve, const struct period *readings, size_t n)
{
	double voltage_v = median_of(readings, n, offsetof(struct period, voltage_v));
	struct ring_point point = { voltage_v ?: NAN,
				    median_of(readings, n, offsetof(struct period, temperature_c)),
				    1e6 / median_of(readings, n, offsetof(struct period, delay_ps)),
				    n, NAN };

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

void ring_curve_of_aging(struct ring_curve *curve, const struct domain *domain,
			 const struct aging *aging)
{
	size_t n = aging->n;
	struct period *readings = xcalloc(n + 1, sizeof(*readings));
	const struct fmax_point *seen;

	*curve = (struct ring_curve){ .points = xcalloc(n + VFCAL_MAX_OPPS, sizeof(*curve->points)),
				      .seen = xcalloc(n + 1, sizeof(*curve->seen)) };
	n = correct(curve, aging, readings);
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

void ring_curve_find(struct ring_curve *curve, const struct domain *domain,
		     const struct record *records, size_t n)
{
	struct aging aging;

	board_aging_of_rings(&aging, records, n, &domain->layout);
	ring_curve_of_aging(curve, domain, &aging);
	aging_free(&aging);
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
