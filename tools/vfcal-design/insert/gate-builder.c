// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/gate-builder.h"

uint32_t builder_add_gate(struct gate_builder *b, uint32_t cell)
{
	struct netlist *netlist = b->netlist;
	const char *name = pool_printf(&netlist->pool, ADDED_PREFIX "%s_g%zu", b->role,
				       netlist->n_gates - b->first_gate);
	uint32_t gate = netlist_add_gate(netlist, name, cell, 0);

	netlist_power_like(netlist, gate, b->neighbour);
	netlist->gates[gate].keep = true;
	return gate;
}

uint32_t builder_add_net(struct gate_builder *b)
{
	return netlist_add_net(b->netlist,
			       pool_printf(&b->netlist->pool, ADDED_PREFIX "%s_n%zu", b->role,
					   b->netlist->n_nets),
			       0);
}

uint32_t builder_add_flop(struct gate_builder *b, uint32_t clock)
{
	const struct counter_flop *flop = &b->ring_cells->flop;
	uint32_t gate = builder_add_gate(b, flop->cell), *nets = b->netlist->gates[gate].nets;

	for (size_t pin = 0; pin < netlist_cell(b->netlist, gate)->n_inputs; pin++)
		nets[pin] = flop->idle >> pin & 1 ? NET_1 : NET_0;
	nets[flop->clock] = clock;
	nets[flop->output] = builder_add_net(b);
	return gate;
}

/* A constant stands in for a signal that was cut off, so two gates that read one may differ. */
static bool is_same(const struct gate *gate, const struct cell_match *match, const uint32_t *inputs,
		    size_t n)
{
	for (size_t i = 0; i < n && gate->cell == match->cell; i++)
		if (gate->nets[match->pins[i]] != inputs[i] || inputs[i] <= NET_1)
			return false;
	return gate->cell == match->cell;
}

uint32_t builder_add_cell(struct gate_builder *b, const struct cell_match *match,
			  const uint32_t *inputs, size_t n)
{
	struct netlist *netlist = b->netlist;
	uint32_t gate, *nets;

	for (gate = b->first_gate; gate < netlist->n_gates && !b->unshared; gate++)
		if (is_same(&netlist->gates[gate], match, inputs, n))
			return netlist->gates[gate].nets[n];
	gate = builder_add_gate(b, match->cell);
	nets = netlist->gates[gate].nets;
	for (size_t i = 0; i < n; i++)
		nets[match->pins[i]] = inputs[i];
	nets[n] = builder_add_net(b);
	return nets[n];
}

uint32_t builder_inverter(struct gate_builder *b, uint32_t input)
{
	return builder_add_cell(b, &b->ring_cells->inverter, &input, 1);
}

uint32_t builder_nand(struct gate_builder *b, uint32_t first, uint32_t second)
{
	return builder_add_cell(b, &b->ring_cells->nand, (uint32_t[]){ first, second }, 2);
}

uint32_t builder_net(struct gate_builder *b, struct literal signal)
{
	if (!signal.inverted)
		return signal.net;
	if (signal.net <= NET_1)
		return signal.net == NET_0 ? NET_1 : NET_0;
	return builder_inverter(b, signal.net);
}

struct literal builder_and(struct gate_builder *b, struct literal x, struct literal y)
{
	uint32_t inputs[] = { x.net, builder_net(b, x.inverted ? literal_not(y) : y) };

	return literal_of(builder_add_cell(b,
					   x.inverted ? &b->ring_cells->nor : &b->ring_cells->nand,
					   inputs, 2),
			  !x.inverted);
}

struct literal builder_or(struct gate_builder *b, struct literal x, struct literal y)
{
	return literal_not(builder_and(b, literal_not(x), literal_not(y)));
}

struct literal builder_any(struct gate_builder *b, const struct literal *literals, size_t n)
{
	struct literal left;

	if (n == 1)
		return *literals;
	left = builder_any(b, literals, n / 2);
	return builder_or(b, left, builder_any(b, literals + n / 2, n - n / 2));
}

void builder_port(struct gate_builder *b, const char *name, size_t width, bool output,
		  const uint32_t *nets)
{
	struct pool *pool = &b->netlist->pool;
	const char *full = pool_printf(pool, ADDED_PREFIX "%s", name);

	if (!width)
		netlist_add_port(b->netlist, (struct port){ full, NULL, 0, output, *nets });
	for (int i = (int)width - 1; i >= 0; i--)
		netlist_add_port(b->netlist, (struct port){ pool_printf(pool, "%s[%d]", full, i),
							    full, i, output, nets[i] });
}

void builder_input(struct gate_builder *b, const char *name, size_t width, uint32_t *nets)
{
	for (size_t i = 0; i < (width ?: 1); i++)
		nets[i] = builder_add_net(b);
	builder_port(b, name, width, false, nets);
}
