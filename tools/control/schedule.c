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

int pace_lease_s(const struct pace *pace)
{
	return (int)(LEASE_SHARE * pace->interval_s) + LEASE_SLACK_S;
}

void pace_note(struct pace *pace, const struct policy *policy, double now_s, double wear_v)
{
	double since_s = now_s - pace->last_s, jump_v = wear_v - pace->last_wear_v, age_s;

	if (!pace->interval_s) {
		pace->first_s = now_s;
		pace->interval_s = FIRST_INTERVAL_S;
		jump_v = 0;
	} else if (jump_v > FAST_WEAR_V + FAST_WEAR_SHARE * wear_v) {
		pace->interval_s = fmax(SHORTEST_INTERVAL_S, pace->interval_s / 4);
	} else {
		/* Only a quiet stretch earns a longer one. */
		pace->interval_s = fmax(pace->interval_s, 2 * since_s);
		jump_v = 0;
	}
	pace->interval_s = fmin(pace->interval_s, policy->interval_s);
	pace->last_s = now_s;
	pace->last_wear_v = wear_v;

	age_s = PACE_LEAST_AGE_S + now_s - pace->first_s;
	pace->next_wear_v = wear_v * (pow(1 + pace_lease_s(pace) / age_s, PACE_WEAR_EXPONENT) - 1);
	pace->next_wear_v = fmax(pace->next_wear_v, fmax(LEAST_WEAR_GUARD_V, jump_v));
}

double pace_fail(struct pace *pace, const struct policy *policy, double now_s)
{
	/* A fault that returns as soon as a plan does is still the same fault. */
	if (now_s - pace->failed_s > pace->retry_s + CALM_S)
		pace->retry_s = 0;
	pace->failed_s = now_s;
	pace->retry_s = fmax(1, fmin(2 * pace->retry_s, policy->interval_s / 4));
	return pace->retry_s;
}
