// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/graph.h"

#include <stdlib.h>

#include "vfcal-design/timing/clocking.h"
#include "vfcal-design/timing/links.h"
#include "vfcal-design/timing/steps.h"

void graph_build_under(struct graph *graph, const struct netlist *netlist,
		       const struct constraints *constraints)
{
	*graph = (struct graph){ netlist, constraints, 2 * netlist->n_nets };
	links_add_drivers(graph);
	clocking_find(graph);
	links_add_captures(graph);
	steps_add(graph);
}

void graph_build(struct graph *graph, const struct netlist *netlist)
{
	static const struct constraints none;

	graph_build_under(graph, netlist, &none);
}

void graph_free(struct graph *graph)
{
	free(graph->links);
	free(graph->into);
	free(graph->level);
	free(graph->cases);
	free(graph->clocking.clocks);
	free(graph->clocking.edges);
	free(graph->steps);
	free(graph->first_step);
	free(graph->original);
	*graph = (struct graph){};
}
