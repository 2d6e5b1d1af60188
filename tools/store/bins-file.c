// SPDX-License-Identifier: GPL-2.0-only
#include "store/bins-file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/util.h"
#include "io/csv-reader.h"

static size_t find_bin(struct bins *bins, const char *name)
{
	for (size_t i = 0; i < bins->n; i++)
		if (!strcmp(bins->names[i], name))
			return i;
	bins->names = xgrow(bins->names, bins->n, sizeof(char *));
	bins->names[bins->n] = xstrdup(name);
	return bins->n++;
}

static int add_demand(struct bins *bins, struct sheet *sheet, struct diag *diag)
{
	int column = sheet_find(sheet, "bin");
	const char *name = sheet_text(sheet, column);
	struct demand *demand;

	if (!*name || !strcasecmp(name, BIN_REJECT))
		return sheet_fail(sheet, column, diag, "a bin needs a name other than " BIN_REJECT);
	/* As two bins, each would ask for only some of the rows. */
	for (size_t i = 0; i < bins->n; i++)
		if (!strcasecmp(bins->names[i], name) && strcmp(bins->names[i], name) != 0)
			return sheet_fail(sheet, column, diag,
					  "is '%.40s' the bin '%.40s'? Spell them alike, or apart",
					  name, bins->names[i]);
	if (bins->n_demands == BINS_MAX_ROWS)
		return sheet_fail(sheet, -1, diag, "more than %d rows", BINS_MAX_ROWS);
	bins->demands = xgrow(bins->demands, bins->n_demands, sizeof(*demand));
	demand = &bins->demands[bins->n_demands++];
	*demand = (struct demand){ find_bin(bins, name), sheet_line(sheet) };
	return sheet_required(sheet, sheet_find(sheet, "voltage_v"), &demand->voltage_v, diag) ?:
		       sheet_required(sheet, sheet_find(sheet, "frequency_mhz"),
				      &demand->frequency_mhz, diag);
}

int bins_load(struct bins *bins, const char *path, struct diag *diag)
{
	static const char *const required[] = { "bin", "voltage_v", "frequency_mhz", NULL };
	struct sheet *sheet;
	int err;

	*bins = (struct bins){};
	err = sheet_open(&sheet, path, required, diag);
	while (!err && (err = sheet_next(sheet, diag)) > 0)
		err = add_demand(bins, sheet, diag);
	if (!err && !bins->n)
		err = sheet_fail(sheet, -1, diag, "no rows below the header");
	sheet_close(sheet);
	if (err)
		bins_free(bins);
	return err;
}

void bins_free(struct bins *bins)
{
	for (size_t i = 0; i < bins->n; i++)
		free(bins->names[i]);
	free(bins->names);
	free(bins->demands);
	*bins = (struct bins){};
}
