// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/scan.h"

#include "vfcal-design/block/scan-rules.h"

#define CELLS_A_CHAIN 8
#define FANOUT 8
#define MAX_DEPTH 10

/* A tree of inverters, which grows as its leaves are used. */
struct control_tree {
	uint32_t root;
	size_t depth;
	uint32_t nets[MAX_DEPTH];
	size_t n_uses[MAX_DEPTH];
};

struct scan_inserter {
	struct scan_chains *scan;
	struct gate_builder *b;
	const struct netlist *design;
	struct control_tree test_mode[2], enable[2]; /* each signal, and its complement */
	uint32_t ends[SCAN_MAX_CHAINS]; /* of the chains so far */
};

static void plant(struct control_tree *trees, uint32_t root, size_t n_uses)
{
	size_t depth = 0;

	for (size_t n = FANOUT; n < n_uses && depth + 1 < MAX_DEPTH; n *= FANOUT)
		depth++;
	trees[0] = (struct control_tree){ root, depth + depth % 2 };
	trees[1] = (struct control_tree){ root, depth | 1 };
}

static uint32_t take_branch(struct gate_builder *b, struct control_tree *tree, size_t level)
{
	if (level == tree->depth)
		return tree->root;
	if (!(tree->n_uses[level]++ % FANOUT))
		tree->nets[level] = builder_inverter(b, take_branch(b, tree, level + 1));
	return tree->nets[level];
}

/* @normal; or @test, while the control is set. */
static uint32_t add_multiplexer(struct gate_builder *b, struct control_tree *control,
				uint32_t normal, uint32_t test)
{
	uint32_t inputs[] = { normal, test, take_branch(b, &control[0], 0) };

	if (b->ring_cells->multiplexer.cell != NONE)
		return builder_add_cell(b, &b->ring_cells->multiplexer, inputs, 3);
	inputs[0] = builder_nand(b, normal, take_branch(b, &control[1], 0));
	inputs[1] = builder_nand(b, test, inputs[2]);
	return builder_nand(b, inputs[0], inputs[1]);
}

/* @net; or @level, while the control is set. */
static uint32_t add_force(struct gate_builder *b, struct control_tree *control, uint32_t net,
			  bool level)
{
	uint32_t both[2] = { net };

	if (net == (level ? NET_1 : NET_0))
		return net;
	both[1] = take_branch(b, &control[!level], 0);
	return builder_inverter(b,
				builder_add_cell(b,
						 level ? &b->ring_cells->nor : &b->ring_cells->nand,
						 both, 2));
}

/* An input port was taken to be ideal, but the gate that stands in for it is not. */
static struct control_tree *plant_stand_in(struct pool *pool, uint32_t root, const struct net *like)
{
	struct control_tree *trees = pool_alloc(pool, 2, sizeof(*trees));

	plant(trees, root, like->n_loads > 2 * FANOUT ? like->n_loads : 0);
	return trees;
}

static bool is_reset_pin(const struct cell *cell, unsigned int pin)
{
	return pin == lone_pin(cell->clear) || pin == lone_pin(cell->preset);
}

/* Flip-flops on one reset net share a guard. */
static void guard_resets(struct scan_inserter *s)
{
	struct pool pool = {};
	struct control_tree *(*guards)[2] = pool_alloc(&pool, s->design->n_nets, sizeof(*guards));

	for (size_t i = 0; i < 2 * s->design->n_flops; i++) {
		uint32_t flop = s->design->flops[i / 2], *net;
		const struct cell *cell = netlist_cell(s->design, flop);
		const struct logic *reset = i % 2 ? cell->preset : cell->clear;
		bool idle;

		if (!reset)
			continue;
		idle = logic_value(reset, 0);
		net = &s->b->netlist->gates[flop].nets[lone_pin(reset)];
		s->b->neighbour = flop;
		if (*net == (idle ? NET_1 : NET_0))
			continue;
		if (!guards[*net][idle])
			guards[*net][idle] =
				plant_stand_in(&pool, add_force(s->b, s->test_mode, *net, idle),
					       &s->design->nets[*net]);
		*net = take_branch(s->b, guards[*net][idle], 0);
	}
	pool_free(&pool);
}

static bool needs_wrapper(const struct netlist *design, size_t input, uint32_t clock)
{
	uint32_t index = design->ports[design->inputs[input]].net;
	const struct net *net = &design->nets[index];

	for (size_t i = 0; i < net->n_loads && index != clock; i++)
		if (!is_reset_pin(netlist_cell(design, net->loads[i].gate), net->loads[i].pin))
			return true;
	return false;
}

/* A net that carries the state of @flop. */
static uint32_t state_net(struct gate_builder *b, uint32_t flop)
{
	const struct cell *cell = netlist_cell(b->netlist, flop);
	uint32_t *nets = b->netlist->gates[flop].nets;
	size_t output = cell->n_inputs;

	for (size_t pin = output; pin < cell->n_pins; pin++)
		if (!logic_value(cell->pins[pin].function, 0))
			output = pin;
	if (nets[output] == NONE)
		nets[output] = builder_add_net(b);
	return builder_net(b,
			   literal_of(nets[output], logic_value(cell->pins[output].function, 0)));
}

static void add_to_chain(struct scan_inserter *s, size_t source, uint32_t flop)
{
	struct scan_chains *scan = s->scan;
	uint32_t *end = &s->ends[scan->n_cells % scan->n_chains];
	uint32_t *nets = s->b->netlist->gates[flop].nets;
	struct scan_access access = {};

	s->b->neighbour = flop;
	scan_access_find(&access, netlist_cell(s->b->netlist, flop));
	nets[access.data] = add_multiplexer(s->b, s->enable, nets[access.data], *end);
	for (uint32_t left = access.forced.care; left; left &= left - 1) {
		int pin = __builtin_ctz(left);

		nets[pin] = add_force(s->b, s->enable, nets[pin], access.forced.value >> pin & 1);
	}
	*end = state_net(s->b, flop);
	scan->cell_of[source] = scan->n_cells;
	scan->cells[scan->n_cells++] = flop;
}

/* It keeps its value through launch and capture, so the self-test starts no path at an input. */
static uint32_t add_wrapper(struct scan_inserter *s, size_t input, uint32_t clock)
{
	const struct counter_flop *kind = &s->b->ring_cells->flop;
	uint32_t net = s->design->ports[s->design->inputs[input]].net, flop, *nets;

	s->b->neighbour = s->design->nets[net].loads->gate;
	flop = builder_add_flop(s->b, clock);
	nets = s->b->netlist->gates[flop].nets;
	nets[kind->data] = nets[kind->output];
	add_to_chain(s, input, flop);
	return add_multiplexer(s->b, s->test_mode, net, nets[kind->output]);
}

/* The wrappers come last, since their clock is the earliest: it passes no tree. */
static void wrap_inputs(struct scan_inserter *s, size_t n_gates, uint32_t clock)
{
	struct netlist *netlist = s->b->netlist;
	struct pool pool = {};
	struct control_tree **stand_ins = pool_alloc(&pool, s->design->n_nets, sizeof(void *));

	for (size_t input = 0; input < s->design->n_inputs; input++) {
		uint32_t net = s->design->ports[s->design->inputs[input]].net;

		s->scan->cell_of[input] = NONE;
		if (needs_wrapper(s->design, input, clock))
			stand_ins[net] = plant_stand_in(&pool, add_wrapper(s, input, clock),
							&s->design->nets[net]);
	}
	for (size_t gate = 0; gate < n_gates; gate++) {
		for (size_t pin = 0; pin < netlist_cell(netlist, gate)->n_inputs; pin++) {
			uint32_t *net = &netlist->gates[gate].nets[pin];

			if (*net < s->design->n_nets && stand_ins[*net])
				*net = take_branch(s->b, stand_ins[*net], 0);
		}
	}
	pool_free(&pool);
}

void scan_insert(struct scan_chains *scan, struct gate_builder *b, const struct netlist *design,
		 uint32_t clock, size_t n_chains)
{
	struct scan_inserter s = { scan, b, design };
	size_t n_cells = design->n_flops, first = b->netlist->n_gates;

	for (size_t input = 0; input < design->n_inputs; input++)
		n_cells += needs_wrapper(design, input, clock);
	n_chains = n_chains ?: 1 + n_cells / CELLS_A_CHAIN;
	n_chains = n_chains < SCAN_MAX_CHAINS ? n_chains : SCAN_MAX_CHAINS;
	*scan = (struct scan_chains){ n_chains < n_cells ? n_chains : n_cells };
	scan->length = (n_cells + scan->n_chains - 1) / scan->n_chains;
	scan->cells = pool_alloc(&b->netlist->pool, n_cells, sizeof(uint32_t));
	scan->cell_of = pool_alloc(&b->netlist->pool, netlist_n_sources(design), sizeof(uint32_t));
	b->role = "scan";
	if (clock == NONE)
		builder_input(b, "clk", 0, &clock);
	builder_input(b, "test_mode", 0, &scan->test_mode);
	builder_input(b, "scan_enable", 0, &scan->enable);
	builder_input(b, "scan_in", scan->n_chains, s.ends);
	plant(s.test_mode, scan->test_mode, n_cells - design->n_flops);
	plant(s.enable, scan->enable, n_cells);
	for (size_t i = 0; i < design->n_flops; i++)
		add_to_chain(&s, design->n_inputs + i, design->flops[i]);
	guard_resets(&s);
	wrap_inputs(&s, b->netlist->n_gates, clock);
	/* These keep the wires to the block off the design's nets. */
	for (size_t i = 0; i < scan->n_chains; i++)
		s.ends[i] = builder_inverter(b, builder_inverter(b, s.ends[i]));
	builder_port(b, "scan_out", scan->n_chains, true, s.ends);
	/* Layout is free to size these, and to buffer them. */
	for (size_t gate = first; gate < b->netlist->n_gates; gate++)
		b->netlist->gates[gate].keep = false;
}
