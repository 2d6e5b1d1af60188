// SPDX-License-Identifier: GPL-2.0-only
/* This parses structural Verilog: one flat module of library cells. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/netlist/verilog-instances.h"
#include "vfcal-design/util/source.h"

static bool is_structural_word(const char *word)
{
	static const char *const allowed[] = { "assign", "endmodule", "inout",	 "input", "module",
					       "output", "supply0",   "supply1", "tri",	  "wire" };

	for (size_t i = 0; i < ARRAY_SIZE(allowed); i++)
		if (!strcmp(word, allowed[i]))
			return true;
	return !lexer_is_keyword(word) && strcmp(word, "logic") != 0;
}

bool verilog_is_structural(const char *text)
{
	struct verilog_lexer lexer;
	bool in_body = false;
	int n_modules = 0;

	for (lexer_start(&lexer, text); lexer.token != TOKEN_END && lexer.token != TOKEN_BAD;
	     lexer_next(&lexer)) {
		/* A module's own parameters come after its name; those need Yosys. */
		if (in_body && !lexer_skip_delay(&lexer))
			return false;
		in_body |= lexer.token == TOKEN_SIGN && *lexer.text == ';';
		if (lexer.token == TOKEN_SIGN && strchr("~&|^?+-*/%<>!@#`$", *lexer.text))
			return false;
		if (lexer.token == TOKEN_WORD && (!is_structural_word(lexer.text) ||
						  (!strcmp(lexer.text, "module") && n_modules++)))
			return false;
	}
	return true;
}

static void join(struct verilog_parser *p, uint32_t target, uint32_t value)
{
	if (!wires_join(&p->wires, target, value))
		parser_fail(p, "a net is tied to both 0 and 1");
}

/* The target's bits are on the stack. The two sides align on the right. */
static void read_assigned(struct verilog_parser *p)
{
	size_t width = p->n_bits;

	parser_read_expression(p, 0);
	for (size_t i = 1; i <= width && !p->err; i++)
		join(p, p->bits[width - i],
		     i <= p->n_bits - width ? p->bits[p->n_bits - i] : NET_0);
}

static void read_assignments(struct verilog_parser *p)
{
	parser_skip_delay(p);
	do {
		p->n_bits = 0;
		parser_read_expression(p, 0);
		parser_need(p, "=");
		read_assigned(p);
	} while (parser_take(p, ","));
}

/* Such as "input wire [3:0]". False if no declaration starts here. */
static bool read_type(struct verilog_parser *p, struct wire *type, uint32_t *level)
{
	struct wire wire = { .line = parser_line(p) };

	*level = parser_take(p, "supply0") ? NET_0 : parser_take(p, "supply1") ? NET_1 : NONE;
	if (*level != NONE)
		wire.supply[*level] = true;
	if (parser_take(p, "input"))
		wire.direction = INPUT;
	else if (parser_take(p, "inout"))
		wire.direction = INOUT;
	else if (parser_take(p, "output"))
		wire.direction = OUTPUT;
	if (!parser_take(p, "wire") && !parser_take(p, "tri") && !wire.direction && *level == NONE)
		return false;
	parser_take(p, "signed");
	wire.bus = parser_take(p, "[");
	if (wire.bus) {
		wire.left = parser_read_index(p);
		parser_need(p, ":");
		wire.right = parser_read_index(p);
		parser_need(p, "]");
	}
	parser_skip_delay(p);
	*type = wire;
	return true;
}

static void read_declarations(struct verilog_parser *p, struct wire type, uint32_t level)
{
	do {
		if (!parser_at_name(p, "a name"))
			return;
		type.name = p->lexer.text;
		parser_declare(p, type);
		p->n_bits = 0;
		parser_read_wire(p);
		for (size_t i = 0; level != NONE && i < p->n_bits; i++)
			join(p, p->bits[i], level);
		if (parser_take(p, "="))
			read_assigned(p);
	} while (parser_take(p, ","));
}

static void read_ports(struct verilog_parser *p)
{
	struct wire type = {};
	uint32_t level;

	do {
		read_type(p, &type, &level);
		if (!parser_at_name(p, "a port"))
			return;
		type.name = parser_keep_name(p);
		p->ports = xgrow(p->ports, p->n_ports, sizeof(char *));
		p->ports[p->n_ports++] = type.name;
		if (type.direction)
			parser_declare(p, type);
		lexer_next(&p->lexer);
	} while (parser_take(p, ","));
	parser_need(p, ")");
}

static void read_module(struct verilog_parser *p)
{
	if (!parser_take(p, "module"))
		parser_fail_expected(
			p, "Verilog's 'module' (or a file name that ends in .bench or .blif)");
	if (!parser_at_name(p, "the module's name"))
		return;
	p->header_line = parser_line(p);
	p->netlist->name = pool_strdup(&p->netlist->pool, p->lexer.text);
	lexer_next(&p->lexer);
	if (parser_take(p, "(") && !parser_take(p, ")"))
		read_ports(p);
	parser_need(p, ";");
	while (!p->err && !parser_take(p, "endmodule")) {
		struct wire type;
		uint32_t level;

		p->origin = p->lexer.origin;
		if (read_type(p, &type, &level))
			read_declarations(p, type, level);
		else if (parser_take(p, "assign"))
			read_assignments(p);
		else if (parser_at_name(p, "a declaration, an instance or 'endmodule'"))
			verilog_read_instances(p);
		parser_need(p, ";");
	}
	if (p->lexer.token != TOKEN_END)
		parser_fail_expected(p, "the end of the file");
}

static int add_ports(struct verilog_parser *p)
{
	for (size_t i = 0; i < p->n_ports; i++) {
		struct wire *wire = wires_find(&p->wires, p->ports[i]);

		if (!wire || !wire->direction || wire->is_port)
			return source_fail(
				p->msg, p->netlist->file, p->header_line,
				"port %s is listed twice, or is neither input nor output",
				p->ports[i]);
		wires_add_port(&p->wires, p->netlist, wire);
		wire->is_port = true;
	}
	return 0;
}

static void make_connections(struct verilog_parser *p, struct connection *connections, size_t n)
{
	for (struct connection *c = connections; c < connections + n; c++)
		for (size_t i = 0; i < c->width; i++)
			c->nets[i] = wires_supply_net(&p->wires, p->netlist, c->nets[i]);
}

static void make_nets(struct verilog_parser *p)
{
	struct netlist *netlist = p->netlist;

	for (size_t gate = 0; gate < netlist->n_gates; gate++) {
		uint32_t *nets = netlist->gates[gate].nets;

		for (size_t pin = 0; pin < netlist_cell(netlist, gate)->n_pins; pin++)
			if (nets[pin] != NONE)
				nets[pin] = wires_net(&p->wires, netlist, nets[pin]);
	}
	for (size_t i = 0; i < netlist->n_gates; i++)
		make_connections(p, netlist->gates[i].supplies, netlist->gates[i].n_supplies);
	for (size_t i = 0; i < netlist->n_boxes; i++)
		make_connections(p, netlist->boxes[i].connections, netlist->boxes[i].n_connections);
	wires_add_aliases(&p->wires, netlist);
}

static bool touches_signals(const struct netlist *netlist, const struct box *box,
			    const bool *is_supply)
{
	uint32_t cell = library_find(netlist->library, box->cell);

	for (size_t i = 0; i < box->n_connections; i++) {
		const struct connection *c = &box->connections[i];
		bool named = cell == NONE ? is_supply_name(c->pin) :
					    cell_is_supply(&netlist->library->corners->cells[cell],
							   c->pin);

		if (c->width > 1 || !(named || is_supply[c->nets[0]]))
			return true;
	}
	return false;
}

/* A cell that the library lacks is harmless only if it touches nothing but supplies. */
static int check_boxes(const struct netlist *netlist, struct message *msg)
{
	bool *is_supply = xcalloc(netlist->n_nets, sizeof(bool));
	const struct box *box = netlist->boxes, *end = box + netlist->n_boxes;

	for (const struct gate *g = netlist->gates; g < netlist->gates + netlist->n_gates; g++)
		for (size_t i = 0; i < g->n_supplies; i++)
			is_supply[g->supplies[i].nets[0]] = g->supplies[i].nets[0] > NET_1;
	while (box < end && (box->black || !touches_signals(netlist, box, is_supply)))
		box++;
	free(is_supply);
	if (box == end)
		return 0;
	return source_fail(
		msg, netlist->file, box->line,
		"unknown cell %s; its signal pins are not in %s. Give its Liberty, or --black-box %s",
		box->cell, netlist->library->corners->file, box->cell);
}

int verilog_read(struct netlist *netlist, const char *text, const struct verilog_options *options,
		 struct message *msg)
{
	struct verilog_parser p = { .netlist = netlist, .options = options, .msg = msg };
	int err;

	p.bits = xcalloc(2 * WIRES_MAX_WIDTH, sizeof(*p.bits));
	wires_init(&p.wires);
	lexer_start(&p.lexer, text);
	read_module(&p);
	err = p.err ?: add_ports(&p);
	if (!err) {
		make_nets(&p);
		netlist->cuts_loops = options->cut_loops || netlist_is_laid_out(netlist);
		err = (netlist->n_boxes ? check_boxes(netlist, msg) : 0) ?:
			      netlist_finish(netlist, msg);
	}
	wires_free(&p.wires);
	free(p.ports);
	free(p.bits);
	free(p.connections);
	return err;
}
