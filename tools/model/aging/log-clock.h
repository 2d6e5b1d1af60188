/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Mend the times of a log. A board with no battery wakes in 1970, and some logs count from each
 * boot. The order of the rows in the file then tells what the clock does not.
 */
#ifndef VFCAL_MODEL_AGING_LOG_CLOCK_H
#define VFCAL_MODEL_AGING_LOG_CLOCK_H

#include "model/aging/aging.h"

enum log_clock {
	LOG_CLOCK_AUTO,
	LOG_CLOCK_STEADY, /* every time is right */
	LOG_CLOCK_UPTIME, /* every step back is a new boot */
};

/* The rows come in the file's order, and leave in order of time. @dated times count from 1970. */
void log_clock_mend(struct aging *aging, enum log_clock clock, bool dated);

/* No log is of so many seconds in service, so they count from 1970. */
bool log_clock_is_unix_time(double seconds);

/* The median of the steps forward from row to row; NAN if there is none. */
double log_clock_step_s(const struct aging_row *rows, size_t n);

#endif
