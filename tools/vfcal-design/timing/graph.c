// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/graph.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

struct cube graph_constants(const struct graph *graph, uint32_t gate)
{
	const uint32_t *nets = graph->netlist->gates[gate].nets;
	struct cube known = {};

	for (size_t pin = 0; pin < netlist_cell(graph->netlist, gate)->n_inputs; pin++) {
		known.care |= (uint32_t)(graph->level[nets[pin]] >= 0) << pin;
		known.value |= (uint32_t)(graph->level[nets[pin]] > 0) << pin;
	}
	return known;
}

bool graph_arc_serves(const struct arc *arc, const struct timing_link *link, struct cube constants)
{
	if (constants.care && arc->when && !logic_can_be(arc->when, true, constants))
		return false;
	if (link->to == NODE_END)
		return arc->kind == ARC_SETUP && arc->delay_ps[node_edge(link->from)];
	if (link->from == NODE_START)
		return arc->kind == ARC_CLOCK && arc->delay_ps[node_edge(link->to)];
	return arc->kind == ARC_LOGIC && arc->from == link->pin &&
	       arc_joins(arc, node_edge(link->from), node_edge(link->to));
}

static bool is_served(const struct pin *pin, const struct timing_link *link, struct cube constants)
{
	for (size_t i = 0; i < pin->n_arcs; i++)
		if (graph_arc_serves(&pin->arcs[i], link, constants))
			return true;
	return false;
}

static void add_link(struct graph *graph, struct timing_link link)
{
	if (link.from != NODE_START && !graph->into[link.from].n)
		return;
	if (!graph->into[link.to].n++)
		graph->into[link.to].first = graph->n_links;
	graph->links = xgrow(graph->links, graph->n_links, sizeof(link));
	graph->links[graph->n_links++] = link;
}

static void add_launch(struct graph *graph, uint32_t node)
{
	const struct netlist *netlist = graph->netlist;
	const struct net *net = &netlist->nets[node_net(node)];
	struct timing_link link = { NODE_START, node, net->driver.gate, NONE };

	if (net->kind == NET_INPUT)
		add_link(graph, (struct timing_link){ NODE_START, node, NONE,
						      netlist->inputs[net->source] });
	else if (net->kind == NET_STATE &&
		 is_served(&netlist_cell(netlist, link.gate)->pins[net->driver.pin], &link,
			   (struct cube){}))
		add_link(graph, link);
}

static void add_logic(struct graph *graph, uint32_t node, struct cube constants)
{
	const struct netlist *netlist = graph->netlist;
	struct terminal driver = netlist->nets[node_net(node)].driver;
	const struct cell *cell = netlist_cell(netlist, driver.gate);
	const struct pin *output = &cell->pins[driver.pin];

	for (uint32_t i = 0; i < 2 * cell->n_inputs; i++) {
		uint32_t pin = i / 2, net = netlist->gates[driver.gate].nets[pin];
		struct timing_link link = { node_of(net, i % 2), node, driver.gate, pin };
		bool inverted = node_edge(link.from) != node_edge(node);

		if (graph->level[net] < 0 && is_served(output, &link, constants) &&
		    (!constants.care ||
		     logic_can_follow(output->function, pin, inverted, constants)))
			add_link(graph, link);
	}
}

static void add_net(struct graph *graph, uint32_t net)
{
	struct cube constants = graph_constants(graph, graph->netlist->nets[net].driver.gate);
	const struct logic *function = netlist_function(graph->netlist, net);

	for (int value = 0; value < 2; value++)
		if (!logic_can_be(function, !value, constants))
			graph->level[net] = (signed char)value;
	if (graph->level[net] >= 0)
		return;
	add_logic(graph, node_of(net, RISE), constants);
	add_logic(graph, node_of(net, FALL), constants);
}

static void add_captures(struct graph *graph, uint32_t flop)
{
	const struct cell *cell = netlist_cell(graph->netlist, flop);
	struct cube constants = graph_constants(graph, flop);

	for (uint32_t i = 0; i < 2 * cell->n_inputs; i++) {
		uint32_t pin = i / 2, net = graph->netlist->gates[flop].nets[pin];
		struct timing_link link = { node_of(net, i % 2), NODE_END, flop, pin };

		if (graph->level[net] < 0 && is_served(&cell->pins[pin], &link, constants))
			add_link(graph, link);
	}
}

void graph_build(struct graph *graph, const struct netlist *netlist)
{
	*graph = (struct graph){ netlist, 2 * netlist->n_nets };
	graph->into = xcalloc(graph->n_nodes, sizeof(*graph->into));
	graph->level = memset(xcalloc(netlist->n_nets, 1), -1, netlist->n_nets);
	graph->level[NET_0] = 0;
	graph->level[NET_1] = 1;

	for (uint32_t node = 0; node < graph->n_nodes; node++)
		add_launch(graph, node);
	for (size_t i = 0; i < netlist->n_order; i++)
		add_net(graph, netlist->order[i]);
	for (size_t i = 0; i < netlist->n_flops; i++)
		add_captures(graph, netlist->flops[i]);
	for (uint32_t i = 0; i < 2 * netlist->n_ports; i++) {
		const struct port *port = &netlist->ports[i / 2];

		if (port->output && graph->level[port->net] < 0)
			add_link(graph, (struct timing_link){ node_of(port->net, i % 2), NODE_END,
							      NONE, i / 2 });
	}
}

void graph_free(struct graph *graph)
{
	free(graph->links);
	free(graph->into);
	free(graph->level);
	*graph = (struct graph){};
}
