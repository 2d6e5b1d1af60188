// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/circuit.h"

#include <string.h>

#define FREE (-1)

static struct cube is_low = { 1, 0 }, is_high = { 1, 1 };
static const struct logic wire = { 1, { { 1, &is_low }, { 1, &is_high } } };

static bool has_one_variable(const struct logic *logic)
{
	return logic && __builtin_popcount(logic->support) == 1;
}

/*
 * Follow @logic of @gate back through buffers and inverters. If that ends at an input, hold it
 * so that @logic is false, and return its number; else NONE.
 */
static uint32_t hold_off(struct circuit *circuit, signed char *held, uint32_t gate,
			 const struct logic *logic, bool is_clock)
{
	const struct netlist *netlist = circuit->netlist;
	bool level = false;

	while (has_one_variable(logic) &&
	       (size_t)__builtin_ctz(logic->support) < netlist_cell(netlist, gate)->n_inputs) {
		uint32_t index = netlist->gates[gate].nets[__builtin_ctz(logic->support)];
		const struct net *net = &netlist->nets[index];

		level ^= logic_value(logic, 0);
		circuit->is_clock[index] |= is_clock && net->kind != NET_CONSTANT;
		if (net->kind == NET_INPUT) {
			held[net->source] = (signed char)level;
			return net->source;
		}
		if (net->kind != NET_LOGIC)
			break;
		gate = net->driver.gate;
		logic = netlist_function(netlist, index);
	}
	return NONE;
}

static int hold_named(const struct netlist *netlist, signed char *held, const char *word,
		      struct message *msg)
{
	const char *sign = strrchr(word, '=');

	if (!sign || (sign[1] != '0' && sign[1] != '1') || sign[2])
		return message_fail(msg, CLI_USAGE, "--hold takes INPUT=0 or INPUT=1, not '%s'",
				    word);
	for (size_t i = 0; i < netlist->n_inputs; i++) {
		const char *name = netlist_source_name(netlist, i);

		if (!strncmp(name, word, sign - word) && !name[sign - word]) {
			held[i] = (signed char)(sign[1] == '1');
			return 0;
		}
	}
	return message_fail(msg, CLI_USAGE, "--hold %s: %s has no such input", word, netlist->name);
}

static struct circuit_node *add_node(struct circuit *circuit, uint32_t net)
{
	if (net != NONE)
		circuit->node_of[net] = circuit->n_nodes;
	circuit->nodes[circuit->n_nodes].net = net;
	return &circuit->nodes[circuit->n_nodes++];
}

static void add_bits(struct circuit *circuit, const signed char *held)
{
	const struct netlist *netlist = circuit->netlist;

	add_node(circuit, NET_0);
	add_node(circuit, NET_1);
	for (size_t i = 0; i < netlist_n_sources(netlist); i++) {
		uint32_t net = i < netlist->n_inputs ? netlist->ports[netlist->inputs[i]].net :
						       NONE;

		if (net != NONE && held[i] != FREE) {
			circuit->node_of[net] = held[i] ? NET_1 : NET_0;
			continue;
		}
		add_node(circuit, net);
		circuit->sources[circuit->n_bits++] = i;
	}
	circuit->n_flops = netlist->n_flops;
	circuit->n_inputs = circuit->n_bits - circuit->n_flops;
}

/* @logic is over @nets, by pin, and the state of @gate. */
static void add_function(struct circuit *circuit, uint32_t net, const struct logic *logic,
			 const uint32_t *nets, const struct gate *gate)
{
	struct circuit_node *node = add_node(circuit, net);

	node->logic = logic;
	node->operands = pool_alloc(&circuit->pool, __builtin_popcount(logic->support),
				    sizeof(struct operand));
	for (uint32_t left = logic->support; left; left &= left - 1) {
		struct operand *operand = &node->operands[node->n_operands++];

		operand->variable = __builtin_ctz(left);
		if (gate && operand->variable == LOGIC_STATE)
			operand->node = FIRST_BIT + circuit->n_inputs + gate->source -
					circuit->netlist->n_inputs;
		else
			operand->node = circuit->node_of[nets[operand->variable]];
	}
}

static void add_net(struct circuit *circuit, uint32_t net)
{
	const struct netlist *netlist = circuit->netlist;
	const struct gate *gate = &netlist->gates[netlist->nets[net].driver.gate];

	add_function(circuit, net, netlist_function(netlist, net), gate->nets, gate);
}

static void add_logic(struct circuit *circuit)
{
	const struct netlist *netlist = circuit->netlist;

	for (size_t net = 0; net < netlist->n_nets; net++)
		if (netlist->nets[net].kind == NET_STATE)
			add_net(circuit, net);
	for (size_t i = 0; i < netlist->n_order; i++)
		add_net(circuit, netlist->order[i]);
	circuit->first_observed = circuit->n_nodes;
	for (size_t i = 0; i < netlist->n_ports; i++)
		if (netlist->ports[i].output)
			add_function(circuit, NONE, &wire, &netlist->ports[i].net, NULL);
	circuit->n_outputs = circuit_n_observed(circuit);
	for (size_t i = 0; i < netlist->n_flops; i++) {
		const struct gate *gate = &netlist->gates[netlist->flops[i]];

		add_function(circuit, NONE, netlist_cell(netlist, netlist->flops[i])->next_state,
			     gate->nets, gate);
	}
}

/* The first pass counts, and the second fills. */
static void list_readers(struct circuit *circuit, bool fill)
{
	for (size_t i = 0; fill && i < circuit->n_nodes; i++) {
		struct circuit_node *node = &circuit->nodes[i];

		node->readers = pool_alloc(&circuit->pool, node->n_readers, sizeof(uint32_t));
		node->n_readers = 0;
	}
	for (size_t i = circuit->n_nodes; i--;) {
		const struct circuit_node *node = &circuit->nodes[i];

		if (i < circuit->first_observed && !node->n_readers)
			continue;
		for (uint32_t k = 0; k < node->n_operands; k++) {
			struct circuit_node *read = &circuit->nodes[node->operands[k].node];

			if (fill)
				read->readers[read->n_readers] = i;
			read->n_readers++;
		}
	}
}

int circuit_build(struct circuit *circuit, const struct netlist *netlist, struct cli_words holds,
		  struct message *msg)
{
	struct pool *pool = &circuit->pool;
	signed char *held;

	*circuit = (struct circuit){ .netlist = netlist };
	circuit->nodes = pool_alloc(pool, netlist->n_nets + netlist->n_ports + 2 * netlist->n_flops,
				    sizeof(struct circuit_node));
	circuit->sources = pool_alloc(pool, netlist_n_sources(netlist), sizeof(uint32_t));
	circuit->node_of = pool_alloc(pool, netlist->n_nets, sizeof(uint32_t));
	circuit->is_clock = pool_alloc(pool, netlist->n_nets, sizeof(bool));
	circuit->is_scan_enable = pool_alloc(pool, netlist_n_sources(netlist), sizeof(bool));
	held = memset(pool_alloc(pool, netlist->n_inputs, 1), FREE, netlist->n_inputs);
	for (size_t i = 0; i < netlist->n_flops; i++) {
		const struct cell *cell = netlist_cell(netlist, netlist->flops[i]);
		uint32_t enable = hold_off(circuit, held, netlist->flops[i], cell->scan_enable,
					   false);

		if (enable != NONE)
			circuit->is_scan_enable[enable] = true;
		hold_off(circuit, held, netlist->flops[i], cell->clock, true);
		hold_off(circuit, held, netlist->flops[i], cell->clear, false);
		hold_off(circuit, held, netlist->flops[i], cell->preset, false);
	}
	for (size_t i = 0; i < holds.n; i++)
		if (hold_named(netlist, held, holds.words[i], msg))
			return CLI_USAGE;
	add_bits(circuit, held);
	add_logic(circuit);
	list_readers(circuit, false);
	list_readers(circuit, true);
	return 0;
}

void circuit_free(struct circuit *circuit)
{
	pool_free(&circuit->pool);
}

uint64_t node_evaluate(const struct circuit_node *node, const uint64_t *values, uint32_t flipped)
{
	uint64_t words[LOGIC_VARIABLES];

	words[0] = 0;
	for (uint32_t k = 0; k < node->n_operands; k++)
		words[node->operands[k].variable] = values[node->operands[k].node] ^
						    -(uint64_t)(flipped >> k & 1);
	return logic_words(node->logic, words);
}

void circuit_simulate(const struct circuit *circuit, const uint64_t *bits, uint64_t *values)
{
	values[NET_0] = 0;
	values[NET_1] = UINT64_MAX;
	memcpy(values + FIRST_BIT, bits, circuit->n_bits * sizeof(*bits));
	for (size_t i = FIRST_BIT + circuit->n_bits; i < circuit->n_nodes; i++)
		values[i] = node_evaluate(&circuit->nodes[i], values, 0);
}
