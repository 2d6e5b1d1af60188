/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fit a burn-in: a few read points on each of many parts. Every part slows as one power of its
 * time under stress, by an amount that is lognormal over the parts. Stress makes time pass faster,
 * by Arrhenius's law in temperature and exponentially in voltage.
 */
#ifndef VFCAL_MODEL_AGING_BURN_IN_H
#define VFCAL_MODEL_AGING_BURN_IN_H

#include "base/message.h"
#include "model/aging/trend.h"

#define BURN_IN_MIN_PARTS 3

struct burn_in_reading {
	double hours;
	double level; /* which wear adds to: the logarithm of a delay, or a Vmin in volts */
};

/* A condition may be NAN, if it is so for every part. */
struct burn_in_part {
	double stress_v, stress_c;
	size_t n; /* at two times or more */
	struct burn_in_reading *readings;
};

/* NAN leaves a condition as in the harshest stress, and has an acceleration fitted. */
struct burn_in_terms {
	double use_v, use_c, years;
	double activation_ev, per_v;
	size_t n_controls; /* whose mean has been taken from every reading */
};

/* Wear is the rise in a part's level. Intervals are of 95 %. */
struct burn_in {
	size_t n_read_points;
	double last_hours, stress_v, stress_c; /* of the harshest stress */
	double use_v, use_c;
	struct trend_range exponent;
	struct trend_range stressed; /* the median part, after that stress */
	struct trend_range spread; /* the deviation of the logarithm of wear over the parts */
	struct trend_range activation_ev, per_v; /* one that was given has no interval */
	struct trend_range acceleration; /* of time, from use to that stress */
	struct trend_range in_use; /* the median part, after the years */
	double most; /* all but one part in a thousand then, with 95 % confidence */
	double noise_sd; /* of one reading */
};

/* Reorders @parts. */
int burn_in_fit(struct burn_in *result, struct burn_in_part *parts, size_t n,
		const struct burn_in_terms *terms, struct message *msg);

#endif
