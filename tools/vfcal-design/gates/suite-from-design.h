/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These functions convert a timed design into a suite of paths for the estimators in infer/, and
 * convert between a technology file and their variation model.
 */
#ifndef VFCAL_DESIGN_GATES_SUITE_FROM_DESIGN_H
#define VFCAL_DESIGN_GATES_SUITE_FROM_DESIGN_H

#include "vfcal-design/infer/variation-model.h"
#include "vfcal-design/process/placement.h"
#include "vfcal-design/process/technology.h"
#include "vfcal-design/timing/longest-paths.h"

/* Start a suite with every gate under its own number. A rate follows its edge's mean delay. */
void suite_from_design(struct suite *suite, const struct graph *graph, const float *delay_ps,
		       const struct placement *placement, double delay_per_um);

/* A path's stages, with its clock-to-Q. The caller frees the stages. */
struct suite_path suite_path_from_design(const struct graph *graph, const struct path *path);

/* Whether @link is a stage: the setup time of a flip-flop is taken not to vary. */
static inline bool link_is_stage(const struct timing_link *link)
{
	return link->gate != NONE && link->to != NODE_END;
}

static inline struct path_stage link_stage(const struct timing_link *link)
{
	return (struct path_stage){ link->gate, node_edge(link->to) == RISE };
}

struct variation_model model_from_technology(const struct technology *technology,
					     const struct suite *suite);
/* Set the keys of variation, and leave the others. */
void technology_from_model(struct technology *technology, const struct variation_model *model,
			   const struct suite *suite);

#endif
