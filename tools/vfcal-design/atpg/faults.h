/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The fault list has the stuck-at faults of every pin and port that leads to an observed node,
 * collapsed by equivalence.
 */
#ifndef VFCAL_DESIGN_ATPG_FAULTS_H
#define VFCAL_DESIGN_ATPG_FAULTS_H

#include "vfcal-design/atpg/circuit.h"

enum fault_status { FAULT_OPEN, FAULT_DETECTED, FAULT_REDUNDANT, FAULT_ABORTED, N_FAULT_STATUSES };

/* One fault stands for all that are equivalent to it. */
struct stuck_at {
	uint32_t node;
	uint32_t operand; /* NONE for the node's output */
	bool level;
	enum fault_status status;
	uint32_t n_equivalent; /* itself included */
	double hardness;
};

struct fault_list {
	size_t n;
	struct stuck_at *list;
};

void faults_list(struct fault_list *faults, const struct circuit *circuit);
void faults_free(struct fault_list *faults);

/* How many faults, equivalent ones counted apart, have each status. Returns their sum. */
size_t faults_count(const struct fault_list *faults, size_t counts[N_FAULT_STATUSES]);

/* The node whose good value must differ from the fault's level. */
static inline uint32_t fault_site(const struct circuit *circuit, const struct stuck_at *fault)
{
	if (fault->operand == NONE)
		return fault->node;
	return circuit->nodes[fault->node].operands[fault->operand].node;
}

#endif
