/* SPDX-License-Identifier: GPL-2.0-only */
/* insert prints each quantity before and after, with its overhead. */
#ifndef VFCAL_DESIGN_INSERT_COST_TABLE_H
#define VFCAL_DESIGN_INSERT_COST_TABLE_H

#include "cli/options.h"

struct table_writer *cost_table_open(const struct cli *cli);
/* @before is NAN for what the design did not have. */
void cost_table_add(struct table_writer *writer, const char *name, double before, double after);

#endif
