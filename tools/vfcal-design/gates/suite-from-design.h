/* SPDX-License-Identifier: GPL-2.0-only */
/* Between a timed design and its technology, and the estimators' terms. */
#ifndef VFCAL_DESIGN_GATES_SUITE_FROM_DESIGN_H
#define VFCAL_DESIGN_GATES_SUITE_FROM_DESIGN_H

#include "vfcal-design/infer/variation-model.h"
#include "vfcal-design/process/placement.h"
#include "vfcal-design/process/technology.h"
#include "vfcal-design/timing/longest-paths.h"

/* Start a suite with every gate under its own number. A rate follows its edge's mean delay. */
void bridge_gates(struct suite *suite, const struct graph *graph, const float *delay_ps,
		  const struct placement *placement, double delay_per_um);

/* A path's stages, with its clock-to-Q. The caller frees the hops. */
struct route bridge_route(const struct graph *graph, const struct path *path);

/* Whether @link is a stage: the setup time of a flip-flop is taken not to vary. */
static inline bool bridge_is_stage(const struct link *link)
{
	return link->gate != NONE && link->to != NODE_END;
}

static inline struct hop bridge_hop(const struct link *link)
{
	return (struct hop){ link->gate, node_edge(link->to) == RISE };
}

struct spread bridge_spread(const struct technology *technology, const struct suite *suite);
/* Set the keys of variation, and leave the others. */
void bridge_technology(struct technology *technology, const struct spread *spread,
		       const struct suite *suite);

#endif
