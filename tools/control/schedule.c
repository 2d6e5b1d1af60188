// SPDX-License-Identifier: GPL-2.0-only
#include "control/schedule.h"

#include <math.h>

#define FIRST_INTERVAL_S 3600.0
#define SHORTEST_INTERVAL_S 600.0
#define LEASE_SHARE 1.25
#define LEASE_SLACK_S 30
#define CALM_S 60
#define LEAST_WEAR_GUARD_V 0.002
/* Less than this between two calibrations may be the change of temperature alone. */
#define FAST_WEAR_V 0.004
#define FAST_WEAR_SHARE 0.1
/* Fast wear divides the interval by this, and a retry waits that part of it at most. */
#define HURRY 4

int schedule_lease_s(const struct schedule *schedule)
{
	return (int)(LEASE_SHARE * schedule->interval_s) + LEASE_SLACK_S;
}

void schedule_note_success(struct schedule *schedule, const struct policy *policy, double now_s,
			   double wear_v)
{
	double since_s = now_s - schedule->last_s, jump_v = wear_v - schedule->last_wear_v, age_s;

	if (!schedule->interval_s) {
		schedule->first_s = now_s;
		schedule->interval_s = FIRST_INTERVAL_S;
		jump_v = 0;
	} else if (jump_v > FAST_WEAR_V + FAST_WEAR_SHARE * wear_v) {
		schedule->interval_s = fmax(SHORTEST_INTERVAL_S, schedule->interval_s / HURRY);
	} else {
		/* Only a quiet stretch earns a longer one. */
		schedule->interval_s = fmax(schedule->interval_s, 2 * since_s);
		jump_v = 0;
	}
	schedule->interval_s = fmin(schedule->interval_s, policy->interval_s);
	schedule->last_s = now_s;
	schedule->last_wear_v = wear_v;

	age_s = SCHEDULE_LEAST_AGE_S + now_s - schedule->first_s;
	schedule->next_wear_v =
		wear_v * (pow(1 + schedule_lease_s(schedule) / age_s, SCHEDULE_WEAR_EXPONENT) - 1);
	schedule->next_wear_v = fmax(schedule->next_wear_v, fmax(LEAST_WEAR_GUARD_V, jump_v));
}

double schedule_note_failure(struct schedule *schedule, const struct policy *policy, double now_s)
{
	/* A fault that returns as soon as a plan does is still the same fault. */
	if (now_s - schedule->failed_s > schedule->retry_s + CALM_S)
		schedule->retry_s = 0;
	schedule->failed_s = now_s;
	schedule->retry_s = fmax(1, fmin(2 * schedule->retry_s, policy->interval_s / HURRY));
	return schedule->retry_s;
}
