// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/fault-sim.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

void fault_sim_init(struct fault_sim *sim, const struct circuit *circuit)
{
	size_t n = circuit->n_nodes;

	*sim = (struct fault_sim){
		.circuit = circuit,
		.root = xcalloc(n, sizeof(uint32_t)),
		.values = xcalloc(n, sizeof(uint64_t)),
		.reaches = xcalloc(n, sizeof(uint64_t)),
		.seen = xcalloc(n, sizeof(uint64_t)),
		.simulated = xcalloc(n, sizeof(bool)),
		.changed = xcalloc(n, sizeof(uint32_t)),
		.saved = xcalloc(n, sizeof(uint64_t)),
	};
	event_queue_init(&sim->queue, circuit, false);
	while (n--) {
		const struct circuit_node *node = &circuit->nodes[n];

		sim->root[n] = node->n_readers == 1 ? sim->root[node->readers[0]] : n;
	}
}

void fault_sim_free(struct fault_sim *sim)
{
	event_queue_free(&sim->queue);
	free(sim->root);
	free(sim->values);
	free(sim->reaches);
	free(sim->seen);
	free(sim->simulated);
	free(sim->changed);
	free(sim->saved);
}

static uint64_t passes(const struct fault_sim *sim, uint32_t node, uint32_t operand)
{
	return sim->values[node] ^
	       node_evaluate(&sim->circuit->nodes[node], sim->values, 1U << operand);
}

void fault_sim_load(struct fault_sim *sim, const uint64_t *bits)
{
	const struct circuit *circuit = sim->circuit;

	circuit_simulate(circuit, bits, sim->values);
	memset(sim->simulated, 0, circuit->n_nodes * sizeof(bool));
	for (size_t i = circuit->n_nodes; i--;) {
		const struct circuit_node *node = &circuit->nodes[i];
		uint32_t reader, k = 0;

		sim->reaches[i] = UINT64_MAX;
		if (node->n_readers != 1)
			continue;
		reader = node->readers[0];
		while (circuit->nodes[reader].operands[k].node != i)
			k++;
		sim->reaches[i] = sim->reaches[reader] & passes(sim, reader, k);
	}
}

static uint64_t simulate_flip(struct fault_sim *sim, uint32_t root)
{
	const struct circuit *circuit = sim->circuit;
	uint64_t seen = 0;
	size_t n = 0;

	for (uint32_t i = root; i != NONE; i = event_queue_next(&sim->queue)) {
		uint64_t good = sim->values[i], bad;

		bad = i == root ? ~good : node_evaluate(&circuit->nodes[i], sim->values, 0);
		/* A vector that has shown the change needs no more work. */
		if (!((good ^ bad) & ~seen))
			continue;
		if (i >= circuit->first_observed)
			seen |= good ^ bad;
		sim->changed[n] = i;
		sim->saved[n++] = good;
		sim->values[i] = bad;
		event_queue_add_readers(&sim->queue, &circuit->nodes[i]);
	}
	while (n--)
		sim->values[sim->changed[n]] = sim->saved[n];
	return seen;
}

uint64_t fault_sim_detects(struct fault_sim *sim, const struct stuck_at *fault)
{
	uint64_t good = sim->values[fault_site(sim->circuit, fault)];
	uint64_t vectors = (fault->level ? ~good : good) & sim->reaches[fault->node];
	uint32_t root = sim->root[fault->node];

	if (vectors && fault->operand != NONE)
		vectors &= passes(sim, fault->node, fault->operand);
	if (vectors && !sim->simulated[root]) {
		sim->seen[root] = simulate_flip(sim, root);
		sim->simulated[root] = true;
	}
	return vectors & sim->seen[root];
}
