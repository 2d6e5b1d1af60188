/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The schedule says when the next calibration is due, and how much the chip may wear before then.
 */
#ifndef VFCAL_CONTROL_SCHEDULE_H
#define VFCAL_CONTROL_SCHEDULE_H

#include "base/units.h"
#include "control/policy.h"

/* Wear is taken to grow as time to this power at most, on a chip at least a week old. */
#define SCHEDULE_WEAR_EXPONENT 0.3
#define SCHEDULE_LEAST_AGE_S (7 * SECONDS_PER_DAY)

/* All zeroes is the schedule at start. */
struct schedule {
	double interval_s;
	double next_wear_v;
	double retry_s, failed_s;
	double first_s, last_s, last_wear_v;
};

/* A calibration found @wear_v. @now_s is powered time, since a chip that sleeps does not wear. */
void schedule_note_success(struct schedule *schedule, const struct policy *policy, double now_s,
			   double wear_v);
/* A calibration failed. Returns how long to wait. */
double schedule_note_failure(struct schedule *schedule, const struct policy *policy, double now_s);

/* For how long next_wear_v holds: the interval, and slack for a calibration that is put off. */
int schedule_lease_s(const struct schedule *schedule);

#endif
