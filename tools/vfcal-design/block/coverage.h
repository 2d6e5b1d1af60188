/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Coverage says how much of the near-critical logic the self-test times. A pattern times a path if
 * the last edge at the path's end has come along it.
 */
#ifndef VFCAL_DESIGN_BLOCK_COVERAGE_H
#define VFCAL_DESIGN_BLOCK_COVERAGE_H

#include <stdio.h>

#include "vfcal-design/design.h"
#include "vfcal-design/block/event-sim.h"
#include "vfcal-design/timing/longest-paths.h"

struct coverage {
	const struct design *design;
	struct paths paths;
	struct path_route *routes; /* sorted */
	bool *timed; /* by path */
	double *longest_ps; /* by gate: the longest that was timed into it; or 0 */
};

struct coverage_totals {
	size_t n_paths, n_timed;
	size_t n_ends, n_reached; /* of those paths; and those that any edge reaches */
};

/* For the paths that paths_list() gives at the nominal corner. */
void coverage_init(struct coverage *coverage, const struct design *design, double margin,
		   size_t limit);
void coverage_free(struct coverage *coverage);

/* Flip-flop @flop has taken an edge that needed a period of @change.time_ps. */
void coverage_record(struct coverage *coverage, uint32_t flop, struct net_change change);

struct coverage_totals coverage_sum(const struct coverage *coverage);
void coverage_write(FILE *out, const struct coverage *coverage);

#endif
