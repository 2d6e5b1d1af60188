/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The timing graph is the same at every corner. A node is the rising or the falling edge of one
 * net, and a link is a timing arc from one node to another. Every path runs from NODE_START
 * through a launch link, logic links and a capture link to NODE_END. A path's delay is therefore
 * the sum of its links' delays, and includes clock-to-Q and setup time.
 */
#ifndef VFCAL_DESIGN_TIMING_GRAPH_H
#define VFCAL_DESIGN_TIMING_GRAPH_H

#include "vfcal-design/netlist/netlist.h"

/* The constant nets have no edges, so their nodes are free for this. */
enum { NODE_START, NODE_END };

static inline uint32_t node_of(uint32_t net, enum signal_edge edge)
{
	return 2 * net + edge;
}

static inline uint32_t node_net(uint32_t node)
{
	return node / 2;
}

static inline enum signal_edge node_edge(uint32_t node)
{
	return node % 2 ? FALL : RISE;
}

struct timing_link {
	uint32_t from, to;
	uint32_t gate; /* NONE at a port */
	uint32_t pin; /* the gate's input; or the port's number; NONE for clock-to-Q */
};

struct graph {
	const struct netlist *netlist;
	size_t n_nodes, n_links;
	/* A link comes after all that reach its @from. Those that reach one node are together. */
	struct timing_link *links;
	struct link_range {
		uint32_t first, n;
	} * into; /* by node */
	signed char *level; /* by net: 0 or 1 if constants fix it; else -1 */
};

/* Edges that constants make impossible are left out. */
void graph_build(struct graph *graph, const struct netlist *netlist);
void graph_free(struct graph *graph);

/* The pins of @gate that constants fix. */
struct cube graph_constants(const struct graph *graph, uint32_t gate);
/* Whether @arc, of the pin that @link reaches or captures, gives it a delay. */
bool graph_arc_serves(const struct arc *arc, const struct timing_link *link, struct cube constants);

#endif
