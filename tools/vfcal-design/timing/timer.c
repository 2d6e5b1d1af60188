// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/timer.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/driver-waveform.h"

/* A wire with less than this share of its driver's resistance is only a capacitance. */
#define NEGLIGIBLE_RESISTANCE 1e-3

struct timer {
	struct timing *timing;
	const struct graph *graph;
	const struct corner *corner;
	float *wire_kohm; /* by node: what its driver sees of a star of equal branches */
	struct waveform waveforms[2];
};

static const struct pin *pin_at(const struct timer *t, struct terminal terminal)
{
	return &t->corner->cells[t->graph->netlist->gates[terminal.gate].cell].pins[terminal.pin];
}

static void load_node(struct timer *t, uint32_t node)
{
	const struct net *net = &t->graph->netlist->nets[node_net(node)];
	double fanout = net->n_loads + net->n_outputs, load_ff = 0, squares = 0, cubes = 0;
	double branch_ff = fmax(0, lut_at(t->corner->wire_ff, fanout, 0)) / fanout;

	for (size_t i = 0; i < net->n_loads + net->n_outputs; i++) {
		double ff = branch_ff;

		if (i < net->n_loads)
			ff += pin_at(t, net->loads[i])->worst_load_ff[node_edge(node)];
		load_ff += ff;
		squares += ff * ff;
		cubes += ff * ff * ff;
	}
	if (net->kind == NET_LOGIC || net->kind == NET_STATE)
		load_ff += pin_at(t, net->driver)->worst_load_ff[node_edge(node)];
	t->timing->load_ff[node] = load_ff;
	/* The resistor of the pi network that has the star's first three moments. */
	if (t->corner->wire_kohm && squares > 0)
		t->wire_kohm[node] = fmax(0, lut_at(t->corner->wire_kohm, fanout, 0)) / fanout *
				     cubes * cubes / (squares * squares * squares);
}

static double setup_ps(const struct timer *t, const struct timing_link *link)
{
	const struct pin *pin = pin_at(t, (struct terminal){ link->gate, link->pin });
	struct cube constants = graph_constants(t->graph, link->gate);
	double worst_ps = -INFINITY;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		if (graph_arc_serves(arc, link, constants))
			worst_ps = fmax(worst_ps, lut_at(arc->delay_ps[node_edge(link->from)],
							 t->timing->slew_ps[link->from], 0));
	return worst_ps;
}

static double output_slew_ps(const struct timer *t, const struct arc *arc,
			     const struct timing_link *link)
{
	double in_ps = t->timing->slew_ps[link->from], load_ff = t->timing->load_ff[link->to];
	enum signal_edge edge = node_edge(link->to);
	double slew_ps = lut_at(arc->slew_ps[edge], in_ps, load_ff), driver_kohm;

	if (!t->wire_kohm[link->to])
		return slew_ps;
	driver_kohm = fabs(lut_at(arc->delay_ps[edge], in_ps, 0.825 * load_ff) -
			   lut_at(arc->delay_ps[edge], in_ps, 0.75 * load_ff)) /
		      (0.075 * load_ff);
	if (t->wire_kohm[link->to] < NEGLIGIBLE_RESISTANCE * driver_kohm)
		return slew_ps;
	return waveform_slew_ps(&t->waveforms[edge], slew_ps, driver_kohm * load_ff);
}

/* Also raises the slew of the node that @link reaches. */
static double drive_ps(const struct timer *t, const struct timing_link *link)
{
	const struct pin *pin = pin_at(t, t->graph->netlist->nets[node_net(link->to)].driver);
	struct cube constants = graph_constants(t->graph, link->gate);
	double load_ff = t->timing->load_ff[link->to], worst_ps = -INFINITY;
	float *slew_ps = t->timing->slew_ps;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++) {
		if (!graph_arc_serves(arc, link, constants))
			continue;
		worst_ps = fmax(worst_ps, lut_at(arc->delay_ps[node_edge(link->to)],
						 slew_ps[link->from], load_ff));
		slew_ps[link->to] = fmax(slew_ps[link->to], output_slew_ps(t, arc, link));
	}
	return worst_ps;
}

void timing_run(struct timing *timing, const struct graph *graph, const struct corner *corner)
{
	struct timer t = { timing, graph, corner, xcalloc(graph->n_nodes, sizeof(float)) };
	double *arrival_ps = xcalloc(graph->n_nodes, sizeof(double));

	timing->delay_ps = xcalloc(graph->n_links, sizeof(float));
	timing->slew_ps = xcalloc(graph->n_nodes, sizeof(float));
	timing->load_ff = xcalloc(graph->n_nodes, sizeof(float));
	for (int edge = RISE; edge <= FALL && corner->wire_kohm; edge++)
		waveform_init(&t.waveforms[edge], &corner->thresholds[edge]);
	for (uint32_t node = node_of(NET_1 + 1, RISE); node < graph->n_nodes; node++)
		load_node(&t, node);
	for (size_t i = 0; i < graph->n_links; i++) {
		const struct timing_link *link = &graph->links[i];

		if (link->to == NODE_END)
			timing->delay_ps[i] = link->gate == NONE ? 0 : setup_ps(&t, link);
		else
			timing->delay_ps[i] = t.wire_kohm[link->to] * timing->load_ff[link->to] +
					      (link->gate == NONE ? 0 : drive_ps(&t, link));
	}
	timing->critical_ps = timing_arrivals(graph, timing->delay_ps, arrival_ps);
	free(arrival_ps);
	free(t.wire_kohm);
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
		const struct timing_link *link = &graph->links[i];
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
		const struct timing_link *link = &graph->links[i];

		remainder_ps[link->from] = fmax(remainder_ps[link->from],
						remainder_ps[link->to] + delay_ps[i]);
	}
}
