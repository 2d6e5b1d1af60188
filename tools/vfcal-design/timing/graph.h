/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The timing graph is the same at every corner. A node is the rising or the falling edge of one
 * net, and a link is a timing arc from one node to another. Every path runs from NODE_START
 * through a launch link, logic links and a capture link to NODE_END. A path's delay is therefore
 * the sum of its links' delays, and includes clock-to-Q and setup time.
 *
 * How many clock cycles a path may take depends on the edge that launched it, and on the
 * exceptions that it has met. A node that paths reach in several such states has a copy for each,
 * and a step is a link between copies. A path that has no steps is not timed.
 */
#ifndef VFCAL_DESIGN_TIMING_GRAPH_H
#define VFCAL_DESIGN_TIMING_GRAPH_H

#include "vfcal-design/timing/constraints.h"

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
	uint32_t clock; /* where a gate launches or captures: twice its clock pin, plus the edge */
};

struct timing_step {
	uint32_t from, to; /* nodes, or copies of them */
	uint32_t link;
	float cycles; /* of a capture: the time allowed, in periods of the chosen clock */
};

/* Edge @e of clock @c has the number 2c + e, and that bit in a set of edges. */
struct clocking {
	size_t n;
	struct clock *clocks; /* those of the constraints, or else one that was assumed */
	uint32_t chosen; /* whose period is sought; NONE if there is no such clock */
	uint64_t timed; /* the edges of it and of the clocks that keep step with it */
	uint64_t *edges; /* by node: those that arrive there */
};

struct graph {
	const struct netlist *netlist;
	const struct constraints *constraints;
	size_t n_nodes, n_links,
		n_steps; /* the nodes of the nets come first, and then the copies */
	/* A link comes after all that reach its @from. Those that reach one node are together. */
	struct timing_link *links;
	struct link_range {
		uint32_t first, n;
	} * into; /* by node */
	signed char *level; /* by net: 0 or 1 if constants fix it; else -1 */
	struct cube *cases; /* by gate: the pins that case analysis fixes; or NULL */
	struct clocking clocking;
	struct timing_step *steps; /* in the order of their links */
	uint32_t *first_step; /* by link, and one more */
	uint32_t *original; /* by copy, counted from the first: its node */
	bool too_large; /* the exceptions need more copies than are allowed, so nothing is timed */
};

/* Edges that constants make impossible are left out. */
void graph_build(struct graph *graph, const struct netlist *netlist);
/* @constraints must outlive the graph. */
void graph_build_under(struct graph *graph, const struct netlist *netlist,
		       const struct constraints *constraints);
void graph_free(struct graph *graph);

/* The pins of @gate that constants fix. */
struct cube graph_constants(const struct graph *graph, uint32_t gate);
/* Whether @arc, of the pin that @link reaches or captures, gives it a delay. */
bool graph_arc_serves(const struct arc *arc, const struct timing_link *link, struct cube constants);
/* The output pin through which @link drives its net. */
uint32_t graph_output_pin(const struct graph *graph, const struct timing_link *link);
/* The function that the pin of @link feeds; NULL if it has none that we know. */
const struct logic *graph_link_logic(const struct graph *graph, const struct timing_link *link);

/* The node whose edge makes the gate of @link launch or capture. */
static inline uint32_t graph_clock_node(const struct graph *graph, const struct timing_link *link)
{
	return node_of(graph->netlist->gates[link->gate].nets[link->clock / 2], link->clock % 2);
}

#endif
