// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/verilog-wires.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

static void add_bit(struct wires *wires, uint32_t wire, uint32_t net)
{
	wires->bits = xgrow(wires->bits, wires->n_bits, sizeof(*wires->bits));
	wires->bits[wires->n_bits] = (struct wire_bit){ wires->n_bits, wire, net };
	wires->n_bits++;
}

void wires_init(struct wires *wires)
{
	*wires = (struct wires){};
	add_bit(wires, NONE, NET_0);
	add_bit(wires, NONE, NET_1);
}

void wires_free(struct wires *wires)
{
	free(wires->list);
	free(wires->bits);
	name_map_free(&wires->names);
	pool_free(&wires->pool);
}

size_t wire_width(const struct wire *wire)
{
	return abs(wire->left - wire->right) + 1;
}

struct wire *wires_find(const struct wires *wires, const char *name)
{
	uint32_t i = name_map_find(&wires->names, name);

	return i == NONE ? NULL : &wires->list[i];
}

struct wire *wires_add(struct wires *wires, struct wire wire)
{
	wire.name = pool_strdup(&wires->pool, wire.name);
	wire.first = wires->n_bits;
	for (size_t i = 0; i < wire_width(&wire); i++)
		add_bit(wires, wires->n, NONE);
	name_map_add(&wires->names, wire.name, wires->n);
	wires->list = xgrow(wires->list, wires->n, sizeof(wire));
	wires->list[wires->n] = wire;
	return &wires->list[wires->n++];
}

static uint32_t root_of(struct wires *wires, uint32_t bit)
{
	struct wire_bit *bits = wires->bits;

	while (bits[bit].parent != bit) {
		bits[bit].parent = bits[bits[bit].parent].parent;
		bit = bits[bit].parent;
	}
	return bit;
}

/* A net is named after its best bit: a constant, a port, or a name that a person chose. */
static int rank_of(const struct wires *wires, uint32_t bit)
{
	const struct wire *wire;

	if (bit <= NET_1)
		return 4;
	wire = &wires->list[wires->bits[bit].wire];
	if (wire->direction != INTERNAL)
		return wire->direction == OUTPUT ? 2 : 3;
	return wire->name[0] != '_';
}

bool wires_join(struct wires *wires, uint32_t a, uint32_t b)
{
	a = root_of(wires, a);
	b = root_of(wires, b);
	if (a <= NET_1 && b <= NET_1)
		return a == b;
	if (rank_of(wires, a) > rank_of(wires, b))
		wires->bits[b].parent = a;
	else
		wires->bits[a].parent = b;
	return true;
}

static int index_of(const struct wire *wire, uint32_t bit)
{
	int offset = (int)(bit - wire->first);

	return wire->left > wire->right ? wire->left - offset : wire->left + offset;
}

static const char *name_of(struct wires *wires, const struct wire *wire, uint32_t bit)
{
	return wire->bus ? pool_printf(&wires->pool, "%s[%d]", wire->name, index_of(wire, bit)) :
			   wire->name;
}

uint32_t wires_net(struct wires *wires, struct netlist *netlist, uint32_t bit)
{
	uint32_t root = root_of(wires, bit);

	if (wires->bits[root].net == NONE) {
		const struct wire *wire = &wires->list[wires->bits[root].wire];

		wires->bits[root].net = netlist_add_net(netlist, name_of(wires, wire, root),
							wire->line);
	}
	return wires->bits[root].net;
}

uint32_t wires_supply_net(struct wires *wires, struct netlist *netlist, uint32_t bit)
{
	const struct wire *wire = bit > NET_1 ? &wires->list[wires->bits[bit].wire] : NULL;

	if (!wire || wire->is_port || !(wire->supply[0] || wire->supply[1]))
		return wires_net(wires, netlist, bit);
	if (wires->bits[bit].net == NONE) {
		uint32_t net = netlist_add_net(netlist, name_of(wires, wire, bit), wire->line);

		memcpy(netlist->nets[net].supply, wire->supply, sizeof(wire->supply));
		wires->bits[bit].net = net;
	}
	return wires->bits[bit].net;
}

void wires_add_aliases(struct wires *wires, struct netlist *netlist)
{
	for (uint32_t bit = NET_1 + 1; bit < wires->n_bits; bit++) {
		const struct wire *wire = &wires->list[wires->bits[bit].wire];
		uint32_t root = root_of(wires, bit), net = wires->bits[root].net;

		if (wire->is_port || net == NONE || net <= NET_1 || (root == bit && !wire->bus))
			continue;
		netlist->aliases = xgrow(netlist->aliases, netlist->n_aliases,
					 sizeof(struct alias));
		netlist->aliases[netlist->n_aliases++] =
			(struct alias){ pool_strdup(&netlist->pool, wire->name),
					wire->bus,
					wire->left,
					wire->right,
					index_of(wire, bit),
					net };
	}
}

void wires_add_port(struct wires *wires, struct netlist *netlist, const struct wire *wire)
{
	for (uint32_t bit = wire->first; bit < wire->first + wire_width(wire); bit++) {
		struct port port = {
			.name = name_of(wires, wire, bit),
			.bus = wire->bus ? wire->name : NULL,
			.index = index_of(wire, bit),
			.output = wire->direction == OUTPUT,
			.net = wires_net(wires, netlist, bit),
			.inout = wire->direction == INOUT,
		};

		netlist_add_port(netlist, port);
	}
}
