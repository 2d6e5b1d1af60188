/* SPDX-License-Identifier: GPL-2.0-only */
/* A record is what the history keeps of one calibration. */
#ifndef VFCAL_MODEL_RECORD_H
#define VFCAL_MODEL_RECORD_H

#include "base/layout.h"

/* What is not known, as without a profile, is NAN. */
struct record {
	double time_s; /* by the wall clock, which may jump */
	double watched_s; /* powered time since the first record, which is what wear follows */
	double temperature_c, voltage_v, rail_error_v;
	double raw_ps, corrected_ps, aging_ps;
	double wear_v, margin_v, saved_share;
	double elapsed_s; /* since the first record, time off included; it never goes back */
	double values[MAX_VALUES]; /* the readings at that voltage, as the domain's layout says */
};

/* Counted back from the @last record, as a board's clock may have been wrong, or reset. */
static inline double record_mended_time_s(const struct record *record, const struct record *last)
{
	return last->time_s - (last->elapsed_s - record->elapsed_s);
}

#endif
