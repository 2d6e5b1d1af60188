// SPDX-License-Identifier: GPL-2.0-only
/*
 * netlist_finish() finds each net's drivers and loads, and sorts the nets topologically. It refuses
 * undriven nets and nets with two drivers, and refuses or cuts combinational loops.
 */
#include "vfcal-design/netlist/netlist.h"
#include "vfcal-design/netlist/topological-sort.h"
#include "vfcal-design/util/source.h"

static const struct pin *pin_of(const struct netlist *netlist, struct terminal at)
{
	return &netlist_cell(netlist, at.gate)->pins[at.pin];
}

static int fail_two_drivers(const struct netlist *netlist, const struct net *net, unsigned int line,
			    struct message *msg)
{
	return source_fail(msg, netlist->file, line ?: net->line, "net %s has two drivers",
			   net->name);
}

/* Three-state pins may share a net. So may equal cells on equal inputs, as in a clock mesh. */
static bool may_share(const struct netlist *netlist, struct terminal a, struct terminal b)
{
	const struct gate *x = &netlist->gates[a.gate], *y = &netlist->gates[b.gate];

	if (pin_of(netlist, a)->three_state && pin_of(netlist, b)->three_state)
		return true;
	for (size_t i = 0; x->cell == y->cell && i < netlist_cell(netlist, a.gate)->n_inputs; i++)
		if (x->nets[i] != y->nets[i])
			return false;
	return x->cell == y->cell && a.pin == b.pin;
}

static int drive(struct netlist *netlist, struct terminal at, struct message *msg)
{
	const struct cell *cell = netlist_cell(netlist, at.gate);
	const struct gate *gate = &netlist->gates[at.gate];
	struct net *net = &netlist->nets[gate->nets[at.pin]];

	if (net->kind == NET_CONSTANT || (net->n_drivers && !may_share(netlist, net->driver, at)))
		return fail_two_drivers(netlist, net, gate->line, msg);
	net->kind = cell->next_state ? NET_STATE : NET_LOGIC;
	if (net->n_drivers++ || cell->opaque)
		net->kind = NET_OPAQUE;
	net->driver = at;
	net->source = net->kind == NET_STATE ? gate->source : NONE;
	return 0;
}

static int connect_gate(struct netlist *netlist, uint32_t index, struct message *msg)
{
	const struct cell *cell = netlist_cell(netlist, index);
	struct gate *gate = &netlist->gates[index];

	if (cell->next_state) {
		gate->source = netlist->n_flops;
		netlist->flops[netlist->n_flops++] = index;
	}
	for (uint32_t pin = 0; pin < cell->n_pins; pin++) {
		uint32_t net = gate->nets[pin];

		if (net == NONE && pin < cell->n_inputs && !cell->opaque &&
		    cell->n_pins > cell->n_inputs)
			return source_fail(msg, netlist->file, gate->line,
					   "input %s of %s is not connected", cell->pins[pin].name,
					   gate->name);
		if (net != NONE && pin < cell->n_inputs)
			netlist->nets[net].n_loads++;
		else if (net != NONE && drive(netlist, (struct terminal){ index, pin }, msg))
			return -EINVAL;
	}
	return 0;
}

/* Which ports are inputs is known only once the cells are connected. */
static int connect_ports(struct netlist *netlist, struct message *msg)
{
	netlist->inputs = pool_alloc(&netlist->pool, netlist->n_ports, sizeof(uint32_t));
	for (size_t i = 0; i < netlist->n_ports; i++) {
		struct port *port = &netlist->ports[i];
		struct net *net = &netlist->nets[port->net];

		/* A pad's pin is inout even where the chip uses it only as an input. */
		port->inout |= !port->output && net->n_drivers &&
			       pin_of(netlist, net->driver)->inout;
		if (port->inout)
			port->output = net->kind != NET_FLOATING;
		if (port->output) {
			net->n_outputs++;
			continue;
		}
		if (net->kind != NET_FLOATING)
			return fail_two_drivers(netlist, net,
						net->n_drivers ?
							netlist->gates[net->driver.gate].line :
							0,
						msg);
		net->kind = NET_INPUT;
		net->source = netlist->n_inputs;
		netlist->inputs[netlist->n_inputs++] = i;
	}
	return 0;
}

/* In a scan vector the states follow the inputs. */
static void place_states(struct netlist *netlist)
{
	for (size_t i = 0; i < netlist->n_flops; i++)
		netlist->gates[netlist->flops[i]].source += netlist->n_inputs;
	for (size_t i = 0; i < netlist->n_nets; i++)
		if (netlist->nets[i].kind == NET_STATE)
			netlist->nets[i].source += netlist->n_inputs;
}

/* A black box is taken to drive whatever nothing else does. */
static void connect_box(struct netlist *netlist, const struct box *box)
{
	for (size_t i = 0; box->black && i < box->n_connections; i++) {
		for (size_t bit = 0; bit < box->connections[i].width; bit++) {
			struct net *net = &netlist->nets[box->connections[i].nets[bit]];

			if (net->kind == NET_FLOATING)
				net->kind = NET_OPAQUE;
		}
	}
}

static int list_terminals(struct netlist *netlist, struct message *msg)
{
	for (size_t i = 0; i < netlist->n_nets; i++) {
		struct net *net = &netlist->nets[i];

		net->loads = pool_alloc(&netlist->pool, net->n_loads + net->n_drivers,
					sizeof(*net->loads));
		net->drivers = net->loads + net->n_loads;
		net->n_loads = 0;
		net->n_drivers = 0;
	}
	for (struct terminal at = {}; at.gate < netlist->n_gates; at.gate++) {
		const struct cell *cell = netlist_cell(netlist, at.gate);
		const struct gate *gate = &netlist->gates[at.gate];

		for (at.pin = 0; at.pin < cell->n_pins; at.pin++) {
			struct net *net;

			if (gate->nets[at.pin] == NONE)
				continue;
			net = &netlist->nets[gate->nets[at.pin]];
			if (net->kind == NET_FLOATING)
				return source_fail(msg, netlist->file, gate->line ?: net->line,
						   "nothing drives net %s", net->name);
			if (at.pin < cell->n_inputs)
				net->loads[net->n_loads++] = at;
			else
				net->drivers[net->n_drivers++] = at;
		}
	}
	return 0;
}

static uint32_t net_reads(const void *context, uint32_t net, size_t i)
{
	const struct netlist *netlist = context;
	uint32_t gate = netlist->nets[net].driver.gate;

	if (netlist->nets[net].kind != NET_LOGIC || i >= netlist_cell(netlist, gate)->n_inputs)
		return NONE;
	return netlist->gates[gate].nets[i];
}

/* What the mapper made has no line, so look for something on the loop that the user wrote. */
static int fail_on_loop(const struct netlist *netlist, const uint32_t *loop, size_t n,
			struct message *msg)
{
	const struct net *net;
	unsigned int line;
	size_t i = 0;

	do {
		net = &netlist->nets[loop[i]];
		line = netlist->gates[net->driver.gate].line ?: net->line;
	} while (!line && ++i < n);
	return source_fail(msg, netlist->file, line, "a combinational loop runs through net %s",
			   net->name);
}

static int sort_nets(struct netlist *netlist, struct message *msg)
{
	bool *cut = pool_alloc(&netlist->pool, netlist->n_nets, sizeof(*cut));
	struct dependencies graph = { netlist->n_nets, net_reads, netlist,
				      netlist->cuts_loops ? cut : NULL };
	uint32_t *order = pool_alloc(&netlist->pool, netlist->n_nets, sizeof(*order));
	size_t n_loop = topological_sort(&graph, order);

	if (n_loop)
		return fail_on_loop(netlist, order, n_loop, msg);
	for (size_t i = 0; i < netlist->n_nets; i++) {
		struct net *net = &netlist->nets[order[i]];

		netlist->n_loops += cut[order[i]];
		if (cut[order[i]])
			net->kind = NET_OPAQUE;
		if (net->kind == NET_LOGIC)
			order[netlist->n_order++] = order[i];
	}
	netlist->order = order;
	return 0;
}

int netlist_finish(struct netlist *netlist, struct message *msg)
{
	int err = 0;

	netlist->nets[NET_0].kind = NET_CONSTANT;
	netlist->nets[NET_1].kind = NET_CONSTANT;
	netlist->flops = pool_alloc(&netlist->pool, netlist->n_gates, sizeof(uint32_t));
	for (size_t i = 0; i < netlist->n_gates && !err; i++)
		err = connect_gate(netlist, i, msg);
	err = err ?: connect_ports(netlist, msg);
	if (err)
		return err;
	place_states(netlist);
	for (size_t i = 0; i < netlist->n_boxes; i++)
		connect_box(netlist, &netlist->boxes[i]);
	return list_terminals(netlist, msg) ?: sort_nets(netlist, msg);
}
