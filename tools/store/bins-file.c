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

static int add_requirement(void *context, struct csv_reader *csv, const int *columns,
			   struct message *msg)
{
	struct bins *bins = context;
	int column = columns[0];
	const char *name = csv_text(csv, column);
	struct bin_requirement *requirement;

	if (!*name || !strcasecmp(name, BIN_REJECT))
		return csv_fail(csv, column, msg, "a bin needs a name other than " BIN_REJECT);
	/* As two bins, each would ask for only some of the rows. */
	for (size_t i = 0; i < bins->n; i++)
		if (!strcasecmp(bins->names[i], name) && strcmp(bins->names[i], name) != 0)
			return csv_fail(csv, column, msg,
					"is '%.40s' the bin '%.40s'? Spell them alike, or apart",
					name, bins->names[i]);
	if (bins->n_requirements == BINS_MAX_ROWS)
		return csv_fail(csv, -1, msg, "more than %d rows", BINS_MAX_ROWS);
	bins->requirements = xgrow(bins->requirements, bins->n_requirements, sizeof(*requirement));
	requirement = &bins->requirements[bins->n_requirements++];
	*requirement = (struct bin_requirement){ find_bin(bins, name), csv_line(csv) };
	return csv_required(csv, columns[1], &requirement->voltage_v, msg) ?:
		       csv_required(csv, columns[2], &requirement->frequency_mhz, msg);
}

int bins_load(struct bins *bins, const char *path, struct message *msg)
{
	static const char *const required[] = { "bin", "voltage_v", "frequency_mhz", NULL };
	int err;

	*bins = (struct bins){};
	err = csv_read(path, required, add_requirement, bins, msg);
	if (err)
		bins_free(bins);
	return err;
}

void bins_free(struct bins *bins)
{
	for (size_t i = 0; i < bins->n; i++)
		free(bins->names[i]);
	free(bins->names);
	free(bins->requirements);
	*bins = (struct bins){};
}
