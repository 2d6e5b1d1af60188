/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Find one chip's aging from a log: mend its clock, count its time in service, take out a
 * reference, and fit it by the lot's curve or by its own.
 */
#ifndef VFCAL_MODEL_AGING_LOG_AGING_H
#define VFCAL_MODEL_AGING_LOG_AGING_H

#include <stdint.h>

#include "model/aging/log-clock.h"
#include "model/aging/lot-curve.h"

/* Whether the chip was powered while its log was silent. */
enum log_gaps { LOG_GAPS_AUTO, LOG_GAPS_OFF, LOG_GAPS_ON };

struct aging_log {
	struct reading *const *rows; /* in the file's order */
	size_t n;
	const struct layout *layout;
	bool dated;
	size_t powered; /* the place among a row's values of its powered seconds; 0 for none */
};

struct log_aging_options {
	const struct tv_correction *correction; /* or NULL, to take the rings alone */
	double sensor_wear;
	enum log_clock clock;
	enum log_gaps gaps;
	double since_s, until_s; /* NAN for no limit */
	const struct aging *references; /* of other chips */
	size_t n_references;
	uint64_t reference_rings; /* a bit for each of the chip's own */
};

void log_aging(struct aging *aging, const struct aging_log *log,
	       const struct log_aging_options *options);

#endif
