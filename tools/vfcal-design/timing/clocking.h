/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This finds where each clock's edges run, chooses the clock whose period is sought, and finds
 * the others that keep step with it.
 */
#ifndef VFCAL_DESIGN_TIMING_CLOCKING_H
#define VFCAL_DESIGN_TIMING_CLOCKING_H

#include "vfcal-design/timing/graph.h"

/* The graph must have its launches and its logic. */
void clocking_find(struct graph *graph);

/* The least time from an edge @launch to the next edge @capture, in periods of the chosen clock. */
double clocking_cycles(const struct clocking *clocking, unsigned int launch, unsigned int capture);
/* The period of the clock of @edge, in the same unit. */
double clocking_period(const struct clocking *clocking, unsigned int edge);

/* How many registers and macros have a clock pin that one of @edges reaches, and how many not. */
struct register_count {
	size_t reached, missed;
	uint32_t first_missed; /* a gate */
};

struct register_count clocking_count(const struct graph *graph, uint64_t edges);

/* By net: whether logic leads from it to a clock pin. The caller frees it. */
bool *clocking_fan_in(const struct graph *graph);

#endif
