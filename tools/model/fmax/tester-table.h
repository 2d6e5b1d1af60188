/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Make a chip's table from its rows in a tester's file. The rows become the estimator's evidence,
 * and where the tester measured Fmax, the measurement stands.
 */
#ifndef VFCAL_MODEL_FMAX_TESTER_TABLE_H
#define VFCAL_MODEL_FMAX_TESTER_TABLE_H

#include "base/readings.h"
#include "model/fmax/fmax-table.h"

#define TESTER_MAX_READINGS 100000

struct tester;

/* The profile must have Fmax. */
struct tester *tester_new(const struct profile *profile);
void tester_free(struct tester *tester);

/*
 * @rows have the profile's layout, and are sorted as readings_order() does. Readings past
 * TESTER_MAX_READINGS are left out. The table lasts until the next call.
 */
const struct fmax_table *tester_table(struct tester *tester, struct reading *const *rows, size_t n);

#endif
