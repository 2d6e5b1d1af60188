/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This builds the complete netlist: the design, its rings, the decoder that selects a ring, and a
 * ripple counter. docs/rings.md lists the added ports.
 */
#ifndef VFCAL_DESIGN_INSERT_MONITOR_H
#define VFCAL_DESIGN_INSERT_MONITOR_H

#include "vfcal-design/insert/ring-mux.h"

#define MAX_COUNTER_BITS 24

/* Whether the design leaves the added names free, and the library has a flip-flop to count with. */
int monitor_check(const struct ring_selection *selection, struct message *msg);

/* @netlist has loops, so it stays unfinished. The caller frees it. */
void monitor_build(struct netlist *netlist, const struct ring_selection *selection,
		   const struct ring_muxes *muxes, size_t counter_bits);

#endif
