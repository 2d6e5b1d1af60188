/* SPDX-License-Identifier: GPL-2.0-only */
/* What a suite's paths can tell apart without any model of variation: the null space of A. */
#ifndef VFCAL_DESIGN_INFER_NULL_SPACE_H
#define VFCAL_DESIGN_INFER_NULL_SPACE_H

#include "vfcal-design/infer/suite.h"

/* A gate's group: these two, or a number from 1 that it shares with those it is confused with. */
#define GROUP_RESOLVED 0
#define GROUP_UNMEASURED (-1)

/* Up to this many gates, all singular values are found; past it, the leading ones. */
#define RANK_MAX_DENSE 5000
#define RANK_LEADING 200

struct rank {
	size_t rank, n_groups, n_values;
	long *groups;
	double *values_ps_per_um; /* singular values, falling */
};

void rank_find(struct rank *rank, const struct suite *suite);
void rank_free(struct rank *rank);

#endif
