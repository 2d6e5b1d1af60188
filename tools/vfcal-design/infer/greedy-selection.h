/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This chooses greedily the paths whose measurement most reduces the sum of the gates' posterior
 * variances, which is the criterion of A-optimal design.
 */
#ifndef VFCAL_DESIGN_INFER_GREEDY_SELECTION_H
#define VFCAL_DESIGN_INFER_GREEDY_SELECTION_H

#include "vfcal-design/infer/variation-model.h"

struct greedy_options {
	struct variation_model model; /* what dies are expected to be like */
	double noise_share; /* of a path's rms deviation from nominal */
	size_t budget;
	void (*progress)(const char *what, size_t done, size_t total); /* or NULL */
};

/* Fill @order with paths of @pool, the most informative first, and return how many. */
size_t greedy_choose_paths(const struct suite *pool, const struct greedy_options *how,
			   size_t *order);

/* The rms error that measuring all of @suite is expected to leave, over the rms variation. */
double greedy_expected_error(const struct suite *suite, const struct greedy_options *how);

#endif
