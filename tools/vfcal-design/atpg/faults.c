// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/faults.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

static void add(struct fault_list *faults, uint32_t node, uint32_t operand, bool level, uint32_t n)
{
	if (!n)
		return;
	faults->list = xgrow(faults->list, faults->n, sizeof(struct stuck_at));
	faults->list[faults->n++] = (struct stuck_at){ node, operand, level, FAULT_OPEN, n };
}

/* A fault on an input that fixes the output is the same as that output's fault. */
static void list_inputs(struct fault_list *faults, const struct circuit *circuit, uint32_t index,
			uint32_t (*carried)[2])
{
	const struct circuit_node *node = &circuit->nodes[index];

	for (uint32_t k = 0; k < node->n_operands; k++) {
		const struct operand *operand = &node->operands[k];
		uint32_t bit = 1U << operand->variable;

		for (int level = 0; level < 2; level++) {
			struct cube known = { bit, level ? bit : 0 };
			bool can_rise = logic_can_be(node->logic, true, known);
			uint32_t n = (operand->variable != LOGIC_STATE) +
				     carried[operand->node][level];

			if (can_rise && logic_can_be(node->logic, false, known))
				add(faults, index, k, level, n);
			else
				carried[index][can_rise] += n;
		}
	}
}

void faults_list(struct fault_list *faults, const struct circuit *circuit)
{
	/* The faults on a node with one reader are those of that reader's input. */
	uint32_t(*carried)[2] = xcalloc(circuit->n_nodes, sizeof(*carried));

	*faults = (struct fault_list){};
	for (uint32_t i = FIRST_BIT; i < circuit->n_nodes; i++) {
		const struct circuit_node *node = &circuit->nodes[i];

		if (i < circuit->first_observed && !node->n_readers)
			continue;
		list_inputs(faults, circuit, i, carried);
		for (int level = 0; level < 2; level++) {
			carried[i][level] += node->net != NONE;
			if (node->n_readers == 1)
				continue;
			add(faults, i, NONE, level, carried[i][level]);
			carried[i][level] = 0;
		}
	}
	free(carried);
}

void faults_free(struct fault_list *faults)
{
	free(faults->list);
	*faults = (struct fault_list){};
}

size_t faults_count(const struct fault_list *faults, size_t counts[N_FAULT_STATUSES])
{
	size_t total = 0;

	memset(counts, 0, N_FAULT_STATUSES * sizeof(*counts));
	for (size_t i = 0; i < faults->n; i++) {
		counts[faults->list[i].status] += faults->list[i].n_equivalent;
		total += faults->list[i].n_equivalent;
	}
	return total;
}
