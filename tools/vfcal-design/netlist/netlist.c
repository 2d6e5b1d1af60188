// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/netlist.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

static const char *keep(struct netlist *netlist, const char *text)
{
	return text ? pool_strdup(&netlist->pool, text) : NULL;
}

/* Verilog keeps nets and instances in one name space. */
static const char *unused_name(struct netlist *netlist, const char *wanted)
{
	const char *name = keep(netlist, wanted);

	for (size_t n = netlist->n_nets + netlist->n_gates;
	     name_map_find(&netlist->net_names, name) != NONE ||
	     name_map_find(&netlist->gate_names, name) != NONE;
	     n++)
		name = pool_printf(&netlist->pool, "%s_%zu", wanted, n);
	return name;
}

void netlist_start(struct netlist *netlist, const struct library *library, const char *file,
		   const char *name)
{
	*netlist = (struct netlist){ .library = library };
	netlist->file = keep(netlist, file);
	netlist->name = keep(netlist, name);
	netlist_add_net(netlist, "1'b0", 0);
	netlist_add_net(netlist, "1'b1", 0);
}

uint32_t netlist_add_net(struct netlist *netlist, const char *name, unsigned int line)
{
	name = unused_name(netlist, name);
	netlist->nets = xgrow(netlist->nets, netlist->n_nets, sizeof(struct net));
	netlist->nets[netlist->n_nets] = (struct net){ name, line, .driver = { NONE, NONE },
						       .source = NONE };
	name_map_add(&netlist->net_names, name, netlist->n_nets);
	return netlist->n_nets++;
}

uint32_t netlist_add_gate(struct netlist *netlist, const char *name, uint32_t cell,
			  unsigned int line)
{
	size_t n_pins = netlist->library->corners->cells[cell].n_pins;
	uint32_t *nets = pool_alloc(&netlist->pool, n_pins, sizeof(*nets));

	for (size_t i = 0; i < n_pins; i++)
		nets[i] = NONE;
	name = unused_name(netlist, name);
	netlist->gates = xgrow(netlist->gates, netlist->n_gates, sizeof(struct gate));
	netlist->gates[netlist->n_gates] = (struct gate){ name, line, cell, NONE, nets };
	name_map_add(&netlist->gate_names, name, netlist->n_gates);
	return netlist->n_gates++;
}

void netlist_add_port(struct netlist *netlist, struct port port)
{
	port.name = keep(netlist, port.name);
	port.bus = keep(netlist, port.bus);
	netlist->ports = xgrow(netlist->ports, netlist->n_ports, sizeof(port));
	netlist->ports[netlist->n_ports++] = port;
}

static struct connection *keep_connections(struct netlist *netlist, const struct connection *from,
					   size_t n)
{
	struct connection *kept = pool_copy(&netlist->pool, from, n, sizeof(*from));

	for (size_t i = 0; i < n; i++) {
		kept[i].pin = keep(netlist, from[i].pin);
		kept[i].nets = pool_copy(&netlist->pool, from[i].nets, from[i].width,
					 sizeof(uint32_t));
	}
	return kept;
}

void netlist_add_box(struct netlist *netlist, struct box box)
{
	box.name = keep(netlist, box.name);
	box.cell = keep(netlist, box.cell);
	box.connections = keep_connections(netlist, box.connections, box.n_connections);
	netlist->boxes = xgrow(netlist->boxes, netlist->n_boxes, sizeof(box));
	netlist->boxes[netlist->n_boxes++] = box;
}

void netlist_power(struct netlist *netlist, uint32_t gate, const struct connection *supplies,
		   size_t n)
{
	netlist->gates[gate].supplies = keep_connections(netlist, supplies, n);
	netlist->gates[gate].n_supplies = n;
}

static bool takes_supply(const struct cell *cell, const struct cell *like, const char *pin)
{
	bool listed[2] = {};

	for (size_t i = 0; i < cell->n_supplies; i++)
		listed[0] |= !strcmp(cell->supplies[i], pin);
	for (size_t i = 0; i < like->n_supplies; i++)
		listed[1] |= !strcmp(like->supplies[i], pin);
	/* A pin that the library lists for neither, such as a well's, is on every cell. */
	return listed[0] || !listed[1];
}

void netlist_power_like(struct netlist *netlist, uint32_t gate, uint32_t like)
{
	const struct gate *model = &netlist->gates[like];
	struct connection *supplies = xcalloc(model->n_supplies, sizeof(*supplies));
	size_t n = 0;

	for (size_t i = 0; i < model->n_supplies; i++)
		if (takes_supply(netlist_cell(netlist, gate), netlist_cell(netlist, like),
				 model->supplies[i].pin))
			supplies[n++] = model->supplies[i];
	netlist_power(netlist, gate, supplies, n);
	free(supplies);
}

bool netlist_is_laid_out(const struct netlist *netlist)
{
	for (size_t i = 0; i < netlist->n_boxes; i++)
		if (!netlist->boxes[i].black)
			return true;
	for (size_t i = 0; i < netlist->n_gates; i++)
		if (netlist->gates[i].n_supplies)
			return true;
	return false;
}

void netlist_copy(struct netlist *netlist, const struct netlist *from)
{
	netlist_start(netlist, from->library, from->file, from->name);
	netlist->cuts_loops = from->cuts_loops;
	for (size_t i = netlist->n_nets; i < from->n_nets; i++) {
		netlist_add_net(netlist, from->nets[i].name, from->nets[i].line);
		memcpy(netlist->nets[i].supply, from->nets[i].supply, sizeof(from->nets[i].supply));
	}
	for (size_t i = 0; i < from->n_gates; i++) {
		const struct gate *gate = &from->gates[i];

		netlist_add_gate(netlist, gate->name, gate->cell, gate->line);
		memcpy(netlist->gates[i].nets, gate->nets,
		       netlist_cell(from, i)->n_pins * sizeof(*gate->nets));
		netlist_power(netlist, i, gate->supplies, gate->n_supplies);
	}
	for (size_t i = 0; i < from->n_boxes; i++)
		netlist_add_box(netlist, from->boxes[i]);
	for (size_t i = 0; i < from->n_ports; i++)
		netlist_add_port(netlist, from->ports[i]);
}

void netlist_free(struct netlist *netlist)
{
	free(netlist->nets);
	free(netlist->gates);
	free(netlist->ports);
	free(netlist->boxes);
	free(netlist->aliases);
	name_map_free(&netlist->net_names);
	name_map_free(&netlist->gate_names);
	pool_free(&netlist->pool);
	*netlist = (struct netlist){};
}

const char *netlist_source_name(const struct netlist *netlist, size_t source)
{
	if (source < netlist->n_inputs)
		return netlist->ports[netlist->inputs[source]].name;
	return netlist->gates[netlist->flops[source - netlist->n_inputs]].name;
}

double netlist_area(const struct netlist *netlist)
{
	double area = 0;

	for (size_t i = 0; i < netlist->n_gates; i++)
		area += netlist_cell(netlist, i)->area;
	return area;
}

uint64_t netlist_evaluate(const struct netlist *netlist, uint32_t gate, const struct logic *logic,
			  const uint64_t *sources, const uint64_t *nets)
{
	const struct gate *g = &netlist->gates[gate];
	uint64_t words[LOGIC_VARIABLES];

	for (uint32_t left = logic->support; left; left &= left - 1) {
		int pin = __builtin_ctz(left);

		if (pin == LOGIC_STATE)
			words[pin] = sources[g->source];
		else
			words[pin] = g->nets[pin] == NONE ? 0 : nets[g->nets[pin]];
	}
	return logic_words(logic, words);
}

static void drive(const struct netlist *netlist, uint32_t net, const uint64_t *sources,
		  uint64_t *nets)
{
	nets[net] = netlist_evaluate(netlist, netlist->nets[net].driver.gate,
				     netlist_function(netlist, net), sources, nets);
}

void netlist_simulate(const struct netlist *netlist, const uint64_t *sources, uint64_t *nets)
{
	for (size_t i = 0; i < netlist->n_nets; i++) {
		if (netlist->nets[i].kind == NET_INPUT)
			nets[i] = sources[netlist->nets[i].source];
		else if (netlist->nets[i].kind == NET_STATE)
			drive(netlist, i, sources, nets);
		else
			nets[i] = i == NET_1 ? UINT64_MAX : 0;
	}
	for (size_t i = 0; i < netlist->n_order; i++)
		drive(netlist, netlist->order[i], sources, nets);
}
