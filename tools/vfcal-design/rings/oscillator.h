/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An oscillator is a ring that stands apart from the logic, as a TV ring or a replica does: a NAND
 * that starts it, and a chain of cells whose other inputs are tied.
 */
#ifndef VFCAL_DESIGN_RINGS_OSCILLATOR_H
#define VFCAL_DESIGN_RINGS_OSCILLATOR_H

#include "vfcal-design/insert/gate-builder.h"
#include "vfcal-design/timing/graph.h"

struct chain_stage {
	uint32_t cell;
	unsigned int input, output; /* pins */
	bool inverts;
	uint32_t ties; /* by pin: the levels of the other inputs */
	size_t n_ballast; /* inverters that load its output */
};

struct oscillator {
	size_t n_stages;
	const struct chain_stage *stages;
};

/* Find @ties with which @cell passes its input on as @inverts says. */
bool chain_stage_tie(struct chain_stage *stage, const struct cell *cell);

/* It runs while @run is 1. Returns its output. The builder must not share gates. */
uint32_t oscillator_build(struct gate_builder *builder, const struct oscillator *oscillator,
			  uint32_t run);

/* Three laps in a row. The second has the slews and the loads of the closed ring. */
struct unrolled_ring {
	struct netlist netlist;
	struct graph graph;
	uint32_t ends[3];
};

/* Unless @closed, a lap is the chain alone. @ring must not move. */
void oscillator_unroll(struct unrolled_ring *ring, const struct oscillator *oscillator,
		       const struct library *library, const struct ring_cells *ring_cells,
		       bool closed);
double unrolled_period_ps(const struct unrolled_ring *ring, const struct corner *corner);
void unrolled_free(struct unrolled_ring *ring);

#endif
