/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The Verilog reader keeps a module's wires bit by bit. Assignments join the bits into nets, by
 * union-find.
 */
#ifndef VFCAL_DESIGN_NETLIST_VERILOG_WIRES_H
#define VFCAL_DESIGN_NETLIST_VERILOG_WIRES_H

#include "vfcal-design/netlist/netlist.h"

#define WIRES_MAX_WIDTH 65536
#define WIRES_MAX_BITS (1 << 24)

enum wire_direction { INTERNAL, INPUT, OUTPUT, INOUT };

struct wire {
	const char *name;
	unsigned int line;
	enum wire_direction direction;
	bool bus, is_port;
	bool supply[2]; /* declared as supply0 or supply1 */
	int left, right;
	uint32_t first; /* its leftmost bit */
};

/* Bits NET_0 and NET_1 are the constants. */
struct wires {
	size_t n, n_bits;
	struct wire *list;
	struct wire_bit {
		uint32_t parent, wire, net;
	} * bits;
	struct name_map names;
	struct pool pool;
};

void wires_init(struct wires *wires);
void wires_free(struct wires *wires);

size_t wire_width(const struct wire *wire);
/* These pointers last until the next wire is added. */
struct wire *wires_find(const struct wires *wires, const char *name);
struct wire *wires_add(struct wires *wires, struct wire wire);
/* False if that would join 0 to 1. */
bool wires_join(struct wires *wires, uint32_t a, uint32_t b);

/* After the last join: the net of @bit, which is added to @netlist when first asked for. */
uint32_t wires_net(struct wires *wires, struct netlist *netlist, uint32_t bit);
/* The same for a power pin, to which a supply is a net of its own and not a constant. */
uint32_t wires_supply_net(struct wires *wires, struct netlist *netlist, uint32_t bit);
void wires_add_port(struct wires *wires, struct netlist *netlist, const struct wire *wire);
/* After the last net has been asked for. */
void wires_add_aliases(struct wires *wires, struct netlist *netlist);

#endif
