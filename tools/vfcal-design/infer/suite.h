/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A suite of paths over placed gates. A path's delay is its nominal delay plus, for each stage,
 * the gate's variation times its rate at that edge: the matrix A, with a row for each path.
 */
#ifndef VFCAL_DESIGN_INFER_SUITE_H
#define VFCAL_DESIGN_INFER_SUITE_H

#include <stdbool.h>
#include <stddef.h>

struct site {
	char *name;
	double x_um, y_um;
	double rise_ps_per_um, fall_ps_per_um;
};

struct hop {
	unsigned int gate;
	bool rises; /* at the gate's output */
};

struct route {
	char *name;
	double nominal_ps;
	size_t n;
	struct hop *hops;
};

struct suite {
	size_t n_gates, n_paths;
	struct site *gates;
	struct route *paths;
};

struct extent {
	double x_um, y_um, width_um, height_um;
};

static inline double suite_rate(const struct suite *suite, struct hop hop)
{
	const struct site *site = &suite->gates[hop.gate];

	return hop.rises ? site->rise_ps_per_um : site->fall_ps_per_um;
}

/* These copy their argument, with all that it points to. */
void suite_add_gate(struct suite *suite, const struct site *site);
void suite_add_path(struct suite *suite, const struct route *route);
void suite_free(struct suite *suite);

/* The box around the gates. */
struct extent suite_extent(const struct suite *suite);

/* How much slower than nominal @route is, on a die with @variation_um. */
double suite_excess_ps(const struct suite *suite, const struct route *route,
		       const double *variation_um);

/* @path_ps = A @variation_um, and @gate_sum = A' @path_ps. Paths that are not @used count as 0. */
void suite_apply(const struct suite *suite, const bool *used, const double *variation_um,
		 double *path_ps);
void suite_gather(const struct suite *suite, const bool *used, const double *path_ps,
		  double *gate_sum);

/* The rms of that excess over all paths. */
double suite_rms_ps(const struct suite *suite, const double *variation_um);

/* A @used that has every path, for the caller to free. */
bool *suite_all(const struct suite *suite);
size_t suite_count(const struct suite *suite, const bool *used);

/* The deviation of a die's paths from nominal, whatever a few wild readings say. */
double suite_deviation_ps(const struct suite *suite, const bool *used, const double *excess_ps);
/* Roughly the variation of the gates that explains such a deviation. */
double suite_typical_um(const struct suite *suite, double deviation_ps);

#endif
