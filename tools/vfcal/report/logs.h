/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Read many logs, one chip at a time. Rows with the same chip belong together, whichever file they
 * are in. Only the rows of chips that a later file continues are held.
 */
#ifndef VFCAL_VFCAL_REPORT_LOGS_H
#define VFCAL_VFCAL_REPORT_LOGS_H

#include "base/readings.h"
#include "cli/options.h"

struct chip_log {
	const char *name;
	const char *file; /* the last that has it */
	struct layout layout;
	double unit_s; /* of its times; 0 for dates */
	size_t n;
	struct reading **rows; /* in order of time, without those that two files share */
};

/* Call @take for each chip of the operands. With no @layout, each file has its own. */
int logs_read(const struct cli *cli, const struct layout *layout,
	      void (*take)(void *context, const struct chip_log *log), void *context,
	      struct message *msg);

#endif
