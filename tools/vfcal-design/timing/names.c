// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/names.h"

#include <string.h>

static void add_once(struct name_map *names, const char *name, uint32_t number)
{
	if (name_map_find(names, name) == NONE)
		name_map_add(names, name, number);
}

void name_finder_init(struct name_finder *finder, const struct netlist *netlist)
{
	*finder = (struct name_finder){ netlist };
	for (size_t i = 0; i < netlist->n_ports; i++) {
		add_once(&finder->ports, netlist->ports[i].name, i);
		add_once(&finder->other_nets, netlist->ports[i].name, netlist->ports[i].net);
	}
	for (size_t i = 0; i < netlist->n_aliases; i++) {
		const struct alias *a = &netlist->aliases[i];

		add_once(&finder->other_nets,
			 a->bus ? pool_printf(&finder->pool, "%s[%d]", a->name, a->index) : a->name,
			 a->net);
	}
	for (const struct box *box = netlist->boxes; box < netlist->boxes + netlist->n_boxes; box++)
		for (size_t i = 0; box->black && i < box->n_connections; i++)
			add_once(&finder->other_nets,
				 pool_printf(&finder->pool, "%s/%s", box->name,
					     box->connections[i].pin),
				 box->connections[i].nets[0]);
}

void name_finder_free(struct name_finder *finder)
{
	name_map_free(&finder->ports);
	name_map_free(&finder->other_nets);
	pool_free(&finder->pool);
}

char *name_unescape(char *name)
{
	char *out = name;

	for (const char *in = name; *in; in++) {
		in += in[0] == '\\' && in[1];
		*out++ = *in;
	}
	*out = '\0';
	return name;
}

uint32_t name_find_gate(const struct name_finder *finder, const char *name)
{
	return name_map_find(&finder->netlist->gate_names, name);
}

uint32_t name_find_net(const struct name_finder *finder, const char *name)
{
	uint32_t net = name_map_find(&finder->netlist->net_names, name);

	return net == NONE ? name_map_find(&finder->other_nets, name) : net;
}

uint32_t name_find_port(const struct name_finder *finder, const char *name)
{
	return name_map_find(&finder->ports, name);
}

uint32_t name_find_cell_pin(const struct cell *cell, const char *name, bool output)
{
	for (size_t i = cell->n_inputs; output && i < cell->n_pins; i++)
		if (!strcmp(cell->pins[i].name, name))
			return i;
	return cell_find(cell, name);
}

struct terminal name_find_pin(const struct name_finder *finder, char *name, bool output)
{
	char *divider = strrchr(name, '/');
	struct terminal at = { NONE, NONE };

	if (!divider)
		return at;
	*divider = '\0';
	at.gate = name_find_gate(finder, name);
	*divider = '/';
	if (at.gate != NONE)
		at.pin = name_find_cell_pin(netlist_cell(finder->netlist, at.gate), divider + 1,
					    output);
	return at;
}
