/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A lot is its real chips' readings, on one grid. It exists only while a profile is made and
 * checked, and no file holds it.
 */
#ifndef VFCAL_MODEL_PROFILE_LOT_H
#define VFCAL_MODEL_PROFILE_LOT_H

#include "model/profile/profile.h"

#define LOT_MAX_CELLS 20000000

/* What is known of an Fmax that was not read, as logarithms. 0 is no bound. */
struct fmax_bounds {
	float above, below;
};

struct lot {
	struct profile chips; /* the real ones, in place of stand-ins */
	char **names;
	/* Laid out as the logarithms are: the readings that the lot lacked, and their bounds. */
	bool *filled[MAX_VALUES];
	struct fmax_bounds *bounds;
	size_t n_repeats; /* chips that were left out as copies of others */
	size_t n_too_slow; /* holes in Fmax that fall on a point's slowest chips */
	bool moved; /* readings were moved to the grid from their measured conditions */
};

static inline bool lot_was_read(const struct lot *lot, size_t value, size_t point, size_t chip)
{
	return !lot->filled[value][point * lot->chips.n_chips + chip];
}

/* Make room for @value, with every reading missing. The grid and the count of chips must be set. */
void lot_add_value(struct lot *lot, size_t value);
void lot_drop_value(struct lot *lot, size_t value);
/* Leave only the chips that @keep marks. */
void lot_keep(struct lot *lot, const bool *keep);
void lot_free(struct lot *lot);

#endif
