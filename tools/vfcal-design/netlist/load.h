/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This loads a netlist from Verilog, .bench or BLIF, and maps it to the library's cells if it is
 * not in them already.
 */
#ifndef VFCAL_DESIGN_NETLIST_LOAD_H
#define VFCAL_DESIGN_NETLIST_LOAD_H

#include "vfcal-design/netlist/netlist.h"
#include "vfcal-design/netlist/sources.h"

/* Logic that is not yet in cells is mapped for corner @corner. On failure there is nothing to free.
 */
int netlist_load(struct netlist *netlist, const struct netlist_sources *sources,
		 const struct library *library, size_t corner, struct message *msg);

#endif
