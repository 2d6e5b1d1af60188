// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/thermometer.h"

#include <math.h>

#include "model/math/least-squares.h"

/* Of a thermal sensor on a die, with its steps. */
#define USUAL_NOISE_C 0.5
/* A surprise of more deviations than this is a real change of temperature. */
#define MOST_NOISE_SDS 5

enum { LEVEL, STEADY, EARLY, V, VV, VVV, NEAR_V, NEAR_C, N_TERMS };

/* Only the next reading on each side counts, so that a sudden change misleads no more than two. */
static void take_terms(const struct thermometer_reading *reading, double terms[N_TERMS])
{
	terms[LEVEL] = 1;
	terms[STEADY] = reading->along;
	terms[EARLY] = sqrt(reading->along);
	terms[V] = reading->voltage;
	terms[VV] = terms[V] * terms[V];
	terms[VVV] = terms[V] * terms[VV];
	terms[NEAR_V] = reading[-1].voltage + reading[1].voltage;
	terms[NEAR_C] = reading[-1].temperature_c + reading[1].temperature_c;
}

void thermometer_find_errors(struct thermometer_reading *readings, size_t n, double most_noise_c)
{
	double terms[N_TERMS], variance, noise_variance;
	struct lsq lsq = { N_TERMS };

	for (size_t i = 1; i + 1 < n; i++) {
		take_terms(&readings[i], terms);
		lsq_add(&lsq, terms, readings[i].temperature_c, 1);
	}
	variance = lsq_solve(&lsq) / ((double)n - 2 - N_TERMS);
	/* Half way to what is possible, where the usual noise is not. */
	noise_variance = fmin(USUAL_NOISE_C * USUAL_NOISE_C,
			      fmin(variance, most_noise_c * most_noise_c) / 2);
	for (size_t i = 1; i + 1 < n; i++) {
		double surprise_c;

		take_terms(&readings[i], terms);
		surprise_c = readings[i].temperature_c - lsq_value(&lsq, terms);
		if (fabs(surprise_c) < MOST_NOISE_SDS * sqrt(variance))
			readings[i].error_c = noise_variance / variance * surprise_c;
	}
}
