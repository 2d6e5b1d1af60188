// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/oscillator.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/timer.h"

bool chain_stage_tie(struct chain_stage *stage, const struct cell *cell)
{
	const struct logic *function = cell->pins[stage->output].function;
	uint32_t input = 1U << stage->input, others, ties = 0;

	if (cell->opaque || cell->next_state || !function)
		return false;
	others = function->support & ~input;
	do {
		stage->ties = ties;
		if (logic_value(function, ties) == stage->inverts &&
		    logic_value(function, ties | input) != stage->inverts)
			return true;
		ties = (ties - others) & others;
	} while (ties);
	return false;
}

static uint32_t add_stage(struct gate_builder *b, const struct chain_stage *stage, uint32_t input)
{
	uint32_t gate = builder_add_gate(b, stage->cell), *nets = b->netlist->gates[gate].nets;

	for (size_t pin = 0; pin < netlist_cell(b->netlist, gate)->n_inputs; pin++)
		nets[pin] = stage->ties >> pin & 1 ? NET_1 : NET_0;
	nets[stage->input] = input;
	nets[stage->output] = builder_add_net(b);
	for (size_t i = 0; i < stage->n_ballast; i++)
		builder_inverter(b, nets[stage->output]);
	return nets[stage->output];
}

/* The chain, and an inverter if that is needed to leave the signal as it came. */
static uint32_t add_chain(struct gate_builder *b, const struct oscillator *oscillator, uint32_t net)
{
	bool inverted = false;

	for (size_t i = 0; i < oscillator->n_stages; i++) {
		net = add_stage(b, &oscillator->stages[i], net);
		inverted ^= oscillator->stages[i].inverts;
	}
	return builder_net(b, literal_of(net, inverted));
}

uint32_t oscillator_build(struct gate_builder *b, const struct oscillator *oscillator, uint32_t run)
{
	size_t first = b->netlist->n_gates;
	uint32_t end = add_chain(b, oscillator, builder_nand(b, NONE, run));

	b->netlist->gates[first].nets[b->ring_cells->nand.pins[0]] = end;
	/* The inverter keeps the wire to the counter out of the ring. */
	return builder_inverter(b, end);
}

void oscillator_unroll(struct unrolled_ring *ring, const struct oscillator *oscillator,
		       const struct library *library, const struct ring_cells *ring_cells,
		       bool closed)
{
	struct gate_builder b = { &ring->netlist, ring_cells, "lap", .unshared = true };
	struct message unused;
	uint32_t net;

	netlist_start(&ring->netlist, library, "", "ring");
	builder_input(&b, "start", 0, &net);
	for (size_t lap = 0; lap < ARRAY_SIZE(ring->ends); lap++) {
		net = add_chain(&b, oscillator, closed ? builder_nand(&b, net, NET_1) : net);
		if (closed)
			builder_inverter(&b, net);
		ring->ends[lap] = net;
	}
	builder_port(&b, "end", 0, true, &net);
	netlist_finish(&ring->netlist, &unused);
	graph_build(&ring->graph, &ring->netlist);
}

double unrolled_period_ps(const struct unrolled_ring *ring, const struct corner *corner)
{
	double *arrival_ps = xcalloc(ring->graph.n_nodes, sizeof(double)), period_ps = 0;
	struct timing timing;

	timing_run(&timing, &ring->graph, corner);
	timing_arrivals(&ring->graph, timing.delay_ps, arrival_ps);
	for (int edge = RISE; edge <= FALL; edge++)
		period_ps += arrival_ps[node_of(ring->ends[1], edge)] -
			     arrival_ps[node_of(ring->ends[0], edge)];
	timing_free(&timing);
	free(arrival_ps);
	/* A cell may lack arcs, and tables that were extrapolated far can add up to nothing. */
	return fmax(period_ps, 1);
}

void unrolled_free(struct unrolled_ring *ring)
{
	graph_free(&ring->graph);
	netlist_free(&ring->netlist);
}
