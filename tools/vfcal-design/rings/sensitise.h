/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Path sensitisation uses SAT to find a scan vector under which a path oscillates. The oscillation
 * enters at the path's first gate. Each gate on the path must pass it whatever the other nets that
 * it reaches do, so only values that the vector holds steady may be relied on.
 */
#ifndef VFCAL_DESIGN_RINGS_SENSITISE_H
#define VFCAL_DESIGN_RINGS_SENSITISE_H

#include "vfcal-design/sat/solver.h"
#include "vfcal-design/timing/longest-paths.h"

#define ANY_LEVEL (-1)

struct sensitiser {
	const struct graph *graph;
	struct sat sat;
	/* Literals, or 0 until they are needed. */
	int (*steady_source)[2], (*steady_net)[2]; /* it is held at 0, at 1 */
	int *passes,
		*leads; /* by link: it passes the oscillation; and a sensitised path leads to it */
	int *reached; /* by node */
	size_t n_pending_nets, n_pending_nodes; /* these have literals, but no clauses yet */
	uint32_t *pending_nets, *pending_nodes;
	struct pool pool;
};

void sensitiser_init(struct sensitiser *sensitiser, const struct graph *graph);
void sensitiser_free(struct sensitiser *sensitiser);

/* With the net that the path starts from held at @level. */
enum sat_result sensitise_path(struct sensitiser *sensitiser, const struct path *path, int level);
/*
 * The same for a path that has passed before, so with no limit on effort. @vector gets '0', '1',
 * or 'x' if it does not matter, for each source; and a NUL.
 */
bool sensitise_vector(const struct sensitiser *sensitiser, const struct path *path, int level,
		      char *vector);

/*
 * Find a long path to link @capture that can oscillate, however many longer ones cannot.
 * Its links last as long as @sensitiser.
 */
bool sensitise_trace(struct sensitiser *sensitiser, uint32_t capture, const float *delay_ps,
		     const double *arrival_ps, struct path *path);

#endif
