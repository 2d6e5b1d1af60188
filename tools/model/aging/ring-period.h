/* SPDX-License-Identifier: GPL-2.0-only */
/* Combine a board's rings into one delay for each record, for the drift fit. */
#ifndef VFCAL_MODEL_AGING_RING_PERIOD_H
#define VFCAL_MODEL_AGING_RING_PERIOD_H

#include "model/aging/drift.h"
#include "model/record.h"

/*
 * A reading for each record, for the caller to free. Its delay is the geometric mean of the
 * periods of the rings that usually answer, or NAN if one of them did not.
 */
struct drift_reading *ring_periods(const struct record *records, size_t n,
				   const struct layout *layout);

#endif
