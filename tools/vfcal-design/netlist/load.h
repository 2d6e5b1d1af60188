/* SPDX-License-Identifier: GPL-2.0-only */
/* A netlist from a file in any of the forms that we read. */
#ifndef VFCAL_DESIGN_NETLIST_LOAD_H
#define VFCAL_DESIGN_NETLIST_LOAD_H

#include "vfcal-design/netlist/netlist.h"

/*
 * Logic that is not yet in cells is mapped for corner @corner. @top may be NULL.
 * On failure there is nothing to free.
 */
int netlist_load(struct netlist *netlist, const char *path, const char *top,
		 const struct library *library, size_t corner, struct diag *diag);

#endif
