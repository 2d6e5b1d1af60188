/* SPDX-License-Identifier: GPL-2.0-only */
/* Write the domains' condition to a file for node_exporter's textfile collector. */
#ifndef VFCAL_VFCALD_METRICS_H
#define VFCAL_VFCALD_METRICS_H

#include "loop/loop.h"
#include "vfcald/ring-drift.h"

/* The driver changes bands without telling us, so the file is looked at this often. */
#define METRICS_REFRESH_S 60

/* All zeroes at start. */
struct metrics {
	char *written; /* what the file holds */
	double calibrated_s[MAX_BOARDS]; /* by the wall clock, as last written */
	struct ring_drift drifts[MAX_BOARDS];
	bool failing;
};

/* Replace the file if it is out of date. A failure is logged once, and stops nothing. */
void metrics_update(struct metrics *metrics, const struct config *config, const struct loop *loops,
		    size_t n);
void metrics_free(struct metrics *metrics);

#endif
