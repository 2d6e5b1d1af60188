// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/incremental.h"

#include <stdlib.h>

#include "base/util.h"

/* A gate that changed its cell has other pins, and a pin behind a new gate has another net. */
static bool is_same_arc(const struct timing_link *old, const struct timing_link *link,
			bool same_cell)
{
	if (old->gate != link->gate || node_edge(old->from) != node_edge(link->from))
		return false;
	if (old->from == NODE_START || link->from == NODE_START)
		return old->from == link->from && old->pin == link->pin &&
		       old->clock == link->clock;
	return same_cell ? old->pin == link->pin && old->clock == link->clock :
			   old->from == link->from;
}

/* The link of @original that @link stands for; NONE if it is new. */
static uint32_t original_link(const struct graph *original, const struct graph *changed,
			      const struct timing_link *link, uint32_t *last_capture)
{
	const struct netlist *netlist = original->netlist;
	bool captures = link->to == NODE_END, same_cell = true;
	struct link_range into;

	if (node_net(link->to) >= netlist->n_nets)
		return NONE;
	if (link->gate != NONE) {
		if (link->gate >= netlist->n_gates)
			return NONE;
		same_cell = netlist->gates[link->gate].cell ==
			    changed->netlist->gates[link->gate].cell;
	}
	into = original->into[link->to];
	/* The captures are many, but both graphs have them in one order. */
	for (uint32_t i = 0; i < into.n; i++) {
		uint32_t place = captures ? (*last_capture + i) % into.n : i;

		if (!is_same_arc(&original->links[into.first + place], link, same_cell))
			continue;
		if (captures)
			*last_capture = place;
		return into.first + place;
	}
	return NONE;
}

void timing_run_incremental(struct timing *timing, const struct graph *changed,
			    const struct graph *original, const struct timing *signoff,
			    const struct corner *corner)
{
	uint32_t last_capture = 0;
	struct timing library;
	double *arrival_ps;

	timing_run_wired(timing, changed, &signoff->wires, corner);
	if (!signoff->wires.n)
		return;
	timing_run_wired(&library, original, &signoff->wires, corner);
	for (size_t i = 0; i < changed->n_links; i++) {
		uint32_t old = original_link(original, changed, &changed->links[i], &last_capture);

		if (old != NONE)
			timing->delay_ps[i] += signoff->delay_ps[old] - library.delay_ps[old];
	}
	timing_free(&library);
	arrival_ps = xcalloc(changed->n_nodes, sizeof(*arrival_ps));
	timing->critical_ps = timing_arrivals(changed, timing->delay_ps, arrival_ps);
	free(arrival_ps);
}
