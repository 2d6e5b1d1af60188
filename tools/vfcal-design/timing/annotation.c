// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/annotation.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

static void *unknowns(size_t n)
{
	float *values = xcalloc(n, sizeof(*values));

	for (size_t i = 0; i < n; i++)
		values[i] = NAN;
	return values;
}

static size_t count_ends(const struct annotation *annotation)
{
	return annotation_end(annotation,
			      (struct terminal){ NONE, annotation->graph->netlist->n_ports });
}

void annotation_init(struct annotation *annotation, const struct graph *graph)
{
	const struct netlist *netlist = graph->netlist;
	struct link_range captures = graph->into[NODE_END];

	*annotation = (struct annotation){ graph, unknowns(graph->n_links) };
	annotation->first_end = xcalloc(netlist->n_gates + 1, sizeof(uint32_t));
	for (size_t i = 0; i < netlist->n_gates; i++)
		annotation->first_end[i + 1] = annotation->first_end[i] +
					       netlist_cell(netlist, i)->n_pins;
	annotation->wire_ps = unknowns(2 * count_ends(annotation));
	annotation->through_ps = unknowns(2 * count_ends(annotation));
	annotation->load_ff = unknowns(2 * netlist->n_nets);
	annotation->checks = xcalloc(netlist->n_gates, sizeof(*annotation->checks));
	for (uint32_t i = captures.first; i < captures.first + captures.n; i++) {
		struct link_range *checks;

		if (graph->links[i].gate == NONE)
			continue;
		checks = &annotation->checks[graph->links[i].gate];
		checks->first = checks->n ? checks->first : i;
		checks->n = i + 1 - checks->first;
	}
}

void annotation_free(struct annotation *annotation)
{
	free(annotation->cell_ps);
	free(annotation->wire_ps);
	free(annotation->through_ps);
	free(annotation->load_ff);
	free(annotation->first_end);
	free(annotation->checks);
}

static void override(float *values, const float *over, size_t n)
{
	for (size_t i = 0; i < n; i++)
		values[i] = isnan(over[i]) ? values[i] : over[i];
}

void annotation_override(struct annotation *annotation, const struct annotation *over)
{
	override(annotation->cell_ps, over->cell_ps, annotation->graph->n_links);
	for (size_t end = 0; end < count_ends(annotation); end++) {
		override(annotation->wire_ps[end], over->wire_ps[end], 2);
		override(annotation->through_ps[end], over->through_ps[end], 2);
	}
}

static void lengthen(float *value_ps, double ps)
{
	*value_ps = fmaxf(*value_ps, (float)ps);
}

void annotate_wire(struct annotation *annotation, struct terminal to, unsigned int edges, double ps)
{
	for (int edge = RISE; edge <= FALL; edge++)
		if (edges >> edge & 1)
			lengthen(&annotation->wire_ps[annotation_end(annotation, to)][edge], ps);
}

void annotate_arc(struct annotation *annotation, struct terminal from, unsigned int from_edges,
		  uint32_t to_pin, enum signal_edge to_edge, double ps)
{
	const struct graph *graph = annotation->graph;
	const struct cell *cell = netlist_cell(graph->netlist, from.gate);
	uint32_t net = graph->netlist->gates[from.gate].nets[to_pin];
	struct link_range into = net == NONE ? (struct link_range){} :
					       graph->into[node_of(net, to_edge)];

	if (cell->latch && cell->next_state->support >> from.pin & 1)
		lengthen(&annotation->through_ps[annotation_end(annotation,
								(struct terminal){ from.gate,
										   to_pin })]
						[to_edge],
			 ps);
	for (uint32_t i = into.first; i < into.first + into.n; i++) {
		const struct timing_link *link = &graph->links[i];
		uint32_t entry = link->from == NODE_START ? link->clock :
							    2 * link->pin + node_edge(link->from);

		if (link->gate == from.gate && entry / 2 == from.pin && from_edges >> entry % 2 & 1)
			lengthen(&annotation->cell_ps[i], ps);
	}
}

void annotate_setup(struct annotation *annotation, struct terminal data, unsigned int edges,
		    uint32_t clock_pin, double ps)
{
	struct link_range checks = annotation->checks[data.gate];

	for (uint32_t i = checks.first; i < checks.first + checks.n; i++) {
		const struct timing_link *link = &annotation->graph->links[i];

		if (link->gate == data.gate && link->pin == data.pin &&
		    link->clock / 2 == clock_pin && edges >> node_edge(link->from) & 1)
			lengthen(&annotation->cell_ps[i], ps);
	}
}

void annotation_count(const struct annotation *annotation, size_t *n_given, size_t *n_missing)
{
	const struct graph *graph = annotation->graph;

	*n_given = 0;
	*n_missing = 0;
	for (size_t i = 0; i < graph->n_links; i++)
		if (graph->links[i].gate != NONE && graph->links[i].to != NODE_END)
			++*(isnan(annotation->cell_ps[i]) ? n_missing : n_given);
}
