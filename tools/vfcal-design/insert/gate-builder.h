/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The gate builder adds small pieces of logic to a netlist. It tracks each signal's polarity, so
 * that it adds an inverter only where one is needed.
 */
#ifndef VFCAL_DESIGN_INSERT_GATE_BUILDER_H
#define VFCAL_DESIGN_INSERT_GATE_BUILDER_H

#include "vfcal-design/netlist/netlist.h"
#include "vfcal-design/rings/ring-cells.h"

/* Every name that is added starts with this. */
#define ADDED_PREFIX "vfcal_"

/* A net, or its complement. */
struct literal {
	uint32_t net;
	bool inverted;
};

struct gate_builder {
	struct netlist *netlist;
	const struct ring_cells *ring_cells;
	const char *role; /* names the gates that come next */
	size_t first_gate;
	uint32_t neighbour; /* the design's gate whose supplies they get */
	bool unshared; /* no earlier gate may serve again */
};

static inline struct literal literal_of(uint32_t net, bool inverted)
{
	return (struct literal){ net, inverted };
}

static inline struct literal literal_not(struct literal signal)
{
	return (struct literal){ signal.net, !signal.inverted };
}

/* A gate with its signal pins open, and a net, named for the present role. */
uint32_t builder_add_gate(struct gate_builder *builder, uint32_t cell);
uint32_t builder_add_net(struct gate_builder *builder);
/* The counter's kind of flip-flop, with a new net on its output and its other inputs tied off. */
uint32_t builder_add_flop(struct gate_builder *builder, uint32_t clock);

/* The output of @match with a net for each of its @n variables. An earlier gate may serve again. */
uint32_t builder_add_cell(struct gate_builder *builder, const struct cell_match *match,
			  const uint32_t *inputs, size_t n);
uint32_t builder_inverter(struct gate_builder *builder, uint32_t input);
uint32_t builder_nand(struct gate_builder *builder, uint32_t first, uint32_t second);
/* A net that carries @signal. */
uint32_t builder_net(struct gate_builder *builder, struct literal signal);
/* One NAND or NOR, straight from @a's net: any inverter goes on @b's. */
struct literal builder_and(struct gate_builder *builder, struct literal a, struct literal b);
struct literal builder_or(struct gate_builder *builder, struct literal a, struct literal b);
/* The OR of one or more, as a tree. */
struct literal builder_any(struct gate_builder *builder, const struct literal *literals, size_t n);

/* Add the port ADDED_PREFIX @name; a bus if @width is not 0. @nets has bit 0 first. */
void builder_port(struct gate_builder *builder, const char *name, size_t width, bool output,
		  const uint32_t *nets);
/* The same for an input, whose nets are new. */
void builder_input(struct gate_builder *builder, const char *name, size_t width, uint32_t *nets);

#endif
