/* SPDX-License-Identifier: GPL-2.0-only */
/* Keep a ring's aging for the metrics. It takes the whole history to estimate, so it is cached. */
#ifndef VFCAL_VFCALD_RING_DRIFT_H
#define VFCAL_VFCALD_RING_DRIFT_H

#include "loop/snapshot.h"

/* All zeroes at start. Shares are of the rings' period at the first reading; NAN while learning. */
struct ring_drift {
	unsigned long n_calibrations; /* for which these stand */
	double ring_hz;
	double aging, low; /* the second is the low end of the 95 % interval */
};

/* Reads the history only if there has been a calibration since the last call. */
void ring_drift_update(struct ring_drift *known, const struct snapshot *now, const char *state_dir);

#endif
