/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A suite is a set of paths over placed gates. A path's delay is its nominal delay plus, for each
 * stage, the gate's variation times its rate in ps per um at that edge. The rates form the path
 * matrix A, which has a row for each path and a column for each gate.
 */
#ifndef VFCAL_DESIGN_INFER_SUITE_H
#define VFCAL_DESIGN_INFER_SUITE_H

#include <stdbool.h>
#include <stddef.h>

struct suite_gate {
	char *name;
	double x_um, y_um;
	double rise_ps_per_um, fall_ps_per_um;
};

struct path_stage {
	unsigned int gate;
	bool rises; /* at the gate's output */
};

struct suite_path {
	char *name;
	double nominal_ps;
	size_t n;
	struct path_stage *stages;
};

struct suite {
	size_t n_gates, n_paths;
	struct suite_gate *gates;
	struct suite_path *paths;
};

struct bounding_box {
	double x_um, y_um, width_um, height_um;
};

static inline double suite_rate(const struct suite *suite, struct path_stage stage)
{
	const struct suite_gate *gate = &suite->gates[stage.gate];

	return stage.rises ? gate->rise_ps_per_um : gate->fall_ps_per_um;
}

/* These copy their argument, with all that it points to. */
void suite_add_gate(struct suite *suite, const struct suite_gate *gate);
void suite_add_path(struct suite *suite, const struct suite_path *path);
void suite_free(struct suite *suite);

/* The box around the gates. */
struct bounding_box suite_bounding_box(const struct suite *suite);

/* How much slower than nominal @path is, on a die with @variation_um. */
double suite_excess_ps(const struct suite *suite, const struct suite_path *path,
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

/* The deviation of a die's paths from nominal, robust to a few outliers. */
double suite_deviation_ps(const struct suite *suite, const bool *used, const double *excess_ps);
/* Roughly the variation of the gates that explains such a deviation. */
double suite_typical_um(const struct suite *suite, double deviation_ps);

#endif
