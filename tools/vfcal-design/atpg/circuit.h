/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A circuit is a netlist as a scan test sees it: one list of Boolean nodes in topological order.
 * Clocks, resets and scan enables are held still, and every flip-flop can be set and observed.
 */
#ifndef VFCAL_DESIGN_ATPG_CIRCUIT_H
#define VFCAL_DESIGN_ATPG_CIRCUIT_H

#include "cli/options.h"
#include "vfcal-design/netlist/netlist.h"

/* The nodes of the constants have their nets' numbers. A vector's bits follow them. */
#define FIRST_BIT (NET_1 + 1)

struct operand {
	uint32_t node, variable;
};

struct circuit_node {
	const struct logic *logic; /* NULL for a constant or a bit of the vector */
	uint32_t net; /* NONE inside a flip-flop or port */
	uint32_t n_operands, n_readers;
	struct operand *operands;
	/* Only readers that lead to an observed node; one for each operand that reads this. */
	uint32_t *readers;
};

struct circuit {
	const struct netlist *netlist;
	/* A vector has the inputs that are not held, then the flip-flops. */
	size_t n_inputs, n_flops, n_bits;
	uint32_t *sources; /* by bit: its number among the netlist's sources */
	/* The last nodes are observed: the output ports, then the flip-flops' next states. */
	size_t n_nodes, n_outputs, first_observed;
	struct circuit_node *nodes;
	uint32_t *node_of; /* by net */
	bool *is_clock; /* by net */
	bool *is_scan_enable; /* by source */
	struct pool pool;
};

/* Each of @holds is "INPUT=0" or "INPUT=1". @circuit is to be freed, whatever comes back. */
int circuit_build(struct circuit *circuit, const struct netlist *netlist, struct cli_words holds,
		  struct message *msg);
void circuit_free(struct circuit *circuit);

static inline size_t circuit_n_observed(const struct circuit *circuit)
{
	return circuit->n_nodes - circuit->first_observed;
}

static inline const char *circuit_bit_name(const struct circuit *circuit, size_t bit)
{
	return netlist_source_name(circuit->netlist, circuit->sources[bit]);
}

/* These work on 64 vectors at once. The operands in the mask @flipped are inverted. */
uint64_t node_evaluate(const struct circuit_node *node, const uint64_t *values, uint32_t flipped);
/* From a word for each bit of the vector to a word for each node. */
void circuit_simulate(const struct circuit *circuit, const uint64_t *bits, uint64_t *values);

#endif
