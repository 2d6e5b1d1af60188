// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/delay-line.h"

struct line_code {
	uint32_t set[LINE_CODE_BITS], clear[LINE_CODE_BITS];
};

static uint32_t add_steps(struct gate_builder *b, uint32_t net, size_t n)
{
	for (size_t i = 0; i < 2 * n; i++)
		net = builder_inverter(b, net);
	return net;
}

/* Both ways through a section begin and end alike, so they differ by whole steps alone. */
static uint32_t add_sections(struct gate_builder *b, const struct line_code *code, uint32_t net,
			     bool delays)
{
	for (size_t bit = 0; bit < LINE_CODE_BITS; bit++) {
		uint32_t near = add_steps(b, builder_nand(b, net, code->clear[bit]), 1);
		uint32_t far = add_steps(b, builder_nand(b, net, code->set[bit]),
					 1 + ((size_t)delays << bit));

		net = builder_nand(b, near, far);
	}
	return net;
}

/*
 * Capture passes a twin of the line that has no steps. The twin follows the code too, so whatever
 * the gates that select add to one edge, they add to the other.
 */
void delay_line_build(struct gate_builder *b, size_t pulse_steps)
{
	uint32_t run, launch, capture, feedback, ring, pulses;
	struct line_code code;
	size_t closing;

	b->role = "line";
	builder_input(b, "line_code", LINE_CODE_BITS, code.set);
	builder_input(b, "line_run", 0, &run);
	builder_input(b, "line_launch", 0, &launch);
	builder_input(b, "line_capture", 0, &capture);
	for (size_t bit = 0; bit < LINE_CODE_BITS; bit++)
		code.clear[bit] = builder_inverter(b, code.set[bit]);

	closing = b->netlist->n_gates;
	feedback = builder_nand(b, NONE, run);
	launch = add_sections(b, &code, builder_nand(b, builder_inverter(b, launch), feedback),
			      true);
	ring = builder_inverter(b, launch);
	b->netlist->gates[closing].nets[b->ring_cells->nand.pins[0]] = ring;
	/* The pulse must end before capture, which is a level. */
	launch = builder_nand(b, launch, add_steps(b, ring, pulse_steps));

	capture = add_sections(b, &code, builder_nand(b, builder_inverter(b, capture), NET_1),
			       false);
	builder_inverter(b, capture);
	pulses = builder_nand(b, launch, builder_nand(b, capture, NET_1));

	ring = builder_inverter(b, ring);
	builder_port(b, "line_ring", 0, true, &ring);
	builder_port(b, "line_pulses", 0, true, &pulses);
}
