// SPDX-License-Identifier: GPL-2.0
#include "vfcal-design/timing/timer.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

static const struct pin *pin_at(const struct netlist *netlist, const struct corner *corner,
				struct terminal terminal)
{
	return &corner->cells[netlist->gates[terminal.gate].cell].pins[terminal.pin];
}

static void sum_loads(struct timing *timing, const struct netlist *netlist,
		      const struct corner *corner)
{
	for (uint32_t i = NET_1 + 1; i < netlist->n_nets; i++) {
		const struct net *net = &netlist->nets[i];
		double wire_ff = fmax(0,
				      table_at(corner->wire_ff, net->n_loads + net->n_outputs, 0));
		bool driven = net->kind == NET_LOGIC || net->kind == NET_STATE;

		for (enum edge edge = RISE; edge <= FALL; edge++) {
			double load_ff = wire_ff;

			if (driven)
				load_ff += pin_at(netlist, corner, net->driver)->load_ff[edge];
			for (size_t j = 0; j < net->n_loads; j++)
				load_ff += pin_at(netlist, corner, net->loads[j])->load_ff[edge];
			timing->load_ff[node_of(i, edge)] = load_ff;
		}
	}
}

static double setup_ps(const struct timing *timing, const struct graph *graph,
		       const struct corner *corner, const struct link *link)
{
	const struct pin *pin = pin_at(graph->netlist, corner,
				       (struct terminal){ link->gate, link->pin });
	struct cube constants = graph_constants(graph, link->gate);
	double worst_ps = -INFINITY;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		if (graph_arc_serves(arc, link, constants))
			worst_ps = fmax(worst_ps, table_at(arc->delay_ps[node_edge(link->from)],
							   timing->slew_ps[link->from], 0));
	return worst_ps;
}

/* Also raises the slew of the node that @link reaches. */
static double drive_ps(struct timing *timing, const struct graph *graph,
		       const struct corner *corner, const struct link *link)
{
	const struct netlist *netlist = graph->netlist;
	const struct pin *pin = pin_at(netlist, corner, netlist->nets[node_net(link->to)].driver);
	double slew_ps = timing->slew_ps[link->from], load_ff = timing->load_ff[link->to];
	struct cube constants = graph_constants(graph, link->gate);
	enum edge edge = node_edge(link->to);
	double worst_ps = -INFINITY;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++) {
		if (!graph_arc_serves(arc, link, constants))
			continue;
		worst_ps = fmax(worst_ps, table_at(arc->delay_ps[edge], slew_ps, load_ff));
		timing->slew_ps[link->to] = fmax(timing->slew_ps[link->to],
						 table_at(arc->slew_ps[edge], slew_ps, load_ff));
	}
	return worst_ps;
}

void timing_run(struct timing *timing, const struct graph *graph, const struct corner *corner)
{
	double *arrival_ps = xcalloc(graph->n_nodes, sizeof(double));

	timing->delay_ps = xcalloc(graph->n_links, sizeof(float));
	timing->slew_ps = xcalloc(graph->n_nodes, sizeof(float));
	timing->load_ff = xcalloc(graph->n_nodes, sizeof(float));
	sum_loads(timing, graph->netlist, corner);
	for (size_t i = 0; i < graph->n_links; i++) {
		const struct link *link = &graph->links[i];

		if (link->gate != NONE)
			timing->delay_ps[i] = link->to == NODE_END ?
						      setup_ps(timing, graph, corner, link) :
						      drive_ps(timing, graph, corner, link);
	}
	timing->critical_ps = timing_arrivals(graph, timing->delay_ps, arrival_ps);
	free(arrival_ps);
}

void timing_free(struct timing *timing)
{
	free(timing->delay_ps);
	free(timing->slew_ps);
	free(timing->load_ff);
	*timing = (struct timing){};
}

double timing_arrivals(const struct graph *graph, const float *delay_ps, double *arrival_ps)
{
	for (size_t i = 0; i < graph->n_nodes; i++)
		arrival_ps[i] = i == NODE_START ? 0 : -INFINITY;
	for (size_t i = 0; i < graph->n_links; i++) {
		const struct link *link = &graph->links[i];
		double via_ps = arrival_ps[link->from] + delay_ps[i];

		arrival_ps[link->to] = via_ps > arrival_ps[link->to] ? via_ps :
								       arrival_ps[link->to];
	}
	return arrival_ps[NODE_END];
}

void timing_remainders(const struct graph *graph, const float *delay_ps, double *remainder_ps)
{
	for (size_t i = 0; i < graph->n_nodes; i++)
		remainder_ps[i] = i == NODE_END ? 0 : -INFINITY;
	for (size_t i = graph->n_links; i--;) {
		const struct link *link = &graph->links[i];

		remainder_ps[link->from] = fmax(remainder_ps[link->from],
						remainder_ps[link->to] + delay_ps[i]);
	}
}
