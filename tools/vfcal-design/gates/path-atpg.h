/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This generates a path-delay test with SAT. It finds a test for some path through a given link,
 * under which the path's side inputs hold still.
 */
#ifndef VFCAL_DESIGN_GATES_PATH_ATPG_H
#define VFCAL_DESIGN_GATES_PATH_ATPG_H

#include "vfcal-design/sat/solver.h"
#include "vfcal-design/timing/graph.h"

struct path_atpg;

struct path_atpg *path_atpg_new(const struct graph *graph);
void path_atpg_free(struct path_atpg *atpg);

/*
 * @vector has '0', '1' or 'x' for each source. With SAT_YES, some of its 'x's are filled in, and
 * changing @source is such a test whatever the others are.
 */
enum sat_result path_atpg_solve(struct path_atpg *atpg, uint32_t link, char *vector,
				uint32_t *source);

#endif
