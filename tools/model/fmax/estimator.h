/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * From a chip's readings to its table. A fit is made for the very readings that the chip has, and
 * is kept for the next chip with the same ones.
 */
#ifndef VFCAL_MODEL_FMAX_ESTIMATOR_H
#define VFCAL_MODEL_FMAX_ESTIMATOR_H

#include "io/readings-file.h"
#include "model/fmax/fmax-table.h"

#define TABULATOR_MAX_CLUES 100000

struct tabulator;

/* The profile must have Fmax. */
struct tabulator *tabulator_new(const struct profile *profile);
void tabulator_free(struct tabulator *tabulator);

/*
 * @rows have the profile's layout, and are sorted as readings_order() does. Readings past
 * TABULATOR_MAX_CLUES are left out. The table lasts until the next call.
 */
const struct fmax_table *tabulator_run(struct tabulator *tabulator, struct reading *const *rows,
				       size_t n);

#endif
