/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A tuning fades. This bounds what a chip needs at any temperature and age from the voltages that
 * it once passed at, with a guard that grows with the distance from where and when it did.
 */
#ifndef VFCAL_CONTROL_FADE_H
#define VFCAL_CONTROL_FADE_H

#include "control/policy.h"
#include "control/ring-fit.h"

/* Beyond these readings of the thermometer, a tuning says nothing. */
#define FADE_LOW_C (-40)
#define FADE_HIGH_C 125

struct faded_tuning {
	double age_s, since_s; /* the least that the chip had then, and the most that has passed */
	double ring_drift_v; /* or NAN */
	struct tuned_pass passes[VFCAL_MAX_OPPS];
};

/* What a domain's tunings say now. It has no pointers. */
struct fade {
	int n; /* of tunings that no later one contradicts; the newest is last */
	struct faded_tuning at[MAX_TUNINGS];
	double sensitivity_v[VFCAL_MAX_OPPS]; /* dV/d(ln f), from the OPPs on either side */
	double wear_factor; /* above 1 if two tunings show more wear than the policy's law */
	struct ring_fit ring;
	bool ring_is_fast; /* faster than when it was tuned, so it is not believed */
};

/* These add up to the least voltage that is believed safe, before droop. */
struct fade_parts {
	double passed_v, temperature_v, miss_v, wear_v;
};

/* One OPP's bound over temperature, at one time. */
struct fade_curve {
	const struct ring_fit *ring;
	double hot_v_per_c, miss_v;
	int n; /* 0: no tuning has tried this OPP or a faster one */
	struct fade_anchor {
		double temperature_c, passed_v, wear_v, ring_mhz;
	} anchors[MAX_TUNINGS];
};

/* The odometer of @tunings has been advanced to now. */
void fade_init(struct fade *fade, const struct tunings *tunings, const struct policy *policy);

/* The most that the chip wears at @opp, from the newest tuning until @ahead_s from now. */
double fade_wear_v(const struct fade *fade, const struct policy *policy, int opp, double ahead_s);

/* The curve that holds until @ahead_s of powered time from now. */
void fade_curve_init(struct fade_curve *curve, const struct fade *fade, const struct policy *policy,
		     int opp, double ahead_s);
/* The tightest bound that any tuning, or any two, give. The curve has at least one. */
struct fade_parts fade_curve_at(const struct fade_curve *curve, double temperature_c);

static inline double fade_sum_v(struct fade_parts parts)
{
	return parts.passed_v + parts.temperature_v + parts.miss_v + parts.wear_v;
}

#endif
