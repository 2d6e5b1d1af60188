/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The event simulator follows every edge through a netlist, glitches included, with the delays of
 * the timing graph. They are inertial: a gate swallows a pulse that is shorter than its delay.
 */
#ifndef VFCAL_DESIGN_BLOCK_EVENT_SIM_H
#define VFCAL_DESIGN_BLOCK_EVENT_SIM_H

#include "vfcal-design/timing/timer.h"

struct net_change {
	double time_ps; /* -INFINITY if there is none */
	uint64_t route; /* stands for the edges that led to it */
	double since_ps; /* of the net's change before it; 0 if there is none */
	bool fragile; /* it comes of a pulse that some gate nearly swallowed */
};

struct event_sim {
	const struct graph *graph;
	const struct timing *timing;
	const struct corner *corner; /* of that timing */
	size_t n_traced; /* routes leave out the nets from this one on */
	uint64_t *sources, *nets; /* as netlist_simulate() has them, with all bits alike */
	struct net_change *last, *pending; /* by net */
	size_t n_queued, room;
	struct queued_change *queue;
};

/* The route of a path begins as 0, and takes in each node. */
uint64_t route_add(uint64_t route, uint32_t node);

void event_sim_init(struct event_sim *sim, const struct graph *graph, size_t n_traced);
void event_sim_free(struct event_sim *sim);

/* Give every net the value that @sources leave it at, and forget all changes. */
void event_sim_settle(struct event_sim *sim);
/* Change an input at time 0; or a flip-flop, by a clock edge at that time. */
void event_sim_set(struct event_sim *sim, uint32_t source, bool value);
/* Until nothing moves. */
void event_sim_run(struct event_sim *sim);

#endif
