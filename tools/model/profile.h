/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a lot teaches: each of its chips' readings, complete, on one grid. Estimators regress on
 * these for whichever readings the chip at hand has, so one profile serves tester and board.
 */
#ifndef VFCAL_MODEL_PROFILE_H
#define VFCAL_MODEL_PROFILE_H

#include "base/layout.h"
#include "model/grid.h"

#define PROFILE_MIN_CHIPS 5
#define PROFILE_MAX_CELLS 20000000

struct profile {
	struct layout layout;
	struct grid grid;
	double nominal_v, nominal_c;
	size_t n_chips;
	char **chips;
	/* Natural logarithms, as [point][chip]; NULL for a value that the lot lacks. */
	double *logs[MAX_VALUES];
	double *mean_logs[MAX_VALUES];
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

/* Add @times the logarithm of @value, for each chip of the lot, to @sums. */
void profile_add(const struct profile *profile, size_t value, const struct stencil *at,
		 double times, double *sums);
double profile_mean(const struct profile *profile, size_t value, const struct stencil *at);

/* The stencils on either side of a point, from which slopes come. */
struct cross {
	struct stencil at, lower, higher, colder, hotter;
};

void profile_cross(const struct profile *profile, double voltage_v, double temperature_c,
		   struct cross *cross);
struct slope profile_slope(const struct profile *profile, size_t value, const struct cross *cross);

#endif
