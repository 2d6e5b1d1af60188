/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The estimator turns the evidence on one chip into its table of Fmax and safe frequency, on a
 * tester and on a board alike. It trains a regression on the lot for exactly the readings that the
 * chip has, and keeps that for the next time it meets the same ones.
 */
#ifndef VFCAL_MODEL_FMAX_ESTIMATOR_H
#define VFCAL_MODEL_FMAX_ESTIMATOR_H

#include "model/fmax/fmax-table.h"

struct estimator;

/* The profile must have Fmax. The last @n_kept fits are kept. */
struct estimator *estimator_new(const struct profile *profile, size_t n_kept);
void estimator_free(struct estimator *estimator);

/*
 * The guard falls short as rarely as a normal error exceeds @sigmas. The table is the caller's to
 * read and change until the next call.
 */
struct fmax_table *estimator_run(struct estimator *estimator, const struct evidence *evidence,
				 double sigmas);

/* The table's test of whether a chip matches the lot, at a small part of its cost. */
enum lot_match estimator_match(const struct profile *profile, const struct evidence *evidence);

#endif
