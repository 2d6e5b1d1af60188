/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This learns the variation model, and each die's noise, from the measurements alone. It maximises
 * their marginal likelihood.
 */
#ifndef VFCAL_DESIGN_INFER_EMPIRICAL_BAYES_H
#define VFCAL_DESIGN_INFER_EMPIRICAL_BAYES_H

#include "vfcal-design/infer/die-batch.h"

struct learning_options {
	bool model; /* otherwise the batch's prior stands as it is */
	bool outliers; /* find them, and mark them unused */
	void (*progress)(const char *options, size_t done, size_t total); /* or NULL */
};

void batch_learn(struct die_batch *batch, const struct learning_options *options);

#endif
