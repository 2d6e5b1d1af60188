/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A frame is one copy of a netlist's logic in a SAT solver. A net's fan-in cone is encoded when
 * the net is first asked for. Two frames in one solver make a two-pattern test, or a good and a
 * faulty circuit.
 */
#ifndef VFCAL_DESIGN_SAT_FRAME_H
#define VFCAL_DESIGN_SAT_FRAME_H

#include "vfcal-design/netlist/netlist.h"
#include "vfcal-design/sat/solver.h"

/* To share or force a source or a net, set its literal before anything asks for it. */
struct frame {
	struct sat *sat;
	const struct netlist *netlist;
	int *sources, *nets; /* literals; 0 until encoded */
	uint32_t *stack;
};

void frame_init(struct frame *frame, struct sat *sat, const struct netlist *netlist);
void frame_free(struct frame *frame);

/* These give the literal for "it is 1". */
int frame_source(struct frame *frame, size_t source);
int frame_net(struct frame *frame, uint32_t net);
/* @logic over the pins of @gate: a next state, say, or what logic_follows() gave. */
int frame_logic(struct frame *frame, uint32_t gate, const struct logic *logic);

/* After SAT_YES: '0' or '1' for each source, 'x' for one never encoded, and a NUL. */
void frame_vector(const struct frame *frame, char *vector);

#endif
