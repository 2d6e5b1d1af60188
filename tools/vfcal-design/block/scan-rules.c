// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/scan-rules.h"

#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/rings/ring-cells.h"
#include "vfcal-design/util/source.h"

static int refuse(const struct netlist *netlist, unsigned int line, const char *name,
		  const char *cause, struct message *msg)
{
	return source_fail(msg, netlist->file, line,
			   "the block cannot scan this design: %s %s; --replicas needs no scan",
			   name, cause);
}

bool scan_access_find(struct scan_access *access, const struct cell *cell)
{
	int fewest = LOGIC_VARIABLES;
	struct pool pool = {};

	for (unsigned int pin = 0; pin < cell->n_inputs; pin++) {
		const struct cover *ways;

		if (!(cell->next_state->support >> pin & 1))
			continue;
		ways = &logic_follows(&pool, cell->next_state, pin, false)->when[1];
		for (const struct cube *cube = ways->cubes; cube < ways->cubes + ways->n; cube++) {
			if (cube->care >> LOGIC_STATE || __builtin_popcount(cube->care) >= fewest)
				continue;
			fewest = __builtin_popcount(cube->care);
			*access = (struct scan_access){ pin, *cube };
		}
	}
	pool_free(&pool);
	return fewest < LOGIC_VARIABLES;
}

/* Back through buffers and inverters. */
static uint32_t clock_root(const struct netlist *netlist, uint32_t net, bool *inverted,
			   bool *is_clock)
{
	for (;;) {
		uint32_t gate = netlist->nets[net].driver.gate;

		is_clock[net] = true;
		if (netlist->nets[net].kind != NET_LOGIC ||
		    netlist_cell(netlist, gate)->n_inputs != 1)
			return net;
		*inverted ^= logic_value(netlist_function(netlist, net), 0);
		net = netlist->gates[gate].nets[0];
	}
}

static const char *flop_fault(const struct netlist *netlist, uint32_t flop, uint32_t *clock,
			      bool *is_clock)
{
	const struct cell *cell = netlist_cell(netlist, flop);
	struct scan_access access;
	bool inverted;
	uint32_t root;

	if (cell->latch)
		return "is a latch";
	if (lone_pin(cell->clock) == NONE || (cell->clear && lone_pin(cell->clear) == NONE) ||
	    (cell->preset && lone_pin(cell->preset) == NONE) || !scan_access_find(&access, cell))
		return "is a kind of flip-flop that cannot be made to shift";
	inverted = logic_value(cell->clock, 0);
	root = clock_root(netlist, netlist->gates[flop].nets[lone_pin(cell->clock)], &inverted,
			  is_clock);
	if (netlist->nets[root].kind != NET_INPUT)
		return "has a gated, divided or tied clock";
	if (inverted)
		return "takes the clock's falling edge";
	if (*clock != NONE && *clock != root)
		return "is on a second clock";
	*clock = root;
	return NULL;
}

static const char *gate_fault(const struct netlist *netlist, uint32_t gate, const bool *is_clock)
{
	const struct cell *cell = netlist_cell(netlist, gate);

	/* A diode drives nothing, and a spare buffer may balance the clock tree. */
	if (cell->n_pins == cell->n_inputs ||
	    (cell->n_inputs == 1 && cell->n_pins == 2 && !cell->opaque))
		return NULL;
	if (cell->opaque)
		return "is a macro, a clock gate or a three-state cell";
	for (size_t pin = 0; pin < cell->n_inputs; pin++)
		if (is_clock[netlist->gates[gate].nets[pin]] && pin != lone_pin(cell->clock))
			return "uses the clock as data";
	return NULL;
}

static int check_gates(const struct netlist *netlist, uint32_t *clock, bool *is_clock,
		       struct message *msg)
{
	const char *cause;

	for (size_t i = 0; i < netlist->n_flops; i++) {
		const struct gate *gate = &netlist->gates[netlist->flops[i]];

		cause = flop_fault(netlist, netlist->flops[i], clock, is_clock);
		if (cause)
			return refuse(netlist, gate->line, gate->name, cause, msg);
	}
	for (size_t i = 0; i < netlist->n_order; i++) {
		uint32_t gate = netlist->nets[netlist->order[i]].driver.gate;

		if (netlist_cell(netlist, gate)->n_inputs == 1)
			is_clock[netlist->order[i]] = is_clock[netlist->gates[gate].nets[0]];
	}
	for (size_t i = 0; i < netlist->n_gates; i++) {
		cause = gate_fault(netlist, i, is_clock);
		if (cause)
			return refuse(netlist, netlist->gates[i].line, netlist->gates[i].name,
				      cause, msg);
	}
	return 0;
}

int scan_rules_check(const struct netlist *netlist, uint32_t *clock, struct message *msg)
{
	bool *is_clock = xcalloc(netlist->n_nets, sizeof(bool));
	int err;

	*clock = NONE;
	err = check_gates(netlist, clock, is_clock, msg);
	free(is_clock);
	for (size_t i = 0; i < netlist->n_boxes && !err; i++)
		if (netlist->boxes[i].black)
			err = refuse(netlist, netlist->boxes[i].line, netlist->boxes[i].name,
				     "is a black box", msg);
	for (size_t i = 0; i < netlist->n_nets && !err; i++)
		if (netlist->nets[i].kind == NET_OPAQUE)
			err = refuse(netlist, netlist->nets[i].line, netlist->nets[i].name,
				     "is a net on a loop, or with several drivers", msg);
	return err;
}
