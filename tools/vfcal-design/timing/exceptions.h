/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A path's state says which clock edge launched it, and how far it has matched each of the false
 * and multicycle paths. Equal states get the same number.
 */
#ifndef VFCAL_DESIGN_TIMING_EXCEPTIONS_H
#define VFCAL_DESIGN_TIMING_EXCEPTIONS_H

#include "vfcal-design/timing/graph.h"

struct path_states {
	const struct graph *graph;
	bool any_through;
	size_t n;
	/* A character for the edge, one for being driven onto a pad, and one for each exception. */
	const char **texts;
	char *scratch;
	struct name_map numbers;
	struct pool pool;
};

void path_states_init(struct path_states *states, const struct graph *graph);
void path_states_free(struct path_states *states);

uint32_t path_state_launch(struct path_states *states, const struct timing_link *link,
			   unsigned int edge);
/* NONE if such a path does not go on through @link. */
uint32_t path_state_follow(struct path_states *states, uint32_t state,
			   const struct timing_link *link);
/* The cycles that it has until @edge captures it through @link; 0 if it is not timed. */
double path_state_capture(struct path_states *states, uint32_t state,
			  const struct timing_link *link, unsigned int edge);

#endif
