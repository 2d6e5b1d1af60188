/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The scan rules say whether the block can take a design over: it must be able to clock every
 * flip-flop, load it, keep it from being reset, and know what the logic then computes.
 */
#ifndef VFCAL_DESIGN_BLOCK_SCAN_RULES_H
#define VFCAL_DESIGN_BLOCK_SCAN_RULES_H

#include "vfcal-design/netlist/netlist.h"

/* How to shift through a flip-flop: it takes pin @data while the pins of @forced are as given. */
struct scan_access {
	unsigned int data;
	struct cube forced;
};

bool scan_access_find(struct scan_access *access, const struct cell *cell);

/* @clock is the input net that clocks every flip-flop, or NONE if there is no flip-flop. */
int scan_rules_check(const struct netlist *netlist, uint32_t *clock, struct message *msg);

#endif
