/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fit a trend of wear to a noisy series of readings. The trend gives the wear with a confidence
 * interval, any jumps, and the time at which the wear will use up a margin. The caller chooses the
 * unit, and wear is the rise since the first reading.
 *
 * No single law is assumed. Power laws from time^0.1 to time^3, some of them begun before the first
 * reading, and each with or without a later change of rate, are combined by Bayesian model
 * averaging, and weighed against no wear at all.
 */
#ifndef VFCAL_MODEL_AGING_TREND_H
#define VFCAL_MODEL_AGING_TREND_H

#include <stdbool.h>
#include <stddef.h>

#define TREND_MAX_TERMS 13
#define TREND_MAX_JUMPS 6
#define TREND_HORIZON_YEARS 100

/* Every course of wear is a sum of these functions of time: the laws, the ramps and the jumps. */
#define TREND_LAWS 18
#define TREND_RAMPS 4
#define TREND_FIRST_JUMP (TREND_LAWS + TREND_RAMPS)
#define TREND_MAX_BASIS (TREND_FIRST_JUMP + TREND_MAX_JUMPS)
/* A shape has one law, one ramp or none, and all the jumps. */
#define TREND_SHAPES ((size_t)TREND_LAWS * (TREND_RAMPS + 1))
#define TREND_MAX_PARTS (2 + TREND_MAX_JUMPS)

struct trend_point {
	double time_years, value;
	/* The logarithm of how much more strongly wear shows in this reading; or 0. */
	double log_gain;
	/* Other causes that may move the value, each by about as much as its term says; or 0. */
	double terms[TREND_MAX_TERMS];
	bool repeat; /* the last reading, written again; so their difference is not the noise */
	bool outlier; /* trend_fit() sets this; an outlier counts for nothing */
};

struct trend_prior {
	size_t n_terms;
	double noise_sd; /* a first guess, or 0 for none; a long series finds its own */
	double wear_sd; /* the prior deviation of the wear */
	double resolution; /* an error that no averaging removes; it widens the interval */
	/*
	 * The series was begun at some moment of the chip's service, and not when it was new. So it
	 * surely wears a little, it may be of any age, and its first reading is like any other.
	 */
	bool mid_life;
};

struct trend_jump {
	double time_years; /* of the first reading after it */
	double size;
	bool counts; /* towards the wear; a fall does not, nor a rise that only undoes one */
};

struct trend_shape {
	double weight;
	size_t n_parts, parts[TREND_MAX_PARTS]; /* places in the basis; the jumps come first */
	double coefficients[TREND_MAX_PARTS], covariance[TREND_MAX_PARTS][TREND_MAX_PARTS];
};

struct trend {
	bool aging; /* the 95 % interval at the last reading is above zero */
	double first_years, last_years;
	double law_starts[TREND_LAWS], law_scales[TREND_LAWS]; /* make each law run from 0 to 1 */
	double baseline; /* the value without wear */
	/* Of the basis and of the points' terms, averaged over the shapes. */
	double coefficients[TREND_MAX_BASIS], term_coefficients[TREND_MAX_TERMS];
	double resolution;
	double doubt; /* see trend_widen() */
	double chance; /* that there is any gradual wear */
	double log_evidence; /* to compare fits of the same values; its zero is arbitrary */
	size_t n_jumps, n_outliers, n_shapes;
	struct trend_jump jumps[TREND_MAX_JUMPS]; /* in order of time */
	struct trend_shape shapes[TREND_SHAPES];
};

struct trend_range {
	double best, low, high;
};

/* @points are in order of time. With fewer than two times, every later answer is NAN. */
void trend_fit(struct trend *trend, struct trend_point *points, size_t n,
	       const struct trend_prior *prior);

/* Widen every interval by an error that the fit could not see, and judge the trend anew. */
void trend_widen(struct trend *trend, double doubt);

/* The wear at a time, past or future, with the jumps that count; and with its 95 % interval. */
double trend_wear(const struct trend *trend, double time_years);
struct trend_range trend_interval(const struct trend *trend, double time_years);
/* The wear without any jump, and the whole change with every jump. */
double trend_gradual(const struct trend *trend, double time_years);
double trend_change(const struct trend *trend, double time_years);
/* The sum of the jumps that do not count. */
double trend_left_out(const struct trend *trend, double time_years);
/* As trend_interval(), but far ahead one steep shape does not rule the best value. */
struct trend_range trend_outlook(const struct trend *trend, double time_years);

/*
 * When wear reaches @margin: the likeliest time, the earliest and the latest. A time more than
 * TREND_HORIZON_YEARS after the last reading is NAN. Unless the trend is @aging, only the earliest
 * is given.
 */
struct trend_range trend_forecast(const struct trend *trend, double margin);

/* The same for a caller that widens trend_outlook(), so that its dates agree with its interval. */
typedef struct trend_range trend_outlook_fn(const void *context, double time_years);
struct trend_range trend_forecast_by(const struct trend *trend, trend_outlook_fn *outlook,
				     const void *context, double margin);

#endif
