/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Two pieces close a path into a ring. A tap gates the signal at the path's end, and a multiplexer
 * feeds it back into the path's first gate. The scan vector holds the path's source at a known
 * level, so a full multiplexer is seldom needed: an AND gate will do if that level is 1, and an OR
 * gate if it is 0. Those are the half multiplexers. The generated Verilog calls every kind a
 * "joint".
 */
#ifndef VFCAL_DESIGN_INSERT_RING_MUX_H
#define VFCAL_DESIGN_INSERT_RING_MUX_H

#include "vfcal-design/insert/gate-builder.h"
#include "vfcal-design/insert/hold.h"
#include "vfcal-design/rings/selection.h"

enum ring_mux_kind {
	MUX_MERGED, /* the first gate gains an input */
	MUX_MERGED_INVERTED, /* the same with its complement, and an inverter after that */
	MUX_HALF_CELL, /* an AND or OR cell before it */
	MUX_HALF_GATES, /* a NAND or NOR and an inverter before it */
	MUX_FULL_CELL, /* these two need no level */
	MUX_FULL_GATES,
	N_MUX_KINDS,
};

struct ring_mux {
	enum ring_mux_kind kind;
	int level; /* or ANY_LEVEL */
};

/* For the first @n of the chosen rings. */
struct ring_muxes {
	size_t n;
	struct ring_mux of[MAX_RINGS];
	struct ballast ballast; /* which keeps them from worsening hold */
};

const char *ring_mux_name(struct ring_mux mux);

/*
 * Ring i runs while @enables[i] is set, and @taps[i] is then its oscillation and otherwise 0.
 * A full multiplexer turns to it while @selects[i] is set, which must be no later.
 * If both are NULL, all are off and the loops are cut, which leaves a netlist that can be timed.
 * Fails if the library lacks a cell.
 */
bool ring_muxes_build(struct gate_builder *builder, const struct ring_selection *selection,
		      const struct ring_muxes *muxes, const struct literal *selects,
		      const struct literal *enables, struct literal *taps);

#endif
