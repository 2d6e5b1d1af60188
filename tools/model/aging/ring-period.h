/* SPDX-License-Identifier: GPL-2.0-only */
/* The rings of a board that is only read, taken together as one delay. */
#ifndef VFCAL_STORE_RINGS_H
#define VFCAL_STORE_RINGS_H

#include "model/drift.h"
#include "store/history.h"

/*
 * A reading for each record, for the caller to free. Its delay is the geometric mean of the
 * periods of the rings that usually answer, or NAN if one of them did not.
 */
struct drift_reading *rings_readings(const struct record *records, size_t n,
				     const struct layout *layout);

#endif
