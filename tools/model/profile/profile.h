/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A profile describes a lot by stand-ins: made-up chips on one complete grid, which vary as the
 * lot's chips do. The estimators regress on them for whichever readings the chip at hand has, so
 * one profile serves both the tester and the board. It also says what was measured where.
 */
#ifndef VFCAL_MODEL_PROFILE_PROFILE_H
#define VFCAL_MODEL_PROFILE_PROFILE_H

#include "base/layout.h"
#include "model/math/grid.h"

#define PROFILE_MIN_CHIPS 5
#define PROFILE_MAX_STAND_INS 100
/* A stand-in's logarithms are multiples of this, so that a file holds them exactly. */
#define PROFILE_LOG_UNIT 0x1p-16

/* How much the lot says about a value at a grid point. */
enum support {
	SUPPORT_EXTRAPOLATED, /* extrapolated: no ground for a safe value */
	SUPPORT_INTERPOLATED, /* interpolated from measured points on both sides */
	SUPPORT_MEASURED,
};

struct wear_law;

/* What a lot of tuned boards holds for. It is all zeroes for a tester's lot. */
struct tuned_range {
	double low_mhz, high_mhz; /* every board was tuned over these */
	double spread_c; /* the rms of their temperatures, about the grid's one */
};

struct profile {
	struct layout layout;
	struct grid grid;
	double nominal_v, nominal_c;
	size_t n_lot; /* the distinct chips that were measured */
	size_t n_chips; /* in the logarithms */
	/* Natural logarithms, as [point][chip]; NULL for a value that the lot lacks. */
	double *logs[MAX_VALUES];
	enum support *support[MAX_VALUES]; /* at each point */
	/* At each point: how far holes and bounds may have left the logarithm of Fmax too high. */
	double *fmax_doubt;
	double fmax_step; /* of the tester, as a logarithm */
	struct tuned_range tuned;
	struct wear_law *wear_law; /* from a burn-in, and freed with the profile; or NULL */
	/* profile_finish() derives these for each point. They are those of the mean chip. */
	double *mean_logs[MAX_VALUES], *mean_speeds[MAX_VALUES];
};

/* What one chip read at one point. What it lacks is NAN. */
struct sample {
	double voltage_v, temperature_c;
	double values[MAX_VALUES];
};

/* How a value's logarithm moves on the lot's mean chip. */
struct slope {
	double per_v, per_c;
};

/* A value's speed is the value to this power. */
static inline double speed_sign(size_t value)
{
	return value == VALUE_DELAY || value == VALUE_STEP ? -1 : 1;
}

/* Its Fmax is then only what the boards' workloads passed, and is no ground for a safe value. */
static inline bool profile_is_tuned(const struct profile *profile)
{
	return profile->tuned.high_mhz > 0;
}

static inline bool profile_has_frequency(const struct profile *profile, double mhz)
{
	return !profile_is_tuned(profile) ||
	       (mhz >= profile->tuned.low_mhz && mhz <= profile->tuned.high_mhz);
}

/* Call whenever the logarithms have changed. */
void profile_finish(struct profile *profile);
void profile_free(struct profile *profile);

/*
 * These interpolate the logarithm of @value. Speed is far straighter in voltage than its logarithm
 * is, so it is speed that they interpolate along that axis. The first adds @times the result, for
 * each chip, to @sums, and the second gives that of the mean chip.
 */
void profile_add(const struct profile *profile, size_t value, const struct stencil *at,
		 double times, double *sums);
double profile_mean(const struct profile *profile, size_t value, const struct stencil *at);

/* The stencils on either side of a point, from which slopes come. */
struct slope_stencils {
	struct stencil at, lower, higher, colder, hotter;
};

void profile_slope_stencils(const struct profile *profile, double voltage_v, double temperature_c,
			    struct slope_stencils *stencils);
struct slope profile_slope(const struct profile *profile, size_t value,
			   const struct slope_stencils *stencils);
double profile_slope_per_v(const struct profile *profile, size_t value,
			   const struct slope_stencils *stencils);
/* The first of the slopes alone, of the logarithm of speed. */
double profile_per_v(const struct profile *profile, size_t value, double voltage_v,
		     double temperature_c);

#endif
