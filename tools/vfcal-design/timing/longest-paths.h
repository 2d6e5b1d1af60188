/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This lists the longest paths of a timing graph in order. Its cost grows with the number of paths
 * that are asked for, and not with the number that the graph has.
 */
#ifndef VFCAL_DESIGN_TIMING_LONGEST_PATHS_H
#define VFCAL_DESIGN_TIMING_LONGEST_PATHS_H

#include "vfcal-design/timing/graph.h"

struct path {
	double delay_ps;
	size_t n_links; /* the launch, a link for each stage, the capture */
	uint32_t *links;
	double cycles; /* that it may take; set by paths_list() */
};

struct paths {
	size_t n;
	struct path *list; /* those that need the longest period first */
	bool more; /* the limit cut the list short */
	struct pool pool;
};

/* Up to @limit paths within @margin (0.1 for 10 %) of the least period, under @delay_ps by link. */
void paths_list(struct paths *paths, const struct graph *graph, const float *delay_ps,
		double margin, size_t limit);
void paths_free(struct paths *paths);

static inline size_t path_stages(const struct path *path)
{
	return path->n_links - 2;
}

/* The least clock period that a listed path allows. */
static inline double path_period_ps(const struct path *path)
{
	return path->delay_ps / path->cycles;
}

/* The cycles that any chain of links may take; 0 if it is not timed. */
double path_cycles(const struct graph *graph, const struct path *path);
double path_delay_ps(const struct path *path, const float *delay_ps);
/* The flip-flop or port at each end. */
const char *path_start(const struct graph *graph, const struct path *path);
const char *path_end(const struct graph *graph, const struct path *path);

#endif
