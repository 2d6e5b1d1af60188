/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The miter builds one test vector by dynamic compaction. For each fault that is added, SAT finds
 * a test on the part of the good and faulty circuits that the vector still leaves open. Only the
 * bits that this test needs are then fixed.
 */
#ifndef VFCAL_DESIGN_ATPG_MITER_H
#define VFCAL_DESIGN_ATPG_MITER_H

#include "vfcal-design/atpg/event-queue.h"
#include "vfcal-design/atpg/faults.h"
#include "vfcal-design/sat/solver.h"

#define MITER_OPEN 2

struct miter {
	const struct circuit *circuit;
	unsigned char *known; /* by node: 0, 1 or MITER_OPEN */
	size_t n_fixed; /* bits of the vector */
	size_t n_solved; /* times that the solver has run */

	/* The rest serves one fault at a time. */
	const struct stuck_at *fault;
	struct sat sat;
	struct miter_node *nodes;
	uint32_t *implied, *cone, *slice;
	size_t n_implied, n_cone, n_slice;
	struct event_queue forward, backward;
};

struct miter_effort {
	size_t max_outputs; /* at which to try to observe the fault */
	int max_conflicts;
};

void miter_init(struct miter *miter, const struct circuit *circuit);
void miter_free(struct miter *miter);
/* Open every bit again. */
void miter_clear(struct miter *miter);

/*
 * SAT_YES: the vector now detects @fault, however its open bits are filled. SAT_NO: no filling
 * does, which on a clear vector proves the fault redundant. SAT_UNKNOWN: @effort ran out.
 */
enum sat_result miter_add(struct miter *miter, const struct stuck_at *fault,
			  struct miter_effort effort);

#endif
