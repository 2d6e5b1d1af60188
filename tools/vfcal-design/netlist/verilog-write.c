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

static size_t port_width(const struct netlist *netlist, size_t first)
{
	const struct port *ports = netlist->ports;
	size_t last = first;

	while (ports[first].bus && last + 1 < netlist->n_ports && ports[last + 1].bus &&
	       !strcmp(ports[last + 1].bus, ports[first].bus))
		last++;
	return last - first + 1;
}

static void write_header(FILE *out, const struct netlist *netlist)
{
	const struct port *ports = netlist->ports;

	fputs("module ", out);
	verilog_write_name(out, netlist->name);
	fputs(" (", out);
	for (size_t i = 0; i < netlist->n_ports; i += port_width(netlist, i)) {
		fputs(i ? ",\n    " : "\n    ", out);
		verilog_write_name(out, ports[i].bus ?: ports[i].name);
	}
	fputs(");\n", out);
	for (size_t i = 0; i < netlist->n_ports; i += port_width(netlist, i)) {
		fputs(ports[i].output ? "  output " : "  input ", out);
		if (ports[i].bus)
			fprintf(out, "[%d:%d] ", ports[i].index,
				ports[i + port_width(netlist, i) - 1].index);
		verilog_write_name(out, ports[i].bus ?: ports[i].name);
		fputs(";\n", out);
	}
}

static void write_gate(const struct verilog_writer *w, uint32_t index)
{
	const struct cell *cell = netlist_cell(w->netlist, index);
	const struct gate *gate = &w->netlist->gates[index];

	fputs("  ", w->out);
	verilog_write_name(w->out, cell->name);
	fputc(' ', w->out);
	verilog_write_name(w->out, gate->name);
	fputs(" (", w->out);
	for (size_t pin = 0; pin < cell->n_pins; pin++) {
		fputs(pin ? ", ." : ".", w->out);
		verilog_write_name(w->out, cell->pins[pin].name);
		fputc('(', w->out);
		if (gate->nets[pin] != NONE)
			write_net(w, gate->nets[pin]);
		fputc(')', w->out);
	}
	fputs(");\n", w->out);
}

void verilog_write(FILE *out, const struct netlist *netlist)
{
	struct verilog_writer w = { out, netlist, xcalloc(netlist->n_nets, sizeof(struct port *)) };
	const struct port *port, *end = netlist->ports + netlist->n_ports;

	for (port = netlist->ports; port < end; port++)
		if (port->net > NET_1 && (!port->output || !w.port_of[port->net]))
			w.port_of[port->net] = port;
	write_header(out, netlist);
	for (size_t net = NET_1 + 1; net < netlist->n_nets; net++) {
		if (w.port_of[net])
			continue;
		fputs("  wire ", out);
		write_net(&w, net);
		fputs(";\n", out);
	}
	for (size_t gate = 0; gate < netlist->n_gates; gate++)
		write_gate(&w, gate);
	for (port = netlist->ports; port < end; port++) {
		if (w.port_of[port->net] == port)
			continue;
		fputs("  assign ", out);
		verilog_write_port(out, port);
		fputs(" = ", out);
		write_net(&w, port->net);
		fputs(";\n", out);
	}
	fputs("endmodule\n", out);
	free(w.port_of);
}
