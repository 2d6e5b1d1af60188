// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/lot.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

void lot_add_value(struct lot *lot, size_t value)
{
	struct profile *chips = &lot->chips;
	size_t n_points = grid_size(&chips->grid), n_cells = n_points * chips->n_chips;

	chips->logs[value] = xcalloc(n_cells, sizeof(double));
	chips->support[value] = xcalloc(n_points, sizeof(enum support));
	lot->filled[value] = memset(xcalloc(n_cells, sizeof(bool)), true, n_cells);
	if (value != VALUE_FMAX)
		return;
	chips->fmax_doubt = xcalloc(n_points, sizeof(double));
	lot->bounds = xcalloc(n_cells, sizeof(*lot->bounds));
}

void lot_drop_value(struct lot *lot, size_t value)
{
	free(lot->chips.logs[value]);
	free(lot->chips.support[value]);
	free(lot->filled[value]);
	lot->chips.logs[value] = NULL;
	lot->chips.support[value] = NULL;
	lot->filled[value] = NULL;
}

static void keep_cells(const struct profile *chips, const bool *keep, void *cells, size_t size)
{
	size_t n_cells = grid_size(&chips->grid) * chips->n_chips, n = 0;

	for (size_t i = 0; cells && i < n_cells; i++)
		if (keep[i % chips->n_chips])
			memmove((char *)cells + size * n++, (char *)cells + size * i, size);
}

void lot_keep(struct lot *lot, const bool *keep)
{
	struct profile *chips = &lot->chips;
	size_t n = 0;

	for (size_t value = 0; value < MAX_VALUES; value++) {
		keep_cells(chips, keep, chips->logs[value], sizeof(double));
		keep_cells(chips, keep, lot->filled[value], sizeof(bool));
	}
	keep_cells(chips, keep, lot->bounds, sizeof(*lot->bounds));
	for (size_t chip = 0; chip < chips->n_chips; chip++) {
		if (keep[chip])
			lot->names[n++] = lot->names[chip];
		else
			free(lot->names[chip]);
	}
	chips->n_chips = n;
}

void lot_free(struct lot *lot)
{
	for (size_t value = 0; value < MAX_VALUES; value++)
		free(lot->filled[value]);
	for (size_t chip = 0; chip < lot->chips.n_chips; chip++)
		free(lot->names[chip]);
	free(lot->names);
	free(lot->bounds);
	profile_free(&lot->chips);
	*lot = (struct lot){};
}
