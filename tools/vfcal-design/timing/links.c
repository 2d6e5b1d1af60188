// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/links.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/netlist/topological-sort.h"

static void fix_cases(struct graph *graph)
{
	const struct constraints *constraints = graph->constraints;

	for (size_t i = 0; i < constraints->n_cases; i++) {
		uint64_t key = constraints->cases[i].key;
		uint32_t number = object_number(key), value = constraints->cases[i].value != 0;

		if (object_kind(key) == OBJECT_NET) {
			if (number > NET_1)
				graph->level[number] = (signed char)value;
		} else if (!netlist_cell(graph->netlist, number)->opaque) {
			graph->cases = graph->cases ?:
						      xcalloc(graph->netlist->n_gates,
							      sizeof(struct cube));
			graph->cases[number].care |= 1U << object_pin(key);
			graph->cases[number].value |= value << object_pin(key);
		}
	}
}

/* Whether this finds @net to be constant. */
static bool fix_level(struct graph *graph, uint32_t net)
{
	struct terminal driver = graph->netlist->nets[net].driver;
	const struct logic *function;
	struct cube constants;

	if (graph->level[net] >= 0 || driver.gate == NONE)
		return false;
	function = netlist_function(graph->netlist, net);
	constants = graph_constants(graph, driver.gate);
	for (int value = 0; function && value < 2; value++)
		if (!logic_can_be(function, !value, constants))
			graph->level[net] = (signed char)value;
	return graph->level[net] >= 0;
}

static void fix_levels(struct graph *graph)
{
	const struct netlist *netlist = graph->netlist;
	bool again;

	graph->level = memset(xcalloc(netlist->n_nets, 1), -1, netlist->n_nets);
	graph->level[NET_0] = 0;
	graph->level[NET_1] = 1;
	fix_cases(graph);
	/* A net where a loop was cut is not in the order, so it can call for another pass. */
	do {
		again = false;
		for (size_t i = 0; i < netlist->n_order; i++)
			fix_level(graph, netlist->order[i]);
		for (uint32_t net = 0; net < netlist->n_nets; net++)
			if (netlist->nets[net].kind == NET_OPAQUE)
				again |= fix_level(graph, net);
	} while (again);
}

static bool can_move(const struct graph *graph, uint32_t gate, uint32_t pin, struct cube constants)
{
	uint32_t net = graph->netlist->gates[gate].nets[pin];

	return net != NONE && graph->level[net] < 0 &&
	       !(pin < CELL_MAX_PINS && constants.care >> pin & 1);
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
	if (link.from != NODE_START &&
	    (!graph->into[link.from].n || node_net(link.from) == node_net(link.to)))
		return;
	if (!graph->into[link.to].n++)
		graph->into[link.to].first = graph->n_links;
	graph->links = xgrow(graph->links, graph->n_links, sizeof(link));
	graph->links[graph->n_links++] = link;
}

/* Add @link once for each clock pin and edge by which an arc of pin @at serves it. */
static void add_clocked(struct graph *graph, struct timing_link link, uint32_t at,
			struct cube constants)
{
	const struct pin *pin = &netlist_cell(graph->netlist, link.gate)->pins[at];
	size_t first = graph->n_links;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++) {
		size_t i = first;

		link.clock = 2 * arc->from + arc->falling_clock;
		while (i < graph->n_links && graph->links[i].clock != link.clock)
			i++;
		if (i == graph->n_links && graph_arc_serves(arc, &link, constants) &&
		    graph->netlist->gates[link.gate].nets[arc->from] != NONE &&
		    !constraints_disable(graph->constraints, link.gate, arc->from, at))
			add_link(graph, link);
	}
}

static void add_launches(struct graph *graph, uint32_t node)
{
	const struct netlist *netlist = graph->netlist;
	const struct net *net = &netlist->nets[node_net(node)];
	struct timing_link link = { NODE_START, node, NONE, NONE, NONE };

	if (graph->level[node_net(node)] >= 0)
		return;
	if (net->kind == NET_INPUT)
		link.pin = netlist->inputs[net->source];
	for (size_t i = 0; net->kind == NET_OPAQUE && net->n_outputs && i < netlist->n_ports; i++)
		if (netlist->ports[i].inout && netlist->ports[i].net == node_net(node))
			link.pin = i;
	/* What a black box drives is never timed, but a clock may be declared on it. */
	if (link.pin != NONE || (net->kind == NET_OPAQUE && !net->n_drivers))
		add_link(graph, link);
	for (size_t i = 0; i < net->n_drivers; i++)
		add_clocked(graph,
			    (struct timing_link){ NODE_START, node, net->drivers[i].gate, NONE },
			    net->drivers[i].pin, (struct cube){});
}

/* A latch whose enable is tied on is only a buffer. */
static bool is_always_open(const struct graph *graph, uint32_t gate)
{
	const struct cell *cell = gate == NONE ? NULL : netlist_cell(graph->netlist, gate);

	return cell && cell->latch &&
	       !logic_can_be(cell->clock, false, graph_constants(graph, gate));
}

/* Whether constants let an edge of pin @from through to @output, with or without inverting it. */
static bool can_pass(const struct graph *graph, struct terminal output, uint32_t from,
		     bool inverted, struct cube constants)
{
	const struct cell *cell = netlist_cell(graph->netlist, output.gate);

	if (!can_move(graph, output.gate, from, constants) ||
	    constraints_disable(graph->constraints, output.gate, from, output.pin))
		return false;
	if (cell->next_state)
		return is_always_open(graph, output.gate);
	return !constants.care ||
	       logic_can_follow(cell->pins[output.pin].function, from, inverted, constants);
}

/* Whether links other than launches may lead into a net that is not logic. */
static bool is_passed_through(const struct graph *graph, const struct net *net)
{
	return net->kind == NET_OPAQUE ||
	       (net->kind == NET_STATE && is_always_open(graph, net->driver.gate));
}

static void add_logic(struct graph *graph, uint32_t node, struct terminal driver)
{
	const struct netlist *netlist = graph->netlist;
	const struct cell *cell = netlist_cell(netlist, driver.gate);
	const struct pin *output = &cell->pins[driver.pin];
	struct cube constants = graph_constants(graph, driver.gate);

	for (uint32_t i = 0; i < 2 * cell->n_inputs; i++) {
		uint32_t pin = i / 2, net = netlist->gates[driver.gate].nets[pin];
		struct timing_link link = { node_of(net, i % 2), node, driver.gate, pin, NONE };
		bool inverted = node_edge(link.from) != node_edge(node);

		if (is_served(output, &link, constants) &&
		    can_pass(graph, driver, pin, inverted, constants))
			add_link(graph, link);
	}
}

static void add_net(struct graph *graph, uint32_t index)
{
	const struct net *net = &graph->netlist->nets[index];

	if (graph->level[index] >= 0)
		return;
	for (uint32_t node = node_of(index, RISE); node <= node_of(index, FALL); node++) {
		if (is_passed_through(graph, net))
			add_launches(graph, node);
		for (size_t i = 0; i < net->n_drivers; i++)
			add_logic(graph, node, net->drivers[i]);
	}
}

/* The net behind the @i-th arc into net @index, or NET_0 if that arc passes nothing on. */
static uint32_t arc_source(const void *context, uint32_t index, size_t i)
{
	const struct graph *graph = context;
	const struct net *net = &graph->netlist->nets[index];

	for (size_t k = 0; k < net->n_drivers && graph->level[index] < 0; k++) {
		struct terminal at = net->drivers[k];
		const struct cell *cell = netlist_cell(graph->netlist, at.gate);
		const struct pin *pin = &cell->pins[at.pin];
		struct cube constants;
		uint32_t from;

		if (i >= pin->n_arcs) {
			i -= pin->n_arcs;
			continue;
		}
		from = pin->arcs[i].from;
		constants = graph_constants(graph, at.gate);
		if (pin->arcs[i].kind != ARC_LOGIC ||
		    !(can_pass(graph, at, from, false, constants) ||
		      can_pass(graph, at, from, true, constants)))
			return NET_0;
		return graph->netlist->gates[at.gate].nets[from];
	}
	return NONE;
}

/*
 * The netlist's order knows nothing of paths through opaque nets, nor of constants that open a
 * loop. A loop that is still closed loses the link whose source is not yet in the graph.
 */
static void add_nets_by_arcs(struct graph *graph)
{
	size_t n = graph->netlist->n_nets;
	struct dependencies nets = { n, arc_source, graph, xcalloc(n, sizeof(bool)) };
	uint32_t *order = xcalloc(n, sizeof(*order));

	topological_sort(&nets, order);
	for (size_t i = 0; i < n; i++)
		add_net(graph, order[i]);
	free(order);
	free(nets.cut);
}

void links_add_drivers(struct graph *graph)
{
	const struct netlist *netlist = graph->netlist;
	bool beyond_order = false;

	graph->into = xcalloc(graph->n_nodes, sizeof(*graph->into));
	fix_levels(graph);
	for (uint32_t node = 0; node < graph->n_nodes; node++) {
		const struct net *net = &netlist->nets[node_net(node)];

		if (is_passed_through(graph, net))
			beyond_order = true;
		else if (net->kind == NET_INPUT || net->kind == NET_STATE)
			add_launches(graph, node);
	}
	if (beyond_order)
		add_nets_by_arcs(graph);
	for (size_t i = 0; i < netlist->n_order && !beyond_order; i++)
		add_net(graph, netlist->order[i]);
}

static void add_checks(struct graph *graph, uint32_t gate)
{
	const struct cell *cell = netlist_cell(graph->netlist, gate);

	for (uint32_t i = 0; i < 2 * cell->n_inputs; i++) {
		uint32_t pin = i / 2, node = node_of(graph->netlist->gates[gate].nets[pin], i % 2);
		struct cube constants;

		if (!cell->pins[pin].n_arcs)
			continue;
		constants = graph_constants(graph, gate);
		if (can_move(graph, gate, pin, constants))
			add_clocked(graph, (struct timing_link){ node, NODE_END, gate, pin }, pin,
				    constants);
	}
}

/* The level of @pin that alone forces @function to @value; or -1. */
static int forcing_level(const struct logic *function, uint32_t pin, bool value)
{
	for (uint32_t level = 0; level < 2; level++)
		if (!logic_can_be(function, !value, (struct cube){ 1U << pin, level << pin }))
			return (int)level;
	return -1;
}

/* An AND or OR on a clock gates it. The enable must settle before the clock leaves its rest. */
static void add_gating_check(struct graph *graph, const struct timing_link *through)
{
	const struct logic *function = graph_link_logic(graph, through);
	struct link_range into = graph->into[through->to];

	for (int value = 0; function && value < 2; value++) {
		int rest = forcing_level(function, through->pin, value);

		for (uint32_t i = into.first; rest >= 0 && i < into.first + into.n; i++) {
			struct timing_link enable = graph->links[i];

			if (graph->clocking.edges[enable.from] ||
			    forcing_level(function, enable.pin, value) < 0)
				continue;
			enable.to = NODE_END;
			enable.clock = 2 * through->pin + (rest ? FALL : RISE);
			add_link(graph, enable);
		}
	}
}

static void add_gating_checks(struct graph *graph)
{
	bool *clocks_something = xcalloc(graph->netlist->n_nets, sizeof(bool));

	for (size_t i = 0; i < graph->n_links; i++)
		if (graph->links[i].clock != NONE)
			clocks_something[node_net(graph_clock_node(graph, &graph->links[i]))] =
				true;
	for (size_t i = graph->n_links; i--;) {
		struct timing_link link = graph->links[i];

		if (link.from == NODE_START || link.to == NODE_END ||
		    !clocks_something[node_net(link.to)] || !graph->clocking.edges[link.from])
			continue;
		clocks_something[node_net(link.from)] = true;
		add_gating_check(graph, &link);
	}
	free(clocks_something);
}

void links_add_captures(struct graph *graph)
{
	const struct netlist *netlist = graph->netlist;

	for (uint32_t gate = 0; gate < netlist->n_gates; gate++)
		add_checks(graph, gate);
	add_gating_checks(graph);
	for (uint32_t i = 0; i < 2 * netlist->n_ports; i++) {
		const struct port *port = &netlist->ports[i / 2];

		if (port->output && graph->level[port->net] < 0)
			add_link(graph, (struct timing_link){ node_of(port->net, i % 2), NODE_END,
							      NONE, i / 2, NONE });
	}
}
