/* SPDX-License-Identifier: GPL-2.0-only */
/* Sort chips into V-F bins by their safe frequency. */
#ifndef VFCAL_MODEL_FMAX_BINS_H
#define VFCAL_MODEL_FMAX_BINS_H

#include "model/fmax/fmax-table.h"

#define BIN_REJECT "reject"

/* A chip of this bin runs this fast at this voltage, at every temperature of the lot. */
struct bin_requirement {
	size_t bin, line;
	double voltage_v, frequency_mhz;
};

struct bins {
	size_t n, n_requirements;
	char **names; /* best first */
	struct bin_requirement *requirements;
};

/*
 * The first bin whose requirements are all met, or @bins->n for a reject. @margin is the share by
 * which the chip beats that bin's hardest requirement; NAN for a reject.
 */
size_t bins_choose(const struct bins *bins, const struct fmax_table *table, double *margin);

/* Can any chip have a safe frequency at this requirement's voltage, at every temperature? */
bool bin_requirement_is_in_range(const struct bin_requirement *requirement,
				 const struct profile *profile);

#endif
