// SPDX-License-Identifier: GPL-2.0-only
/* These functions tell what the links of a timing graph stand for in the netlist. */
#include "vfcal-design/timing/graph.h"

struct cube graph_constants(const struct graph *graph, uint32_t gate)
{
	const struct cell *cell = netlist_cell(graph->netlist, gate);
	const uint32_t *nets = graph->netlist->gates[gate].nets;
	struct cube known = graph->cases ? graph->cases[gate] : (struct cube){};

	for (size_t pin = 0; pin < cell->n_inputs && !cell->opaque; pin++) {
		if (nets[pin] == NONE || graph->level[nets[pin]] < 0 || known.care >> pin & 1)
			continue;
		known.care |= 1U << pin;
		known.value |= (uint32_t)graph->level[nets[pin]] << pin;
	}
	return known;
}

bool graph_arc_serves(const struct arc *arc, const struct timing_link *link, struct cube constants)
{
	if (constants.care && arc->when && !logic_can_be(arc->when, true, constants))
		return false;
	if (link->to != NODE_END && link->from != NODE_START)
		return arc->kind == ARC_LOGIC && arc->from == link->pin &&
		       arc_joins(arc, node_edge(link->from), node_edge(link->to));
	if (2 * arc->from + arc->falling_clock != link->clock)
		return false;
	if (link->to == NODE_END)
		return arc->kind == ARC_SETUP && arc->delay_ps[node_edge(link->from)];
	return arc->kind == ARC_CLOCK && arc->delay_ps[node_edge(link->to)];
}

uint32_t graph_output_pin(const struct graph *graph, const struct timing_link *link)
{
	const struct terminal *driver = graph->netlist->nets[node_net(link->to)].drivers;

	while (driver->gate != link->gate)
		driver++;
	return driver->pin;
}

const struct logic *graph_link_logic(const struct graph *graph, const struct timing_link *link)
{
	const struct netlist *netlist = graph->netlist;

	if (link->to == NODE_END)
		return netlist_cell(netlist, link->gate)->next_state;
	if (netlist->nets[node_net(link->to)].kind != NET_LOGIC)
		return NULL;
	return netlist_function(netlist, node_net(link->to));
}
