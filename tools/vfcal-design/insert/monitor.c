// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/monitor.h"

#include <string.h>

#include "vfcal-design/util/source.h"

static const char *taken_name(const struct netlist *netlist)
{
	for (size_t i = 0; i < netlist->n_ports + netlist->n_nets + netlist->n_gates; i++) {
		size_t net = i - netlist->n_ports, gate = net - netlist->n_nets;
		const char *name = i < netlist->n_ports	 ? netlist->ports[i].name :
				   net < netlist->n_nets ? netlist->nets[net].name :
							   netlist->gates[gate].name;

		if (!strncmp(name, ADDED_PREFIX, strlen(ADDED_PREFIX)))
			return name;
	}
	return NULL;
}

int monitor_check(const struct ring_selection *selection, struct message *msg)
{
	const struct design *design = selection->process.design;
	const char *name = taken_name(&design->netlist);

	if (name)
		return source_fail(msg, design->netlist.file, 0,
				   "%s starts with " ADDED_PREFIX ", which the added logic needs",
				   name);
	if (selection->ring_cells.flop.cell == NONE)
		return source_fail(msg, design->library.corners[design->nominal].file, 0,
				   "the counter needs a D flip-flop for the rising edge");
	return 0;
}

static struct literal add_input(struct gate_builder *b, const char *name)
{
	uint32_t net;

	builder_input(b, name, 0, &net);
	return literal_of(net, false);
}

static void add_select(struct gate_builder *b, size_t n_rings, struct literal run,
		       struct literal *enables)
{
	uint32_t bits[MAX_RINGS] = {};
	size_t width = 0;

	while (1U << width < n_rings)
		bits[width++] = builder_add_net(b);
	if (width)
		builder_port(b, "select", width, false, bits);
	for (size_t ring = 0; ring < n_rings; ring++) {
		enables[ring] = run;
		for (size_t i = width; i--;)
			enables[ring] = builder_and(b, enables[ring],
						    literal_of(bits[i], !(ring >> i & 1)));
	}
}

/* Not @signal; and 0 while @hold is set, unless the flip-flops have a reset of their own. */
static uint32_t complement(struct gate_builder *b, struct literal signal, struct literal hold)
{
	return builder_net(b, literal_not(b->ring_cells->flop.clear == NONE ?
						  builder_or(b, signal, hold) :
						  signal));
}

/* Returns its output. */
static uint32_t add_toggle(struct gate_builder *b, uint32_t clock, struct literal clear)
{
	const struct counter_flop *flop = &b->ring_cells->flop;
	uint32_t gate = builder_add_flop(b, clock), *nets = b->netlist->gates[gate].nets;

	nets[flop->data] = complement(b, literal_of(nets[flop->output], false), clear);
	if (flop->clear != NONE)
		nets[flop->clear] =
			builder_net(b, flop->idle >> flop->clear & 1 ? literal_not(clear) : clear);
	return nets[flop->output];
}

/*
 * Flip-flops with no reset are cleared by clocking in 0. @pulse pulls every clock low. When it
 * ends, each rises: at once if the stage before holds 0, or else when that stage falls to 0.
 */
static void add_counter(struct gate_builder *b, size_t n_bits, struct literal input,
			struct literal clear, struct literal gate)
{
	struct literal pulse = b->ring_cells->flop.clear == NONE ? builder_and(b, clear, gate) :
								   clear;
	uint32_t bits[MAX_COUNTER_BITS];

	for (size_t i = 0; i < n_bits; i++) {
		bits[i] = add_toggle(b, complement(b, input, pulse), clear);
		input = literal_of(bits[i], false);
	}
	builder_port(b, "count", n_bits, true, bits);
}

void monitor_build(struct netlist *netlist, const struct ring_selection *selection,
		   const struct ring_muxes *muxes, size_t counter_bits)
{
	const struct netlist *original = &selection->process.design->netlist;
	uint32_t home =
		ring_entry(selection_ring(selection, 0), &selection->process.design->graph).gate;
	struct gate_builder b = { netlist, &selection->ring_cells, "select", original->n_gates,
				  home };
	struct literal enables[MAX_RINGS], taps[MAX_RINGS], test, gate, clear;

	netlist_copy(netlist, original);
	test = add_input(&b, "test");
	gate = add_input(&b, "gate");
	clear = add_input(&b, "clear");
	add_select(&b, muxes->n, builder_and(&b, test, gate), enables);
	ring_muxes_build(&b, selection, muxes, enables, enables, taps);
	b.role = "counter";
	b.neighbour = home;
	add_counter(&b, counter_bits, builder_any(&b, taps, muxes->n), clear, gate);
}
