// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/timer.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/driver-waveform.h"
#include "vfcal-design/timing/latches.h"
#include "vfcal-design/timing/margins.h"

struct timer {
	struct timing *timing;
	const struct graph *graph;
	const struct corner *corner;
	const struct annotation *annotation; /* or NULL */
	struct wire_loads wires;
	/* These two are NULL unless the wire load model has resistance. */
	struct pi_load *loads; /* by node */
	struct branch {
		float kohm, ff;
	} * branches; /* by net: its wire is a star, with an equal branch for each load */
	struct waveform waveforms[2];
};

static const struct pin *pin_at(const struct timer *t, struct terminal terminal)
{
	return &t->corner->cells[t->graph->netlist->gates[terminal.gate].cell].pins[terminal.pin];
}

static void take_layout_load(struct timer *t, uint32_t node, double pins_ff)
{
	struct timing *timing = t->timing;
	double load_ff = pins_ff + wire_load_ff(&t->wires, node);

	if (t->annotation && timing->wires.n) {
		load_ff = t->annotation->load_ff[node];
		timing->wires.ff[node] = load_ff - pins_ff;
	}
	if (!isnan(load_ff))
		timing->load_ff[node] = load_ff;
}

static void load_node(struct timer *t, uint32_t node)
{
	const struct net *net = &t->graph->netlist->nets[node_net(node)];
	double fanout = net->n_loads + net->n_outputs, load_ff = 0, squares = 0, cubes = 0;
	double branch_ff = fmax(0, lut_at(t->corner->wire_ff, fanout, 0)) / fanout, kohm, far_ff;

	for (size_t i = 0; i < net->n_loads + net->n_outputs; i++) {
		double ff = branch_ff;

		if (i < net->n_loads)
			ff += pin_at(t, net->loads[i])->worst_load_ff[node_edge(node)];
		load_ff += ff;
		squares += ff * ff;
		cubes += ff * ff * ff;
	}
	for (size_t i = 0; i < net->n_drivers; i++)
		load_ff += pin_at(t, net->drivers[i])->worst_load_ff[node_edge(node)];
	t->timing->load_ff[node] = load_ff;
	take_layout_load(t, node, load_ff - (fanout ? fanout * branch_ff : 0));
	/* As in OpenSTA, the model gives an input port's wire no resistance. */
	if (!t->loads || !(squares > 0) || !net->n_drivers)
		return;
	/* The pi network that has the star's first three moments. */
	kohm = fmax(0, lut_at(t->corner->wire_kohm, fanout, 0)) / fanout;
	far_ff = squares * squares / cubes;
	t->branches[node_net(node)] = (struct branch){ kohm, branch_ff };
	t->loads[node] = (struct pi_load){ fmax(t->timing->load_ff[node] - far_ff, 0),
					   kohm * cubes / (far_ff * squares), far_ff };
}

/* The edge that enters @link, after the branch of wire that leads there. */
static struct driven_edge entering(const struct timer *t, const struct timing_link *link)
{
	double slew_ps = t->timing->slew_ps[link->from], load_ff;
	enum signal_edge edge = node_edge(link->from);
	struct branch branch;

	if (!t->loads || link->from == NODE_START)
		return (struct driven_edge){ 0, slew_ps };
	branch = t->branches[node_net(link->from)];
	load_ff = branch.ff;
	if (link->gate != NONE)
		load_ff +=
			pin_at(t, (struct terminal){ link->gate, link->pin })->worst_load_ff[edge];
	return waveform_carry(&t->waveforms[edge], slew_ps, branch.kohm * load_ff);
}

/* Logic that gates a clock has no setup arc, and needs no time. */
static double setup_ps(const struct timer *t, const struct timing_link *link, double slew_ps)
{
	const struct pin *pin = pin_at(t, (struct terminal){ link->gate, link->pin });
	struct cube constants = graph_constants(t->graph, link->gate);
	double worst_ps = -INFINITY;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		if (graph_arc_serves(arc, link, constants))
			worst_ps = fmax(worst_ps,
					lut_at(arc->delay_ps[node_edge(link->from)], slew_ps, 0));
	return isinf(worst_ps) ? 0 : worst_ps;
}

/* Also raises the slew of the node that @link reaches. NAN if no arc serves it. */
static double drive_ps(const struct timer *t, const struct timing_link *link, double slew_ps)
{
	const struct pin *pin =
		pin_at(t, (struct terminal){ link->gate, graph_output_pin(t->graph, link) });
	struct cube constants = graph_constants(t->graph, link->gate);
	struct pi_load load = t->loads ? t->loads[link->to] : (struct pi_load){};
	enum signal_edge edge = node_edge(link->to);
	float *out_ps = &t->timing->slew_ps[link->to];
	double worst_ps = NAN;

	if (!load.kohm)
		load = (struct pi_load){ t->timing->load_ff[link->to] };
	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++) {
		struct driven_edge driven;

		if (!graph_arc_serves(arc, link, constants))
			continue;
		driven = waveform_drive(&t->waveforms[edge], arc, edge, slew_ps, load);
		worst_ps = fmax(worst_ps, driven.delay_ps);
		*out_ps = fmax(*out_ps, driven.slew_ps);
	}
	return worst_ps;
}

static double liberty_ps(const struct timer *t, const struct timing_link *link)
{
	struct driven_edge in = entering(t, link);

	if (link->gate == NONE)
		return in.delay_ps;
	return in.delay_ps + (link->to == NODE_END ? setup_ps : drive_ps)(t, link, in.slew_ps);
}

/* The annotated wire that leads into @link; NAN if there is none. */
static double wire_ps(const struct timer *t, const struct timing_link *link)
{
	struct terminal end = { link->gate, link->pin };

	if (!t->annotation || link->from == NODE_START)
		return NAN;
	return t->annotation->wire_ps[annotation_end(t->annotation, end)][node_edge(link->from)];
}

static double or_else(double ps, double fallback_ps)
{
	return isnan(ps) ? fallback_ps : ps;
}

static void annotate(const struct timer *t)
{
	const struct graph *graph = t->graph;
	float *delay_ps = t->timing->delay_ps;
	size_t n_given, n_missing;

	annotation_count(t->annotation, &n_given, &n_missing);
	for (size_t i = 0; i < graph->n_links && n_given; i++)
		delay_ps[i] = or_else(t->annotation->cell_ps[i],
				      graph->links[i].gate == NONE ? 0 : delay_ps[i]) +
			      or_else(wire_ps(t, &graph->links[i]), 0);
}

/* From the edge that @capture takes into a latch to the one that @launch gives; NAN if it cannot.
 */
static double passage_ps(const struct timer *t, const struct timing_link *capture,
			 const struct timing_link *launch)
{
	struct timing_link through = { capture->from, launch->to, launch->gate, capture->pin,
				       NONE };
	struct terminal output = { launch->gate, graph_output_pin(t->graph, launch) };
	enum signal_edge edge = node_edge(launch->to);
	double ps = liberty_ps(t, &through);

	if (t->annotation && !isnan(ps))
		ps = or_else(t->annotation->through_ps[annotation_end(t->annotation, output)][edge],
			     ps);
	return ps + or_else(wire_ps(t, capture), 0);
}

static void pass_latches(const struct timer *t, double derate)
{
	const struct graph *graph = t->graph;
	struct link_range captures = graph->into[NODE_END];
	struct latch_passage *passages = NULL;
	size_t n = 0;

	for (uint32_t i = captures.first; i < captures.first + captures.n; i++) {
		uint32_t gate = graph->links[i].gate;
		const struct cell *cell = gate == NONE ? NULL : netlist_cell(graph->netlist, gate);

		for (size_t k = cell && cell->latch ? 2 * cell->n_inputs : SIZE_MAX;
		     cell && k < 2 * cell->n_pins; k++) {
			uint32_t net = graph->netlist->gates[gate].nets[k / 2];
			struct link_range into = net == NONE ? (struct link_range){} :
							       graph->into[node_of(net, k % 2)];
			double ps = into.n && graph->links[into.first].gate == gate ?
					    passage_ps(t, &graph->links[i],
						       &graph->links[into.first]) :
					    NAN;

			if (isnan(ps))
				continue;
			passages = xgrow(passages, n, sizeof(*passages));
			passages[n++] = (struct latch_passage){ i, into.first, ps * (1 + derate) };
		}
	}
	if (n)
		latches_borrow(graph, passages, n, t->timing->delay_ps);
	free(passages);
}

static void run(struct timer *t, const struct constraints *constraints)
{
	const struct graph *graph = t->graph;
	struct timing *timing = t->timing;
	double *arrival_ps = xcalloc(graph->n_nodes, sizeof(double));

	if (t->corner->wire_kohm) {
		t->loads = xcalloc(graph->n_nodes, sizeof(*t->loads));
		t->branches = xcalloc(graph->netlist->n_nets, sizeof(*t->branches));
	}
	timing->delay_ps = xcalloc(graph->n_links, sizeof(float));
	timing->slew_ps = xcalloc(graph->n_nodes, sizeof(float));
	timing->load_ff = xcalloc(graph->n_nodes, sizeof(float));
	for (int edge = RISE; edge <= FALL && t->corner->wire_kohm; edge++)
		waveform_init(&t->waveforms[edge], &t->corner->thresholds[edge]);
	for (uint32_t node = node_of(NET_1 + 1, RISE); node < 2 * graph->netlist->n_nets; node++)
		load_node(t, node);
	for (size_t i = 0; i < graph->n_links; i++)
		timing->delay_ps[i] = or_else(liberty_ps(t, &graph->links[i]), 0);
	if (t->annotation) {
		annotate(t);
		margins_add(t->annotation, constraints, timing->delay_ps);
	}
	pass_latches(t, constraints->data_derate);
	timing->critical_ps = timing_arrivals(graph, timing->delay_ps, arrival_ps);
	free(arrival_ps);
	free(t->loads);
	free(t->branches);
}

void timing_run_annotated(struct timing *timing, const struct annotation *annotation,
			  const struct constraints *constraints, const struct corner *corner)
{
	size_t n = 2 * annotation->graph->netlist->n_nets;

	*timing = (struct timing){ .wires = { n, xcalloc(n, sizeof(float)) } };
	run(&(struct timer){ timing, annotation->graph, corner, annotation }, constraints);
}

void timing_run_wired(struct timing *timing, const struct graph *graph,
		      const struct wire_loads *wires, const struct corner *corner)
{
	struct annotation empty;

	*timing = (struct timing){};
	if (!graph->constraints->n_clocks) {
		run(&(struct timer){ timing, graph, corner, NULL, *wires }, graph->constraints);
		return;
	}
	annotation_init(&empty, graph);
	run(&(struct timer){ timing, graph, corner, &empty, *wires }, graph->constraints);
	annotation_free(&empty);
}

void timing_run(struct timing *timing, const struct graph *graph, const struct corner *corner)
{
	timing_run_wired(timing, graph, &(struct wire_loads){}, corner);
}

void timing_free(struct timing *timing)
{
	free(timing->delay_ps);
	free(timing->slew_ps);
	free(timing->load_ff);
	free(timing->wires.ff);
	*timing = (struct timing){};
}
