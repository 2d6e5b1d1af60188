/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fit a trend of wear to a noisy series of readings. The trend gives the wear with a confidence
 * interval, any jumps, and the time at which the wear will use up a margin. The caller chooses the
 * unit, and wear is the rise since the first reading.
 *
 * No single law is assumed. Power laws from time^0.1 to time^3, each with or without a later change
 * of rate, are combined by Bayesian model averaging, and weighed against no wear at all.
 */
#ifndef VFCAL_MODEL_AGING_TREND_H
#define VFCAL_MODEL_AGING_TREND_H

#include <stdbool.h>
#include <stddef.h>

#define TREND_MAX_TERMS 10
#define TREND_MAX_JUMPS 3
#define TREND_MAX_SHAPES 64
#define TREND_HORIZON_YEARS 100

struct trend_point {
	double time_years, value;
	/* The logarithm of how much more strongly wear shows in this reading; or 0. */
	double log_gain;
	/* Other causes that may move the value, each by about as much as its term says; or 0. */
	double terms[TREND_MAX_TERMS];
	/* trend_fit() sets these. An outlier counts for nothing. */
	bool outlier;
	double explained; /* by the terms */
};

struct trend_prior {
	size_t n_terms;
	double noise_sd; /* a first guess; a long series finds its own */
	double wear_sd; /* the prior deviation of the wear */
	double resolution; /* an error that no averaging removes; it widens the interval */
};

struct trend_jump {
	double time_years; /* of the first reading after it */
	double size;
};

/* Wear is the sum of a power law, a ramp and the jumps, each times its coefficient. */
#define TREND_FIRST_JUMP 2
#define TREND_PARTS (TREND_FIRST_JUMP + TREND_MAX_JUMPS)

struct trend_shape {
	double weight, power, ramp_from;
	double coefficients[TREND_PARTS], covariance[TREND_PARTS][TREND_PARTS];
};

struct trend {
	bool aging; /* the 95 % interval at the last reading is above zero */
	double first_years, last_years;
	double baseline; /* the value without wear */
	double noise_sd, resolution;
	double chance; /* that there is any wear */
	size_t n_jumps, n_outliers, n_shapes;
	struct trend_jump jumps[TREND_MAX_JUMPS]; /* in order of time */
	struct trend_shape shapes[TREND_MAX_SHAPES];
};

struct trend_range {
	double best, low, high;
};

/* @points are in order of time. With fewer than two times, every later answer is NAN. */
void trend_fit(struct trend *trend, struct trend_point *points, size_t n,
	       const struct trend_prior *prior);

/* The wear at a time, past or future; and the same with its 95 % interval. */
double trend_wear(const struct trend *trend, double time_years);
struct trend_range trend_interval(const struct trend *trend, double time_years);
/* How much of that wear came in jumps. */
double trend_jumped(const struct trend *trend, double time_years);

/*
 * When wear reaches @margin: the likeliest time, the earliest and the latest. A time more than
 * TREND_HORIZON_YEARS after the last reading is NAN. Unless the trend is @aging, only the earliest
 * is given.
 */
struct trend_range trend_forecast(const struct trend *trend, double margin);

/* Each part of @shape at a time, before its coefficient. */
void trend_parts(const struct trend *trend, const struct trend_shape *shape, double time_years,
		 double parts[TREND_PARTS]);

#endif
