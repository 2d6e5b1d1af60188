/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Read logs, one chip at a time. Rows with the same chip belong together, whichever file they are
 * in. Only the rows of chips that a later file continues are held.
 */
#ifndef VFCAL_VFCAL_AGING_LOGS_H
#define VFCAL_VFCAL_AGING_LOGS_H

#include "cli/options.h"
#include "io/chip-reader.h"

/* Each row has so many numbers after its values: its powered time, by each name for that. */
#define LOG_EXTRAS 2

struct chip_log {
	const char *name;
	const char *file; /* the last that has it */
	struct layout layout;
	double unit_s; /* of its times; 0 for dates */
	size_t powered; /* as in struct aging_log */
	size_t n;
	struct reading **rows; /* in the files' order, without those that two files share */
};

/*
 * Open the operands as one log. With no @layout, it has its own. @n_results numbers follow each
 * row's extras.
 */
int log_open(struct chip_reader **chips, const struct cli *cli, const struct layout *layout,
	     size_t n_results, struct message *msg);
struct chip_log log_of_chip(const struct chip_reader_info *info, const struct chip_rows *chip);

typedef int chip_log_fn(void *context, const struct chip_log *log, struct message *msg);

/* Call @take for each chip of the operands. */
int logs_read(const struct cli *cli, const struct layout *layout, chip_log_fn *take, void *context,
	      struct message *msg);
/* The same, in silence, for logs that will be read again. */
int logs_preview(const struct cli *cli, const struct layout *layout, chip_log_fn *take,
		 void *context, struct message *msg);

#endif
