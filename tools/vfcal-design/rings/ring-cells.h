/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This finds the library cells from which rings and their counter are built. It goes by each
 * cell's Boolean function, so it needs no cell names.
 */
#ifndef VFCAL_DESIGN_RINGS_RING_CELLS_H
#define VFCAL_DESIGN_RINGS_RING_CELLS_H

#include "vfcal-design/liberty/library.h"

/* A library cell, and the input that takes each variable of the function that was asked for. */
struct cell_match {
	uint32_t cell; /* NONE if the library has none */
	unsigned char pins[LOGIC_MAX_SUPPORT];
};

struct counter_flop {
	uint32_t cell; /* NONE if the library has none */
	unsigned int data, clock, output;
	unsigned int clear; /* NONE if it has none */
	uint32_t idle; /* by pin: the levels that leave it alone */
};

struct ring_cells {
	struct cell_match inverter, nand, nor;
	struct cell_match buffer, and_gate, or_gate;
	struct cell_match multiplexer; /* it picks variable 1 if variable 2 is set */
	struct counter_flop flop;
};

/* The pin that @logic is, or is the complement of; else NONE. */
unsigned int lone_pin(const struct logic *logic);

/* Fails without an inverter, a NAND and a NOR. */
int ring_cells_find(struct ring_cells *ring_cells, const struct corner *corner,
		    struct message *msg);

/*
 * A cell like @like, with one input more: its last variable is ANDed with pin @pin if @level is 1,
 * and ORed with it if that is 0. With @inverted, the complement of that. Of several, the fastest.
 */
struct cell_match ring_cells_widen(const struct corner *corner, const struct cell *like,
				   unsigned int pin, int level, bool inverted);

#endif
