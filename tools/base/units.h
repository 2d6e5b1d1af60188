/* SPDX-License-Identifier: GPL-2.0-only */
/* These constants convert between units of time. A year is a Julian year. */
#ifndef VFCAL_BASE_UNITS_H
#define VFCAL_BASE_UNITS_H

#define SECONDS_PER_DAY 86400.0
#define DAYS_PER_YEAR 365.25
#define SECONDS_PER_YEAR (DAYS_PER_YEAR * SECONDS_PER_DAY)

#endif
