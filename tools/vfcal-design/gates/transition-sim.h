/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This simulates a two-pattern test in which one source changes, and finds the paths that it
 * times. A path counts if each of its gates passes the edge on while the side inputs either hold
 * still, free of hazards, or have settled well before the edge comes. The last change at the
 * path's end then comes after exactly the path's delay.
 */
#ifndef VFCAL_DESIGN_GATES_TRANSITION_SIM_H
#define VFCAL_DESIGN_GATES_TRANSITION_SIM_H

#include "vfcal-design/timing/longest-paths.h"

struct transition_sim;

struct transition_test {
	const uint64_t *sources, *nets; /* as netlist_simulate() takes and gives them */
	unsigned int lane; /* the bit of those words */
	uint32_t source; /* the one that changes, whatever its word says */
	bool to; /* its value in the second pattern */
};

struct transition_sim *transition_sim_new(const struct graph *graph, const float *delay_ps);
void transition_sim_free(struct transition_sim *sim);

/* Call @found for each path that @pattern times. The path lasts only for that call. */
/* Returns how many gates it evaluated. */
size_t transition_sim_run(struct transition_sim *sim, const struct transition_test *pattern,
			  void (*found)(void *context, const struct path *path), void *context);

/* The place in a scan vector of what starts a path with link @launch. */
static inline uint32_t launch_source(const struct graph *graph, uint32_t launch)
{
	return graph->netlist->nets[node_net(graph->links[launch].to)].source;
}

#endif
