/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The tester's estimator turns one chip's readings into its table of Fmax and safe frequency. It
 * trains a regression on the lot for exactly the readings that the chip has, and keeps that for the
 * next chip with the same ones.
 */
#ifndef VFCAL_MODEL_FMAX_ESTIMATOR_H
#define VFCAL_MODEL_FMAX_ESTIMATOR_H

#include "base/readings.h"
#include "model/fmax/fmax-table.h"

#define ESTIMATOR_MAX_READINGS 100000

struct estimator;

/* The profile must have Fmax. */
struct estimator *estimator_new(const struct profile *profile);
void estimator_free(struct estimator *estimator);

/*
 * @rows have the profile's layout, and are sorted as readings_order() does. Readings past
 * ESTIMATOR_MAX_READINGS are left out. The table lasts until the next call.
 */
const struct fmax_table *estimator_run(struct estimator *estimator, struct reading *const *rows,
				       size_t n);

#endif
