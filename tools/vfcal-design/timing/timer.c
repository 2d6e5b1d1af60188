// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/timer.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/driver-waveform.h"
#include "vfcal-design/timing/latches.h"
#include "vfcal-design/timing/margins.h"

/* A wire with less than this share of its driver's resistance is only a capacitance. */
#define NEGLIGIBLE_RESISTANCE 1e-3

struct timer {
	struct timing *timing;
	const struct graph *graph;
	const struct corner *corner;
	const struct annotation *annotation; /* or NULL */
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
	for (size_t i = 0; i < net->n_drivers; i++)
		load_ff += pin_at(t, net->drivers[i])->worst_load_ff[node_edge(node)];
	if (t->annotation && !isnan(t->annotation->load_ff[node]))
		load_ff = t->annotation->load_ff[node];
	t->timing->load_ff[node] = load_ff;
	/* The resistor of the pi network that has the star's first three moments. */
	if (t->corner->wire_kohm && squares > 0)
		t->wire_kohm[node] = fmax(0, lut_at(t->corner->wire_kohm, fanout, 0)) / fanout *
				     cubes * cubes / (squares * squares * squares);
}

/* Logic that gates a clock has no setup arc, and needs no time. */
static double setup_ps(const struct timer *t, const struct timing_link *link)
{
	const struct pin *pin = pin_at(t, (struct terminal){ link->gate, link->pin });
	struct cube constants = graph_constants(t->graph, link->gate);
	double worst_ps = -INFINITY;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		if (graph_arc_serves(arc, link, constants))
			worst_ps = fmax(worst_ps, lut_at(arc->delay_ps[node_edge(link->from)],
							 t->timing->slew_ps[link->from], 0));
	return isinf(worst_ps) ? 0 : worst_ps;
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
	const struct pin *pin =
		pin_at(t, (struct terminal){ link->gate, graph_output_pin(t->graph, link) });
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

static double liberty_ps(const struct timer *t, const struct timing_link *link)
{
	if (link->to == NODE_END)
		return link->gate == NONE ? 0 : setup_ps(t, link);
	return t->wire_kohm[link->to] * t->timing->load_ff[link->to] +
	       (link->gate == NONE ? 0 : drive_ps(t, link));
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
	const struct pin *pin = pin_at(t, output);
	enum signal_edge edge = node_edge(launch->to);
	double ps = NAN;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		if (graph_arc_serves(arc, &through, (struct cube){}))
			ps = fmax(ps, lut_at(arc->delay_ps[edge], t->timing->slew_ps[capture->from],
					     t->timing->load_ff[launch->to]));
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

	t->wire_kohm = xcalloc(graph->n_nodes, sizeof(float));
	timing->delay_ps = xcalloc(graph->n_links, sizeof(float));
	timing->slew_ps = xcalloc(graph->n_nodes, sizeof(float));
	timing->load_ff = xcalloc(graph->n_nodes, sizeof(float));
	for (int edge = RISE; edge <= FALL && t->corner->wire_kohm; edge++)
		waveform_init(&t->waveforms[edge], &t->corner->thresholds[edge]);
	for (uint32_t node = node_of(NET_1 + 1, RISE); node < 2 * graph->netlist->n_nets; node++)
		load_node(t, node);
	for (size_t i = 0; i < graph->n_links; i++)
		timing->delay_ps[i] = liberty_ps(t, &graph->links[i]);
	if (t->annotation) {
		annotate(t);
		margins_add(t->annotation, constraints, timing->delay_ps);
	}
	pass_latches(t, constraints->data_derate);
	timing->critical_ps = timing_arrivals(graph, timing->delay_ps, arrival_ps);
	free(arrival_ps);
	free(t->wire_kohm);
}

void timing_run_annotated(struct timing *timing, const struct annotation *annotation,
			  const struct constraints *constraints, const struct corner *corner)
{
	run(&(struct timer){ timing, annotation->graph, corner, annotation }, constraints);
}

void timing_run(struct timing *timing, const struct graph *graph, const struct corner *corner)
{
	struct annotation empty;

	if (!graph->constraints->n_clocks) {
		run(&(struct timer){ timing, graph, corner }, graph->constraints);
		return;
	}
	annotation_init(&empty, graph);
	timing_run_annotated(timing, &empty, graph->constraints, corner);
	annotation_free(&empty);
}

void timing_free(struct timing *timing)
{
	free(timing->delay_ps);
	free(timing->slew_ps);
	free(timing->load_ff);
	*timing = (struct timing){};
}
