// SPDX-License-Identifier: GPL-2.0-only
/*
 * netlist_finish() finds each net's driver and loads, and sorts the nets topologically. It refuses
 * combinational loops, undriven nets and nets with two drivers.
 */
#include "vfcal-design/netlist/netlist.h"
#include "vfcal-design/netlist/topological-sort.h"
#include "vfcal-design/util/source.h"

static int claim(struct netlist *netlist, uint32_t net, enum net_kind kind, unsigned int line,
		 struct message *msg)
{
	struct net *n = &netlist->nets[net];

	if (n->kind != NET_FLOATING)
		return source_fail(msg, netlist->file, line ?: n->line, "net %s has two drivers",
				   n->name);
	n->kind = kind;
	return 0;
}

static int connect_ports(struct netlist *netlist, struct message *msg)
{
	netlist->inputs = pool_alloc(&netlist->pool, netlist->n_ports, sizeof(uint32_t));
	for (size_t i = 0; i < netlist->n_ports; i++) {
		const struct port *port = &netlist->ports[i];

		if (port->output) {
			netlist->nets[port->net].n_outputs++;
			continue;
		}
		if (claim(netlist, port->net, NET_INPUT, 0, msg))
			return -EINVAL;
		netlist->nets[port->net].source = netlist->n_inputs;
		netlist->inputs[netlist->n_inputs++] = i;
	}
	return 0;
}

static int connect_gate(struct netlist *netlist, uint32_t index, struct message *msg)
{
	const struct cell *cell = netlist_cell(netlist, index);
	struct gate *gate = &netlist->gates[index];

	if (cell->next_state) {
		gate->source = netlist_n_sources(netlist);
		netlist->flops[netlist->n_flops++] = index;
	}
	for (uint32_t pin = 0; pin < cell->n_pins; pin++) {
		uint32_t net = gate->nets[pin];

		if (pin < cell->n_inputs && net == NONE)
			return source_fail(msg, netlist->file, gate->line,
					   "input %s of %s is not connected", cell->pins[pin].name,
					   gate->name);
		if (pin < cell->n_inputs) {
			netlist->nets[net].n_loads++;
		} else if (net != NONE) {
			if (claim(netlist, net, cell->next_state ? NET_STATE : NET_LOGIC,
				  gate->line, msg))
				return -EINVAL;
			netlist->nets[net].driver = (struct terminal){ index, pin };
			netlist->nets[net].source = gate->source;
		}
	}
	return 0;
}

static int list_loads(struct netlist *netlist, struct message *msg)
{
	for (size_t i = 0; i < netlist->n_nets; i++) {
		struct net *net = &netlist->nets[i];

		net->loads = pool_alloc(&netlist->pool, net->n_loads, sizeof(*net->loads));
		net->n_loads = 0;
	}
	for (uint32_t gate = 0; gate < netlist->n_gates; gate++) {
		for (uint32_t pin = 0; pin < netlist_cell(netlist, gate)->n_inputs; pin++) {
			struct net *net = &netlist->nets[netlist->gates[gate].nets[pin]];

			if (net->kind == NET_FLOATING)
				return source_fail(msg, netlist->file,
						   netlist->gates[gate].line ?: net->line,
						   "nothing drives net %s", net->name);
			net->loads[net->n_loads++] = (struct terminal){ gate, pin };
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
	struct dependencies graph = { netlist->n_nets, net_reads, netlist };
	uint32_t *order = pool_alloc(&netlist->pool, netlist->n_nets, sizeof(*order));
	size_t n_loop = topological_sort(&graph, order);

	if (n_loop)
		return fail_on_loop(netlist, order, n_loop, msg);
	for (size_t i = 0; i < netlist->n_nets; i++)
		if (netlist->nets[order[i]].kind == NET_LOGIC)
			order[netlist->n_order++] = order[i];
	netlist->order = order;
	return 0;
}

int netlist_finish(struct netlist *netlist, struct message *msg)
{
	int err;

	netlist->nets[NET_0].kind = NET_CONSTANT;
	netlist->nets[NET_1].kind = NET_CONSTANT;
	netlist->flops = pool_alloc(&netlist->pool, netlist->n_gates, sizeof(uint32_t));
	err = connect_ports(netlist, msg);
	for (size_t i = 0; i < netlist->n_gates && !err; i++)
		err = connect_gate(netlist, i, msg);
	return err ?: list_loads(netlist, msg) ?: sort_nets(netlist, msg);
}
