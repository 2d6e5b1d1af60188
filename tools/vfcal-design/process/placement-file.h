/* SPDX-License-Identifier: GPL-2.0-only */
/* This reads a real placement from DEF, or from CSV with the columns gate, x_um and y_um. */
#ifndef VFCAL_DESIGN_PROCESS_PLACEMENT_FILE_H
#define VFCAL_DESIGN_PROCESS_PLACEMENT_FILE_H

#include "vfcal-design/process/placement.h"

/*
 * Every gate needs a place; what the netlist lacks, such as fillers, is passed over. The die's
 * corner is (0, 0), or moves there if a place is negative. A NULL @path gives the built-in
 * placement. On failure there is nothing to free.
 */
int placement_load(struct placement *placement, const struct netlist *netlist, const char *path,
		   struct message *msg);

#endif
