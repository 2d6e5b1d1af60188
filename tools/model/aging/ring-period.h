/* SPDX-License-Identifier: GPL-2.0-only */
/* Combine a chip's path rings into one delay for each reading. */
#ifndef VFCAL_MODEL_AGING_RING_PERIOD_H
#define VFCAL_MODEL_AGING_RING_PERIOD_H

#include <stdint.h>

#include "base/layout.h"

/* All zeroes at start. */
struct ring_tally {
	double answers[MAX_PATH_RINGS];
};

void ring_tally_add(struct ring_tally *tally, const struct layout *layout, const double *values);
/* A bit for each ring that usually answers, among those with a bit in @wanted. */
uint64_t ring_tally_usual(const struct ring_tally *tally, const struct layout *layout,
			  uint64_t wanted);

/* The geometric mean of the periods of @rings, or NAN if one of them did not answer. */
double ring_period_ps(const double *values, uint64_t rings);

#endif
