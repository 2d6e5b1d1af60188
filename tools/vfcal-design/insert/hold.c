// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/hold.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define TOLERANCE_PS 1e-3

enum launch { FROM_REGISTER, FROM_INPUT, N_LAUNCHES };

/* One edge of one net. */
struct early_edge {
	double load_ff, slew_ps; /* the slew is the sharpest that any arc gives */
	double arrival_ps[N_LAUNCHES];
	uint32_t from[N_LAUNCHES]; /* the node before it on the earliest path; or NONE */
};

struct early_timer {
	const struct graph *graph;
	const struct corner *corner;
	const struct wire_loads *wires;
	struct early_edge *edges; /* by node */
};

static const struct cell *cell_of(const struct early_timer *t, uint32_t gate)
{
	return &t->corner->cells[t->graph->netlist->gates[gate].cell];
}

static void start_node(struct early_timer *t, uint32_t node, size_t n_ballast, double ballast_ff)
{
	const struct net *net = &t->graph->netlist->nets[node_net(node)];
	bool driven = net->kind == NET_LOGIC || net->kind == NET_STATE;
	double fanout = net->n_loads + net->n_outputs + n_ballast;
	double wire_ff = wire_load_ff(t->wires, node);
	struct early_edge *edge = &t->edges[node];

	if (isnan(wire_ff))
		wire_ff = lut_at(t->corner->wire_ff, fanout, 0);
	*edge = (struct early_edge){
		n_ballast * ballast_ff + fmax(0, wire_ff),
		driven ? INFINITY : 0,
		{ net->kind == NET_OPAQUE ? 0 : INFINITY, net->kind == NET_INPUT ? 0 : INFINITY },
		{ NONE, NONE },
	};
	for (const struct terminal *load = net->loads; load < net->loads + net->n_loads; load++)
		edge->load_ff += cell_of(t, load->gate)->pins[load->pin].load_ff[node_edge(node)];
}

/* Take @arc from node @from; or, if that is NONE, from the clock. */
static void take_arc(struct early_timer *t, const struct arc *arc, uint32_t from, uint32_t to)
{
	static const struct early_edge clock = { .arrival_ps = { 0, INFINITY } };
	const struct early_edge *in = from == NONE ? &clock : &t->edges[from];
	struct early_edge *out = &t->edges[to];
	double delay_ps;

	if (!isfinite(in->slew_ps))
		return;
	delay_ps = lut_at(arc->delay_ps[node_edge(to)], in->slew_ps, out->load_ff);
	out->slew_ps = fmin(out->slew_ps,
			    lut_at(arc->slew_ps[node_edge(to)], in->slew_ps, out->load_ff));
	for (int launch = 0; launch < N_LAUNCHES; launch++) {
		if (in->arrival_ps[launch] + delay_ps < out->arrival_ps[launch]) {
			out->arrival_ps[launch] = in->arrival_ps[launch] + delay_ps;
			out->from[launch] = from;
		}
	}
}

static void drive_node(struct early_timer *t, uint32_t node)
{
	const struct netlist *netlist = t->graph->netlist;
	const struct net *net = &netlist->nets[node_net(node)];
	const struct pin *pin = &cell_of(t, net->driver.gate)->pins[net->driver.pin];
	struct cube known = graph_constants(t->graph, net->driver.gate);

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++) {
		if (arc->kind == ARC_CLOCK && arc->delay_ps[node_edge(node)])
			take_arc(t, arc, NONE, node);
		if (net->kind != NET_LOGIC || known.care >> arc->from & 1 ||
		    (arc->when && !logic_can_be(arc->when, true, known)))
			continue;
		for (enum signal_edge edge = RISE; edge <= FALL; edge++)
			if (arc_joins(arc, edge, node_edge(node)) &&
			    (!known.care || logic_can_follow(pin->function, arc->from,
							     edge != node_edge(node), known)))
				take_arc(t, arc,
					 node_of(netlist->gates[net->driver.gate].nets[arc->from],
						 edge),
					 node);
	}
}

static void time_early(struct early_timer *t, const struct ballast *ballast, uint32_t inverter)
{
	const struct netlist *netlist = t->graph->netlist;
	const struct pin *input = t->corner->cells[inverter].pins;
	unsigned char *counts = xcalloc(netlist->n_nets, 1);

	for (size_t i = 0; i < ballast->n; i++)
		counts[ballast->nets[i]]++;
	for (uint32_t node = 0; node < 2 * netlist->n_nets; node++) {
		start_node(t, node, counts[node_net(node)], input->load_ff[node_edge(node)]);
		if (netlist->nets[node_net(node)].kind == NET_STATE)
			drive_node(t, node);
	}
	for (size_t i = 0; i < 2 * netlist->n_order; i++)
		drive_node(t, node_of(netlist->order[i / 2], i % 2));
	free(counts);
}

/* The hold time at @load, which may be negative; -INFINITY if no path ends there. */
static double hold_ps(const struct early_timer *t, struct terminal load, uint32_t node)
{
	const struct cell *cell = cell_of(t, load.gate);
	const struct pin *pin = &cell->pins[load.pin];
	double worst_ps = -INFINITY;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		if (arc->kind == ARC_HOLD && arc->delay_ps[node_edge(node)])
			worst_ps = fmax(worst_ps, lut_at(arc->delay_ps[node_edge(node)],
							 t->edges[node].slew_ps, 0));
	return isinf(worst_ps) && (cell->next_state || cell->opaque) ? 0 : worst_ps;
}

/* The least at any pin or port that @node feeds; INFINITY if no path ends there. */
static double slack_ps(const struct early_timer *t, uint32_t node, enum launch launch)
{
	const struct net *net = &t->graph->netlist->nets[node_net(node)];
	double required_ps = net->n_outputs ? 0 : -INFINITY;

	if (isinf(t->edges[node].arrival_ps[launch]))
		return INFINITY;
	for (size_t i = 0; i < net->n_loads; i++)
		required_ps = fmax(required_ps, hold_ps(t, net->loads[i], node));
	return t->edges[node].arrival_ps[launch] - required_ps;
}

/* The first net on the earliest path to @end that has gained time; or else its last. */
static uint32_t first_to_gain(const struct early_timer *before, const struct early_timer *after,
			      uint32_t end, enum launch launch)
{
	uint32_t first = end;

	for (uint32_t node = end; node != NONE; node = after->edges[node].from[launch])
		if (node_net(node) < before->graph->netlist->n_nets &&
		    after->edges[node].arrival_ps[launch] <
			    before->edges[node].arrival_ps[launch] - TOLERANCE_PS / 2)
			first = node;
	return node_net(first);
}

/* The net that needs ballast next; NONE if no endpoint has lost slack. */
static uint32_t net_to_slow(const struct early_timer *before, const struct early_timer *after)
{
	for (uint32_t node = 0; node < 2 * before->graph->netlist->n_nets; node++) {
		for (enum launch launch = 0; launch < N_LAUNCHES; launch++) {
			double now_ps = slack_ps(after, node, launch);

			if (isfinite(now_ps) && now_ps < fmin(slack_ps(before, node, launch),
							      slack_ps(before, node ^ 1, launch)) -
								 TOLERANCE_PS)
				return first_to_gain(before, after, node, launch);
		}
	}
	return NONE;
}

static struct early_timer early_timer_of(const struct graph *graph, const struct design *design,
					 size_t corner)
{
	return (struct early_timer){
		graph, &design->library.corners[corner], &design->timings[corner].wires,
		xcalloc(2 * graph->netlist->n_nets, sizeof(struct early_edge))
	};
}

bool hold_restore(struct ballast *ballast, const struct design *design, const struct graph *changed,
		  size_t corner, uint32_t inverter)
{
	struct early_timer before = early_timer_of(&design->graph, design, corner);
	struct early_timer after = early_timer_of(changed, design, corner);
	uint32_t net;

	time_early(&before, &(struct ballast){}, inverter);
	for (;;) {
		time_early(&after, ballast, inverter);
		net = net_to_slow(&before, &after);
		if (net == NONE || ballast->n == MAX_BALLAST)
			break;
		ballast->nets[ballast->n++] = net;
	}
	free(before.edges);
	free(after.edges);
	return net == NONE;
}
