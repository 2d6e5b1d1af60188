/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The null space of the path matrix A shows which gates the paths cannot tell apart without a
 * model of variation. This finds it, with the rank and the singular values of A.
 */
#ifndef VFCAL_DESIGN_INFER_NULL_SPACE_H
#define VFCAL_DESIGN_INFER_NULL_SPACE_H

#include "vfcal-design/infer/suite.h"

/* A gate's group: these two, or a number from 1 that it shares with those it is confused with. */
#define GROUP_RESOLVED 0
#define GROUP_UNMEASURED (-1)

/* Up to this many gates, all singular values are found; past it, the leading ones. */
#define RANK_MAX_DENSE 5000
#define RANK_LEADING 200

struct null_space {
	size_t rank, n_groups, n_values;
	long *groups;
	double *values_ps_per_um; /* singular values, falling */
};

void null_space_find(struct null_space *rank, const struct suite *suite);
void null_space_free(struct null_space *rank);

#endif
