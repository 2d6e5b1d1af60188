/* SPDX-License-Identifier: GPL-2.0-only */
/* A record is what the history keeps of one calibration. */
#ifndef VFCAL_MODEL_RECORD_H
#define VFCAL_MODEL_RECORD_H

#include "base/layout.h"

/* A wall clock that reads less than this, the start of 2020, has not been set. */
#define RECORD_FIRST_PLAUSIBLE_S 1577836800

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

/* The last of @n records whose clock was set, or else the very last. */
static inline const struct record *record_last_dated(const struct record *records, size_t n)
{
	for (size_t i = n; i--;)
		if (records[i].time_s >= RECORD_FIRST_PLAUSIBLE_S)
			return &records[i];
	return n ? &records[n - 1] : NULL;
}

/* Counted from that @dated record, as a board's clock may have been wrong, or reset. */
static inline double record_mended_time_s(const struct record *record, const struct record *dated)
{
	return dated->time_s - (dated->elapsed_s - record->elapsed_s);
}

#endif
