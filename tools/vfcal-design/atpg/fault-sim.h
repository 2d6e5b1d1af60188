/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The fault simulator runs 64 vectors at once. Within a fanout-free region, it traces a fault to
 * the region's root. It simulates only the roots, once each, and only when a fault reaches them.
 */
#ifndef VFCAL_DESIGN_ATPG_FAULT_SIM_H
#define VFCAL_DESIGN_ATPG_FAULT_SIM_H

#include "vfcal-design/atpg/event-queue.h"
#include "vfcal-design/atpg/faults.h"

struct fault_sim {
	const struct circuit *circuit;
	/* All by node. */
	uint32_t *root;
	uint64_t *values;
	uint64_t *reaches; /* the vectors under which a change here changes the root */
	uint64_t *seen; /* of a root: those under which its change is observed */
	bool *simulated;
	uint32_t *changed;
	uint64_t *saved;
	struct event_queue queue;
};

void fault_sim_init(struct fault_sim *sim, const struct circuit *circuit);
void fault_sim_free(struct fault_sim *sim);

/* @bits has a word for each bit of the vector. */
void fault_sim_load(struct fault_sim *sim, const uint64_t *bits);
/* Which of the vectors detect @fault. */
uint64_t fault_sim_detects(struct fault_sim *sim, const struct stuck_at *fault);

#endif
