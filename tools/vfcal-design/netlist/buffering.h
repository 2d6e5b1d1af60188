/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * ABC buffers the nets that its own gates drive, and knows no limits. This puts a tree of buffers
 * on every net, a flip-flop's output above all, that still comes near the library's limits on load
 * and slew at any corner.
 */
#ifndef VFCAL_DESIGN_NETLIST_BUFFERING_H
#define VFCAL_DESIGN_NETLIST_BUFFERING_H

#include "vfcal-design/netlist/netlist.h"

/* @netlist is finished, before and after. The trees are sized for speed at @corner. */
int buffering_run(struct netlist *netlist, const struct corner *corner, struct message *msg);

#endif
