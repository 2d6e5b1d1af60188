/* SPDX-License-Identifier: GPL-2.0-only */
/* These find the objects of a netlist by the names that OpenSTA and SDF files have for them. */
#ifndef VFCAL_DESIGN_TIMING_NAMES_H
#define VFCAL_DESIGN_TIMING_NAMES_H

#include "vfcal-design/netlist/netlist.h"

struct name_finder {
	const struct netlist *netlist;
	struct name_map ports, other_nets; /* the latter has aliases, and the pins of black boxes */
	struct pool pool;
};

void name_finder_init(struct name_finder *finder, const struct netlist *netlist);
void name_finder_free(struct name_finder *finder);

/* Drop the backslashes that escape characters of @name. Returns it. */
char *name_unescape(char *name);

/* These take names with no escapes, and give NONE if there is no such thing. */
uint32_t name_find_gate(const struct name_finder *finder, const char *name);
uint32_t name_find_net(const struct name_finder *finder, const char *name);
uint32_t name_find_port(const struct name_finder *finder, const char *name);
/* An inout pin has two numbers, and @output chooses between them. */
uint32_t name_find_cell_pin(const struct cell *cell, const char *name, bool output);
/* "GATE/PIN". The pin is NONE if either is missing. */
struct terminal name_find_pin(const struct name_finder *finder, char *name, bool output);

#endif
