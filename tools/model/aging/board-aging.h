/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate a board's aging from its history of calibrations. The delay is the self-test's where the
 * board has one, and otherwise the period of its rings.
 */
#ifndef VFCAL_MODEL_AGING_BOARD_AGING_H
#define VFCAL_MODEL_AGING_BOARD_AGING_H

#include "base/message.h"
#include "base/readings.h"
#include "model/aging/drift.h"
#include "model/aging/trend.h"
#include "model/domain.h"
#include "model/record.h"

struct board_aging {
	const char *chip;
	/* On a board that is only read, the delays are the period of its rings. */
	bool of_rings;
	size_t n;
	struct record *records; /* oldest first, with raw_ps, corrected_ps and aging_ps filled */
	double *trend_ps; /* the fitted aging at each record; NAN while learning */

	/* From the fuses, or with none from the first reading, to the last reading; with 95 %. */
	double start_ps, aging_ps, low_ps, high_ps;
	const char *verdict; /* "aging" or "undetected" */
	struct message note; /* what limits the verdict; or empty */
	struct drift drift; /* of rings only */
	struct trend trend; /* of the logarithm of corrected delay, over years watched */
};

/* The caller sets the chip and the records, and one of these fills in the rest. */
void board_aging_of_rings(struct board_aging *aging, const struct layout *layout);
/* Returns false if the records have too few corrected delays for a trend. */
bool board_aging_of_self_test(struct board_aging *aging, const struct sample *fuses);
void board_aging_free(struct board_aging *aging);

/* As trend_forecast(), in seconds since 1970. */
struct trend_range board_aging_forecast(const struct board_aging *aging, double margin_ps);

/* Turn one chip's @log, which is in order of time, into records, for the caller to free. */
struct record *records_from_log(struct reading *const *log, size_t n, const struct layout *layout);

#endif
