// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/margins.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

struct margins {
	const struct graph *graph;
	const struct annotation *annotation;
	const struct constraints *constraints;
	float *delay_ps;
	double *tree_ps; /* by node: the delay of a propagated clock, before derating */
	double trunk_ps; /* the part of that which all registers share */
};

/* The timed clock with the lowest number that reaches @node; or NULL. */
static const struct clock *clock_at(const struct margins *m, uint32_t node)
{
	uint64_t edges = m->graph->clocking.edges[node] & m->graph->clocking.timed;

	return edges ? &m->constraints->clocks[__builtin_ctzll(edges) / 2] : NULL;
}

static double tree_at_pin_ps(const struct margins *m, const struct timing_link *link)
{
	struct terminal pin = { link->gate, link->clock / 2 };
	float wire_ps = m->annotation->wire_ps[annotation_end(m->annotation, pin)][link->clock % 2];

	return m->tree_ps[graph_clock_node(m->graph, link)] + (isnan(wire_ps) ? 0 : wire_ps);
}

/* A generated clock starts from the launch that makes it, so each level of those takes a pass. */
static void time_tree(struct margins *m)
{
	const struct graph *graph = m->graph;

	for (size_t pass = 0; pass < m->constraints->n_clocks; pass++) {
		for (size_t i = 0; i < graph->n_links; i++) {
			const struct timing_link *link = &graph->links[i];
			double from_ps = m->tree_ps[link->from];

			if (link->gate == NONE || !graph->clocking.edges[link->to])
				continue;
			if (link->from == NODE_START && clock_at(m, graph_clock_node(graph, link)))
				from_ps = tree_at_pin_ps(m, link);
			else if (!graph->clocking.edges[link->from])
				continue;
			m->tree_ps[link->to] = fmax(m->tree_ps[link->to], from_ps + m->delay_ps[i]);
		}
	}
}

/* One piece of the tree cannot be early and late at once, so derating leaves the trunk out. */
static void find_trunk(struct margins *m)
{
	const struct netlist *netlist = m->graph->netlist;
	const struct clock *clock = &m->constraints->clocks[m->graph->clocking.chosen];
	uint32_t net;

	if (!clock->propagated || clock->n_nets != 1 || m->constraints->n_clocks > 1)
		return;
	for (net = clock->nets[0]; netlist->nets[net].n_loads == 1;) {
		const struct gate *gate = &netlist->gates[netlist->nets[net].loads->gate];
		const struct cell *cell = netlist_cell(netlist, netlist->nets[net].loads->gate);

		if (cell->n_inputs != 1 || cell->n_pins != 2 || gate->nets[1] == NONE ||
		    netlist->nets[gate->nets[1]].kind != NET_LOGIC)
			break;
		net = gate->nets[1];
	}
	m->trunk_ps = fmin(m->tree_ps[node_of(net, RISE)], m->tree_ps[node_of(net, FALL)]);
}

static double gate_value(const struct object_value *values, size_t n, uint32_t gate,
			 double fallback)
{
	for (size_t i = 0; i < n; i++)
		if (object_kind(values[i].key) >= OBJECT_GATE &&
		    object_number(values[i].key) == gate)
			return values[i].value;
	return fallback;
}

/* When the clock reaches the gate of @link. */
static double latency_ps(const struct margins *m, const struct timing_link *link,
			 const struct clock *clock, int side)
{
	const struct constraints *c = m->constraints;

	if (clock->propagated)
		return clock->source_latency_ps[side] +
		       tree_at_pin_ps(m, link) * (1 + c->clock_derate[side]);
	return clock->source_latency_ps[side] +
	       gate_value(c->latencies, c->n_latencies, link->gate, clock->latency_ps[side]);
}

/* Every launch from a register gets the credit for the trunk, and output ports take it back. */
static double trunk_credit_ps(const struct margins *m)
{
	return m->trunk_ps *
	       (m->constraints->clock_derate[LATE] - m->constraints->clock_derate[EARLY]);
}

static double register_margin_ps(const struct margins *m, const struct timing_link *link)
{
	const struct clock *clock = clock_at(m, graph_clock_node(m->graph, link));
	const struct constraints *c = m->constraints;

	if (!clock)
		return 0;
	if (link->from == NODE_START)
		return latency_ps(m, link, clock, LATE) - trunk_credit_ps(m);
	return gate_value(c->uncertainties, c->n_uncertainties, link->gate, clock->uncertainty_ps) -
	       latency_ps(m, link, clock, EARLY);
}

static double port_margin_ps(const struct margins *m, const struct port_delay *delay)
{
	const struct clock *clock = &m->constraints->clocks[delay->clock];
	int side = delay->output ? EARLY : LATE;
	double clock_ps = clock->source_latency_ps[side] +
			  (clock->propagated ? 0 : clock->latency_ps[side]);

	if (delay->output)
		return delay->ps + clock->uncertainty_ps - clock_ps + trunk_credit_ps(m);
	return delay->ps + clock_ps;
}

/* A port with delays against several clocks gets the longest. */
static void add_port_margins(struct margins *m)
{
	const struct graph *graph = m->graph;
	double(*margin_ps)[2][2] = xcalloc(graph->netlist->n_ports, sizeof(*margin_ps));

	for (size_t i = 0; i < 4 * graph->netlist->n_ports; i++)
		margin_ps[i / 4][i / 2 % 2][i % 2] = NAN;
	for (size_t i = 0; i < 2 * m->constraints->n_port_delays; i++) {
		const struct port_delay *delay = &m->constraints->port_delays[i / 2];
		double *ps = &margin_ps[delay->port][delay->output][i % 2];

		if (delay->edges >> i % 2 & 1 && graph->clocking.timed >> 2 * delay->clock & 1)
			*ps = fmax(*ps, port_margin_ps(m, delay));
	}
	for (size_t i = 0; i < graph->n_links; i++) {
		const struct timing_link *link = &graph->links[i];
		bool output = link->to == NODE_END;
		double ps;

		if (link->gate != NONE || link->pin == NONE || graph->clocking.edges[link->to])
			continue;
		ps = margin_ps[link->pin][output][node_edge(output ? link->from : link->to)];
		m->delay_ps[i] += isnan(ps) ? 0 : (float)ps;
	}
	free(margin_ps);
}

void margins_add(const struct annotation *annotation, const struct constraints *constraints,
		 float *delay_ps)
{
	const struct graph *graph = annotation->graph;
	struct margins m = { graph, annotation, constraints, delay_ps };

	if (!constraints->n_clocks || graph->clocking.chosen == NONE)
		return;
	m.tree_ps = xcalloc(graph->n_nodes, sizeof(*m.tree_ps));
	time_tree(&m);
	find_trunk(&m);
	for (size_t i = 0; i < graph->n_links; i++) {
		if (graph->links[i].to != NODE_END)
			delay_ps[i] *= (float)(1 + constraints->data_derate);
		if (graph->links[i].clock != NONE)
			delay_ps[i] += (float)register_margin_ps(&m, &graph->links[i]);
	}
	add_port_margins(&m);
	free(m.tree_ps);
}
