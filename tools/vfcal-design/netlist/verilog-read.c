// SPDX-License-Identifier: GPL-2.0-only
/* This parses structural Verilog: one flat module of library cells. */
#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/netlist/verilog-lexer.h"
#include "vfcal-design/netlist/verilog-wires.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/util/source.h"

#define MAX_DEPTH 32
#define MAX_INDEX 1000000000

/* Until the module ends, the gates' pins hold bits, not nets. The first error ends all loops. */
struct verilog_parser {
	struct verilog_lexer lexer;
	struct netlist *netlist;
	struct wires wires;
	size_t n_ports, n_bits;
	const char **ports;
	uint32_t *bits; /* of the expressions being read, leftmost first */
	bool mapped;
	unsigned int origin, header_line;
	int err;
	struct message *msg;
};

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
	int n_modules = 0;

	for (lexer_start(&lexer, text); lexer.token != TOKEN_END && lexer.token != TOKEN_BAD;
	     lexer_next(&lexer)) {
		if (lexer.token == TOKEN_SIGN && strchr("~&|^?+-*/%<>!@#`$", *lexer.text))
			return false;
		if (lexer.token == TOKEN_WORD && (!is_structural_word(lexer.text) ||
						  (!strcmp(lexer.text, "module") && n_modules++)))
			return false;
	}
	return true;
}

static unsigned int line_of(const struct verilog_parser *p)
{
	return p->mapped ? p->origin : p->lexer.line;
}

__attribute__((format(printf, 2, 3))) static void fail(struct verilog_parser *p, const char *format,
						       ...)
{
	va_list args;

	if (p->err)
		return;
	va_start(args, format);
	source_vset_error(p->msg, p->netlist->file, line_of(p), format, args);
	va_end(args);
	p->err = -EINVAL;
}

static void fail_expected(struct verilog_parser *p, const char *what)
{
	if (p->lexer.token == TOKEN_BAD)
		fail(p, "%s", p->lexer.text);
	else if (p->lexer.token == TOKEN_END)
		fail(p, "expected %s, but the file ends", what);
	else
		fail(p, "expected %s before '%.40s'", what, p->lexer.text);
}

static bool take(struct verilog_parser *p, const char *text)
{
	return !p->err && lexer_take(&p->lexer, text);
}

static void need(struct verilog_parser *p, const char *sign)
{
	char quoted[] = { '\'', *sign, '\'', '\0' };

	if (!take(p, sign))
		fail_expected(p, quoted);
}

static bool at_name(struct verilog_parser *p, const char *what)
{
	if (p->lexer.token != TOKEN_ESCAPED &&
	    (p->lexer.token != TOKEN_WORD || lexer_is_keyword(p->lexer.text)))
		fail_expected(p, what);
	return !p->err;
}

static const char *keep_name(struct verilog_parser *p)
{
	return pool_strdup(&p->wires.pool, p->lexer.text);
}

static int read_index(struct verilog_parser *p)
{
	bool negative = take(p, "-");
	char *end;
	long value = strtol(p->lexer.text, &end, 10);

	if (p->lexer.token != TOKEN_NUMBER || *end || value > MAX_INDEX) {
		fail_expected(p, "an index");
		return 0;
	}
	lexer_next(&p->lexer);
	return (int)(negative ? -value : value);
}

static void push_bit(struct verilog_parser *p, uint32_t bit)
{
	if (p->n_bits >= 2 * WIRES_MAX_WIDTH) {
		fail(p, "an expression is wider than %d bits", WIRES_MAX_WIDTH);
		return;
	}
	p->bits[p->n_bits++] = bit;
}

/* Bit @i of the digits, counted from the right. An unknown bit is 0. */
static bool constant_bit(char base, const char *digits, size_t i)
{
	size_t per_digit = base == 'b' ? 1 : base == 'o' ? 3 : 4, n = strlen(digits);
	char digit[2] = {};

	if (base == 'd')
		return i < 64 && (strtoull(digits, NULL, 10) >> i & 1);
	if (i / per_digit < n)
		digit[0] = digits[n - 1 - i / per_digit];
	return strtoul(digit, NULL, 16) >> i % per_digit & 1;
}

static void read_constant(struct verilog_parser *p)
{
	char *text = p->lexer.text, *tick = strchr(text, '\''), *digits = text, *out;
	unsigned long width = tick && tick > text ? strtoul(text, NULL, 10) : 32;
	int base = 'd';

	if (tick) {
		tick += tolower((unsigned char)tick[1]) == 's';
		base = tolower((unsigned char)tick[1]);
		digits = tick + 1 + !!base;
	}
	if (!base || !strchr("bodh", base) || !*digits || !width ||
	    digits[strspn(digits, "0123456789abcdefABCDEFxXzZ_")]) {
		fail(p, "'%.40s' is not a number", text);
		return;
	}
	out = digits;
	for (const char *in = digits; (*out = *in); in++)
		out += *in != '_';
	while (width-- && !p->err)
		push_bit(p, constant_bit((char)base, digits, width) ? NET_1 : NET_0);
	lexer_next(&p->lexer);
}

static const struct wire *declare(struct verilog_parser *p, struct wire declared)
{
	struct wire *wire = wires_find(&p->wires, declared.name);

	if (wire_width(&declared) > WIRES_MAX_WIDTH || p->wires.n_bits > WIRES_MAX_BITS) {
		fail(p, "a bus may have %d bits, and a module %d", WIRES_MAX_WIDTH, WIRES_MAX_BITS);
		declared.left = declared.right;
	}
	if (!wire)
		return wires_add(&p->wires, declared);
	if (wire->left != declared.left || wire->right != declared.right ||
	    (wire->direction && declared.direction && wire->direction != declared.direction))
		fail(p, "%s does not agree with its declaration on line %u", declared.name,
		     wire->line);
	wire->direction = wire->direction ?: declared.direction;
	return wire;
}

static uint32_t bit_of(struct verilog_parser *p, const struct wire *wire, int index)
{
	int offset = wire->left > wire->right ? wire->left - index : index - wire->left;

	if (offset < 0 || (size_t)offset >= wire_width(wire)) {
		fail(p, "%s has no bit %d", wire->name, index);
		return wire->first;
	}
	return wire->first + offset;
}

static void read_wire(struct verilog_parser *p)
{
	const struct wire *wire = wires_find(&p->wires, p->lexer.text);
	int left, right;

	wire = wire ?: declare(p, (struct wire){ p->lexer.text, line_of(p) });
	left = wire->left;
	right = wire->right;
	lexer_next(&p->lexer);
	if (take(p, "[")) {
		left = read_index(p);
		right = take(p, ":") ? read_index(p) : left;
		need(p, "]");
	}
	if (bit_of(p, wire, left) > bit_of(p, wire, right))
		fail(p, "the range of %s is reversed", wire->name);
	for (uint32_t bit = bit_of(p, wire, left); bit <= bit_of(p, wire, right) && !p->err; bit++)
		push_bit(p, bit);
}

static void read_expression(struct verilog_parser *p, int depth);

/* What follows the count in {3{a}}. */
static void read_repeat(struct verilog_parser *p, int count, int depth)
{
	size_t first = p->n_bits, n;

	read_expression(p, depth);
	n = p->n_bits - first;
	if (count < 1)
		fail(p, "a repeat count must be at least 1");
	for (size_t i = 0; !p->err && i < n * (count - 1); i++)
		push_bit(p, p->bits[first + i]);
}

static void read_expression(struct verilog_parser *p, int depth)
{
	const char *next = p->lexer.at + strspn(p->lexer.at, " \t\n");

	if (depth > MAX_DEPTH) {
		fail(p, "brackets nested more than %d deep", MAX_DEPTH);
	} else if (take(p, "{")) {
		do {
			read_expression(p, depth + 1);
		} while (take(p, ","));
		need(p, "}");
	} else if (take(p, "(")) {
		read_expression(p, depth + 1);
		need(p, ")");
	} else if (p->lexer.token == TOKEN_NUMBER && *next == '{') {
		read_repeat(p, read_index(p), depth + 1);
	} else if (p->lexer.token == TOKEN_NUMBER) {
		read_constant(p);
	} else if (at_name(p, "a net")) {
		read_wire(p);
	}
}

static void join(struct verilog_parser *p, uint32_t target, uint32_t value)
{
	if (!wires_join(&p->wires, target, value))
		fail(p, "a net is tied to both 0 and 1");
}

/* The target's bits are on the stack. The two sides align on the right. */
static void read_assigned(struct verilog_parser *p)
{
	size_t width = p->n_bits;

	read_expression(p, 0);
	for (size_t i = 1; i <= width && !p->err; i++)
		join(p, p->bits[width - i],
		     i <= p->n_bits - width ? p->bits[p->n_bits - i] : NET_0);
}

static void read_assignments(struct verilog_parser *p)
{
	do {
		p->n_bits = 0;
		read_expression(p, 0);
		need(p, "=");
		read_assigned(p);
	} while (take(p, ","));
}

/* Such as "input wire [3:0]". False if no declaration starts here. */
static bool read_type(struct verilog_parser *p, struct wire *type, uint32_t *level)
{
	struct wire wire = { .line = line_of(p) };

	*level = take(p, "supply0") ? NET_0 : take(p, "supply1") ? NET_1 : NONE;
	/* Netlists with supplies declare those as inout. */
	if (take(p, "input") || take(p, "inout"))
		wire.direction = INPUT;
	else if (take(p, "output"))
		wire.direction = OUTPUT;
	if (!take(p, "wire") && !take(p, "tri") && !wire.direction && *level == NONE)
		return false;
	take(p, "signed");
	wire.bus = take(p, "[");
	if (wire.bus) {
		wire.left = read_index(p);
		need(p, ":");
		wire.right = read_index(p);
		need(p, "]");
	}
	*type = wire;
	return true;
}

static void read_declarations(struct verilog_parser *p, struct wire type, uint32_t level)
{
	do {
		if (!at_name(p, "a name"))
			return;
		type.name = p->lexer.text;
		declare(p, type);
		p->n_bits = 0;
		read_wire(p);
		for (size_t i = 0; level != NONE && i < p->n_bits; i++)
			join(p, p->bits[i], level);
		if (take(p, "="))
			read_assigned(p);
	} while (take(p, ","));
}

static bool is_supply(const struct cell *cell, const char *name)
{
	for (size_t i = 0; i < cell->n_supplies; i++)
		if (!strcmp(cell->supplies[i], name))
			return true;
	return false;
}

static void read_connection(struct verilog_parser *p, uint32_t gate)
{
	const struct cell *cell = netlist_cell(p->netlist, gate);
	uint32_t pin, *nets = p->netlist->gates[gate].nets;

	if (!take(p, "."))
		fail_expected(p, "a pin by name, as in .A(net),");
	if (!at_name(p, "a pin"))
		return;
	pin = cell_find(cell, p->lexer.text);
	if (pin == NONE && !is_supply(cell, p->lexer.text))
		fail(p, "cell %s has no pin %s", cell->name, p->lexer.text);
	if (pin != NONE && nets[pin] != NONE)
		fail(p, "pin %s is connected twice", p->lexer.text);
	lexer_next(&p->lexer);
	need(p, "(");
	if (take(p, ")"))
		return;
	p->n_bits = 0;
	read_expression(p, 0);
	if (p->n_bits > 1 && p->bits[0] > NET_1)
		fail(p, "%zu bits are connected to one pin", p->n_bits);
	if (!p->err && pin != NONE)
		nets[pin] = p->bits[p->n_bits - 1];
	need(p, ")");
}

static void read_instance(struct verilog_parser *p, uint32_t cell)
{
	uint32_t gate;

	if (!at_name(p, "an instance name"))
		return;
	if (name_map_find(&p->netlist->gate_names, p->lexer.text) != NONE)
		fail(p, "there are two instances called %s", p->lexer.text);
	gate = netlist_add_gate(p->netlist, p->lexer.text, cell, line_of(p));
	lexer_next(&p->lexer);
	need(p, "(");
	if (take(p, ")"))
		return;
	do {
		read_connection(p, gate);
	} while (take(p, ","));
	need(p, ")");
}

static void read_instances(struct verilog_parser *p)
{
	const struct library *library = p->netlist->library;
	uint32_t cell = library_find(library, p->lexer.text);

	if (cell == NONE && p->mapped && p->lexer.text[0] == '$')
		fail(p, "the library has no usable cell for this %s", p->lexer.text);
	else if (cell == NONE)
		fail(p, "unknown cell %s; it is not in %s", p->lexer.text, library->corners->file);
	else if (library->corners->cells[cell].unsupported)
		fail(p, "cell %s %s, which is not supported", p->lexer.text,
		     library->corners->cells[cell].unsupported);
	lexer_next(&p->lexer);
	do {
		read_instance(p, cell);
	} while (take(p, ","));
}

static void read_ports(struct verilog_parser *p)
{
	struct wire type = {};
	uint32_t level;

	do {
		read_type(p, &type, &level);
		if (!at_name(p, "a port"))
			return;
		type.name = keep_name(p);
		p->ports = xgrow(p->ports, p->n_ports, sizeof(char *));
		p->ports[p->n_ports++] = type.name;
		if (type.direction)
			declare(p, type);
		lexer_next(&p->lexer);
	} while (take(p, ","));
	need(p, ")");
}

static void read_module(struct verilog_parser *p)
{
	if (!take(p, "module"))
		fail_expected(p,
			      "Verilog's 'module' (or a file name that ends in .bench or .blif)");
	if (!at_name(p, "the module's name"))
		return;
	p->header_line = line_of(p);
	p->netlist->name = pool_strdup(&p->netlist->pool, p->lexer.text);
	lexer_next(&p->lexer);
	if (take(p, "(") && !take(p, ")"))
		read_ports(p);
	need(p, ";");
	while (!p->err && !take(p, "endmodule")) {
		struct wire type;
		uint32_t level;

		p->origin = p->lexer.origin;
		if (read_type(p, &type, &level))
			read_declarations(p, type, level);
		else if (take(p, "assign"))
			read_assignments(p);
		else if (at_name(p, "a declaration, an instance or 'endmodule'"))
			read_instances(p);
		need(p, ";");
	}
	if (p->lexer.token != TOKEN_END)
		fail_expected(p, "the end of the file");
}

static int make_nets(struct verilog_parser *p)
{
	struct netlist *netlist = p->netlist;

	for (size_t i = 0; i < p->n_ports; i++) {
		struct wire *wire = wires_find(&p->wires, p->ports[i]);

		if (!wire || !wire->direction)
			return source_fail(
				p->msg, netlist->file, p->header_line,
				"port %s is listed twice, or is neither input nor output",
				p->ports[i]);
		wires_add_port(&p->wires, netlist, wire);
		wire->direction = INTERNAL;
	}
	for (size_t gate = 0; gate < netlist->n_gates; gate++) {
		uint32_t *nets = netlist->gates[gate].nets;

		for (size_t pin = 0; pin < netlist_cell(netlist, gate)->n_pins; pin++)
			if (nets[pin] != NONE)
				nets[pin] = wires_net(&p->wires, netlist, nets[pin]);
	}
	return 0;
}

int verilog_read(struct netlist *netlist, const char *text, bool mapped, struct message *msg)
{
	struct verilog_parser p = { .netlist = netlist, .mapped = mapped, .msg = msg };
	int err;

	p.bits = xcalloc(2 * WIRES_MAX_WIDTH, sizeof(*p.bits));
	wires_init(&p.wires);
	lexer_start(&p.lexer, text);
	read_module(&p);
	err = p.err ?: make_nets(&p) ?: netlist_finish(netlist, msg);
	wires_free(&p.wires);
	free(p.ports);
	free(p.bits);
	return err;
}
