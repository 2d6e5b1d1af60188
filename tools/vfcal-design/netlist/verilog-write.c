// SPDX-License-Identifier: GPL-2.0-only
/* This writes a netlist as one flat Verilog module. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/netlist/verilog-lexer.h"
#include "vfcal-design/netlist/verilog.h"

struct verilog_writer {
	FILE *out;
	const struct netlist *netlist;
	bool timed_only;
	const struct port **port_of; /* by net: the port that stands for it, or NULL */
};

static bool is_plain(const char *name)
{
	for (const char *c = name; *c; c++)
		if (!isalnum((unsigned char)*c) && *c != '_')
			return false;
	return !isdigit((unsigned char)*name) && !lexer_is_keyword(name);
}

void verilog_write_name(FILE *out, const char *name)
{
	fprintf(out, is_plain(name) ? "%s" : "\\%s ", name);
}

void verilog_write_port(FILE *out, const struct port *port)
{
	verilog_write_name(out, port->bus ?: port->name);
	if (port->bus)
		fprintf(out, "[%d]", port->index);
}

static void write_net(const struct verilog_writer *w, uint32_t net)
{
	if (net <= NET_1)
		fputs(w->netlist->nets[net].name, w->out);
	else if (w->port_of[net])
		verilog_write_port(w->out, w->port_of[net]);
	else
		verilog_write_name(w->out, w->netlist->nets[net].name);
}

size_t verilog_port_width(const struct netlist *netlist, size_t first)
{
	const struct port *ports = netlist->ports;
	size_t last = first;

	while (ports[first].bus && last + 1 < netlist->n_ports && ports[last + 1].bus &&
	       !strcmp(ports[last + 1].bus, ports[first].bus))
		last++;
	return last - first + 1;
}

void verilog_declare_port(FILE *out, const struct netlist *netlist, size_t first)
{
	const struct port *port = &netlist->ports[first];

	fputs(port->inout ? "inout " : port->output ? "output " : "input ", out);
	if (port->bus)
		fprintf(out, "[%d:%d] ", port->index,
			port[verilog_port_width(netlist, first) - 1].index);
	verilog_write_name(out, port->bus ?: port->name);
}

static void write_header(FILE *out, const struct netlist *netlist)
{
	const struct port *ports = netlist->ports;

	fputs("module ", out);
	verilog_write_name(out, netlist->name);
	fputs(" (", out);
	for (size_t i = 0; i < netlist->n_ports; i += verilog_port_width(netlist, i)) {
		fputs(i ? ",\n    " : "\n    ", out);
		verilog_write_name(out, ports[i].bus ?: ports[i].name);
	}
	fputs(");\n", out);
	for (size_t i = 0; i < netlist->n_ports; i += verilog_port_width(netlist, i)) {
		fputs("  ", out);
		verilog_declare_port(out, netlist, i);
		fputs(";\n", out);
	}
}

static void start_instance(const struct verilog_writer *w, const char *cell, const char *name)
{
	fputs("  ", w->out);
	verilog_write_name(w->out, cell);
	fputc(' ', w->out);
	verilog_write_name(w->out, name);
	fputs(" (", w->out);
}

/* @n_written counts the instance's connections. */
static void write_connection(const struct verilog_writer *w, struct connection c, size_t *n_written)
{
	fputs((*n_written)++ ? ", ." : ".", w->out);
	verilog_write_name(w->out, c.pin);
	fputc('(', w->out);
	for (size_t i = 0; i < c.width && c.nets[0] != NONE; i++) {
		fputs(i ? ", " : c.width > 1 ? "{" : "", w->out);
		write_net(w, c.nets[i]);
		fputs(i && i + 1 == c.width ? "}" : "", w->out);
	}
	fputc(')', w->out);
}

static void write_bus(const struct verilog_writer *w, uint32_t gate, const struct pin *first,
		      size_t *n_written)
{
	const struct cell *cell = netlist_cell(w->netlist, gate);
	struct connection bus = { first->bus, first->width,
				  xcalloc(first->width, sizeof(uint32_t)) };

	for (size_t i = 0; i < cell->n_pins; i++)
		if (cell->pins[i].bus && !strcmp(cell->pins[i].bus, first->bus))
			bus.nets[cell->pins[i].place % first->width] =
				w->netlist->gates[gate].nets[i];
	write_connection(w, bus, n_written);
	free(bus.nets);
}

static void write_gate(const struct verilog_writer *w, uint32_t index)
{
	const struct cell *cell = netlist_cell(w->netlist, index);
	const struct gate *gate = &w->netlist->gates[index];
	size_t n = 0;

	if (gate->keep)
		fputs("  (* keep = 1, dont_touch = \"true\" *)\n", w->out);
	start_instance(w, cell->name, gate->name);
	for (size_t i = 0; i < cell->n_pins; i++) {
		const struct pin *pin = &cell->pins[i];

		if (pin->place || (pin->inout && pin->output))
			continue;
		if (pin->bus)
			write_bus(w, index, pin, &n);
		else
			write_connection(w, (struct connection){ pin->name, 1, &gate->nets[i] },
					 &n);
	}
	for (size_t i = 0; i < gate->n_supplies && !w->timed_only; i++)
		write_connection(w, gate->supplies[i], &n);
	fputs(");\n", w->out);
}

static void write_box(const struct verilog_writer *w, const struct box *box)
{
	size_t n = 0;

	start_instance(w, box->cell, box->name);
	for (size_t i = 0; i < box->n_connections; i++)
		if (!w->timed_only || !is_supply_name(box->connections[i].pin))
			write_connection(w, box->connections[i], &n);
	fputs(");\n", w->out);
}

static void write_wires(const struct verilog_writer *w)
{
	for (size_t net = NET_1 + 1; net < w->netlist->n_nets; net++) {
		const bool *supply = w->netlist->nets[net].supply;

		if (w->port_of[net])
			continue;
		fputs(supply[0] ? "  supply0 " : supply[1] ? "  supply1 " : "  wire ", w->out);
		write_net(w, net);
		fputs(";\n", w->out);
	}
}

static void write_aliases(const struct verilog_writer *w)
{
	for (size_t i = 0; i < w->netlist->n_aliases; i++) {
		const struct alias *alias = &w->netlist->aliases[i];

		if (!i || strcmp(alias->name, alias[-1].name) != 0) {
			fputs("  wire ", w->out);
			if (alias->bus)
				fprintf(w->out, "[%d:%d] ", alias->left, alias->right);
			verilog_write_name(w->out, alias->name);
			fputs(";\n", w->out);
		}
		fputs("  assign ", w->out);
		verilog_write_port(w->out,
				   &(struct port){ alias->name, alias->bus ? alias->name : NULL,
						   alias->index });
		fputs(" = ", w->out);
		write_net(w, alias->net);
		fputs(";\n", w->out);
	}
}

static void write_module(FILE *out, const struct netlist *netlist, bool timed_only)
{
	struct verilog_writer w = { out, netlist, timed_only,
				    xcalloc(netlist->n_nets, sizeof(struct port *)) };
	const struct port *port, *end = netlist->ports + netlist->n_ports;

	for (port = netlist->ports; port < end; port++)
		if (port->net > NET_1 && (!port->output || port->inout || !w.port_of[port->net]))
			w.port_of[port->net] = port;
	write_header(out, netlist);
	write_wires(&w);
	for (size_t gate = 0; gate < netlist->n_gates; gate++)
		write_gate(&w, gate);
	for (size_t i = 0; i < netlist->n_boxes; i++)
		if (!timed_only || netlist->boxes[i].black)
			write_box(&w, &netlist->boxes[i]);
	for (port = netlist->ports; port < end; port++) {
		if (w.port_of[port->net] == port)
			continue;
		fputs("  assign ", out);
		verilog_write_port(out, port);
		fputs(" = ", out);
		write_net(&w, port->net);
		fputs(";\n", out);
	}
	if (timed_only)
		write_aliases(&w);
	fputs("endmodule\n", out);
	free(w.port_of);
}

void verilog_write(FILE *out, const struct netlist *netlist)
{
	write_module(out, netlist, false);
}

void verilog_write_timed(FILE *out, const struct netlist *netlist)
{
	write_module(out, netlist, true);
}
