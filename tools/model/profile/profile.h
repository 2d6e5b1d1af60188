/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A profile holds the readings of every chip of a lot, on one complete grid. The estimators regress
 * on it for whichever readings the chip at hand has, so one profile serves both the tester and the
 * board.
 */
#ifndef VFCAL_MODEL_PROFILE_PROFILE_H
#define VFCAL_MODEL_PROFILE_PROFILE_H

#include "base/layout.h"
#include "model/math/grid.h"

#define PROFILE_MIN_CHIPS 5
#define PROFILE_MAX_CELLS 20000000

/* How much the lot says about a value at a grid point. */
enum support {
	SUPPORT_EXTRAPOLATED, /* extrapolated: no ground for a safe value */
	SUPPORT_INTERPOLATED, /* interpolated from measured points on both sides */
	SUPPORT_MEASURED,
};

struct profile {
	struct layout layout;
	struct grid grid;
	double nominal_v, nominal_c;
	size_t n_chips;
	char **chips;
	/* Natural logarithms, as [point][chip]; NULL for a value that the lot lacks. */
	double *logs[MAX_VALUES];
	/* Laid out the same: the readings that the lot lacked. NULL if it lacked none. */
	bool *filled[MAX_VALUES];
	/* profile_finish() derives these, the first two for each point. */
	double *mean_logs[MAX_VALUES];
	enum support *support[MAX_VALUES];
	double fmax_step; /* of the tester, as a logarithm */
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

/* Call once the logarithms are in. */
void profile_finish(struct profile *profile);
void profile_free(struct profile *profile);

static inline bool profile_was_read(const struct profile *profile, size_t value, size_t point,
				    size_t chip)
{
	return !profile->filled[value] || !profile->filled[value][point * profile->n_chips + chip];
}

/* Did enough chips have this reading for the point to count as measured? */
bool profile_has_point(const struct profile *profile, size_t value, size_t point);
/* Like grid_contains(), but false too in a corner of the grid that the lot left out. */
bool profile_covers(const struct profile *profile, size_t value, double voltage_v,
		    double temperature_c);

/* A finished copy of @whole with only the chips that @keep marks. */
void profile_select(struct profile *part, const struct profile *whole, const bool *keep);

/* Add @times the logarithm of @value, for each chip of the lot, to @sums. */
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

#endif
