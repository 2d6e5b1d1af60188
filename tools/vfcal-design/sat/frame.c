// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/sat/frame.h"

#include <stdlib.h>

#include "base/util.h"

void frame_init(struct frame *frame, struct sat *sat, const struct netlist *netlist)
{
	*frame = (struct frame){ sat, netlist };
	frame->sources = xcalloc(netlist_n_sources(netlist), sizeof(int));
	frame->nets = xcalloc(netlist->n_nets, sizeof(int));
	frame->stack = xcalloc(netlist->n_nets, sizeof(uint32_t));
	frame->nets[NET_0] = -SAT_TRUE;
	frame->nets[NET_1] = SAT_TRUE;
}

void frame_free(struct frame *frame)
{
	free(frame->sources);
	free(frame->nets);
	free(frame->stack);
	*frame = (struct frame){};
}

int frame_source(struct frame *frame, size_t source)
{
	if (!frame->sources[source])
		frame->sources[source] = sat_variable(frame->sat);
	return frame->sources[source];
}

/* A net that @logic reads and that has no literal yet, or NONE. */
static uint32_t waiting_on(const struct frame *frame, uint32_t gate, const struct logic *logic)
{
	for (uint32_t left = logic->support & ~(1U << LOGIC_STATE); left; left &= left - 1) {
		uint32_t net = frame->netlist->gates[gate].nets[__builtin_ctz(left)];

		if (net != NONE && !frame->nets[net])
			return net;
	}
	return NONE;
}

static int encode(struct frame *frame, uint32_t index, const struct logic *logic)
{
	const struct gate *gate = &frame->netlist->gates[index];
	int variables[LOGIC_VARIABLES] = {};

	for (uint32_t left = logic->support; left; left &= left - 1) {
		int pin = __builtin_ctz(left);

		if (pin == LOGIC_STATE)
			variables[pin] = frame_source(frame, gate->source);
		else
			variables[pin] =
				frame->nets[gate->nets[pin] == NONE ? NET_0 : gate->nets[pin]];
	}
	return sat_function(frame->sat, logic, variables);
}

int frame_net(struct frame *frame, uint32_t wanted)
{
	const struct netlist *netlist = frame->netlist;
	size_t depth = 0;

	if (!frame->nets[wanted])
		frame->stack[depth++] = wanted;
	while (depth) {
		uint32_t index = frame->stack[depth - 1], first;
		const struct net *net = &netlist->nets[index];

		if (net->kind == NET_INPUT || net->kind == NET_FLOATING ||
		    net->kind == NET_OPAQUE) {
			frame->nets[index] = net->kind == NET_INPUT ?
						     frame_source(frame, net->source) :
						     -SAT_TRUE;
			depth--;
			continue;
		}
		first = waiting_on(frame, net->driver.gate, netlist_function(netlist, index));
		if (first != NONE) {
			frame->stack[depth++] = first;
			continue;
		}
		frame->nets[index] = encode(frame, net->driver.gate,
					    netlist_function(netlist, index));
		depth--;
	}
	return frame->nets[wanted];
}

int frame_logic(struct frame *frame, uint32_t gate, const struct logic *logic)
{
	uint32_t net;

	while ((net = waiting_on(frame, gate, logic)) != NONE)
		frame_net(frame, net);
	return encode(frame, gate, logic);
}

void frame_vector(const struct frame *frame, char *vector)
{
	for (size_t i = 0; i < netlist_n_sources(frame->netlist); i++)
		*vector++ = frame->sources[i] ? "01"[sat_value(frame->sat, frame->sources[i])] :
						'x';
	*vector = '\0';
}
