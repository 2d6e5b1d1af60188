// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/verilog-parser.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "vfcal-design/util/source.h"

#define MAX_DEPTH 32
#define MAX_INDEX 1000000000

unsigned int parser_line(const struct verilog_parser *p)
{
	return p->instance_line ?: p->options->mapped ? p->origin : p->lexer.line;
}

void parser_fail(struct verilog_parser *p, const char *format, ...)
{
	va_list args;

	if (p->err)
		return;
	va_start(args, format);
	source_vset_error(p->msg, p->netlist->file, parser_line(p), format, args);
	va_end(args);
	p->err = -EINVAL;
}

void parser_fail_expected(struct verilog_parser *p, const char *what)
{
	if (p->lexer.token == TOKEN_BAD)
		parser_fail(p, "%s", p->lexer.text);
	else if (p->lexer.token == TOKEN_END)
		parser_fail(p, "expected %s, but the file ends", what);
	else
		parser_fail(p, "expected %s before '%.40s'", what, p->lexer.text);
}

bool parser_take(struct verilog_parser *p, const char *text)
{
	return !p->err && lexer_take(&p->lexer, text);
}

void parser_need(struct verilog_parser *p, const char *sign)
{
	char quoted[] = { '\'', *sign, '\'', '\0' };

	if (!parser_take(p, sign))
		parser_fail_expected(p, quoted);
}

bool parser_at_name(struct verilog_parser *p, const char *what)
{
	if (p->lexer.token != TOKEN_ESCAPED &&
	    (p->lexer.token != TOKEN_WORD || lexer_is_keyword(p->lexer.text)))
		parser_fail_expected(p, what);
	return !p->err;
}

int parser_read_index(struct verilog_parser *p)
{
	bool negative = parser_take(p, "-");
	char *end;
	long value = strtol(p->lexer.text, &end, 10);

	if (p->lexer.token != TOKEN_NUMBER || *end || value > MAX_INDEX) {
		parser_fail_expected(p, "an index");
		return 0;
	}
	lexer_next(&p->lexer);
	return (int)(negative ? -value : value);
}

const char *parser_keep_name(struct verilog_parser *p)
{
	return pool_strdup(&p->wires.pool, p->lexer.text);
}

void parser_skip_delay(struct verilog_parser *p)
{
	if (!p->err && !lexer_skip_delay(&p->lexer))
		parser_fail_expected(p, "the end of the delay");
}

static void push_bit(struct verilog_parser *p, uint32_t bit)
{
	if (p->n_bits >= 2 * WIRES_MAX_WIDTH) {
		parser_fail(p, "an expression is wider than %d bits", WIRES_MAX_WIDTH);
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
		parser_fail(p, "'%.40s' is not a number", text);
		return;
	}
	out = digits;
	for (const char *in = digits; (*out = *in); in++)
		out += *in != '_';
	while (width-- && !p->err)
		push_bit(p, constant_bit((char)base, digits, width) ? NET_1 : NET_0);
	lexer_next(&p->lexer);
}

const struct wire *parser_declare(struct verilog_parser *p, struct wire declared)
{
	struct wire *wire = wires_find(&p->wires, declared.name);

	if (wire_width(&declared) > WIRES_MAX_WIDTH || p->wires.n_bits > WIRES_MAX_BITS) {
		parser_fail(p, "a bus may have %d bits, and a module %d", WIRES_MAX_WIDTH,
			    WIRES_MAX_BITS);
		declared.left = declared.right;
	}
	if (!wire)
		return wires_add(&p->wires, declared);
	if (wire->left != declared.left || wire->right != declared.right ||
	    (wire->direction && declared.direction && wire->direction != declared.direction))
		parser_fail(p, "%s does not agree with its declaration on line %u", declared.name,
			    wire->line);
	wire->direction = wire->direction ?: declared.direction;
	return wire;
}

static uint32_t bit_of(struct verilog_parser *p, const struct wire *wire, int index)
{
	int offset = wire->left > wire->right ? wire->left - index : index - wire->left;

	if (offset < 0 || (size_t)offset >= wire_width(wire)) {
		parser_fail(p, "%s has no bit %d", wire->name, index);
		return wire->first;
	}
	return wire->first + offset;
}

void parser_read_wire(struct verilog_parser *p)
{
	const struct wire *wire = wires_find(&p->wires, p->lexer.text);
	int left, right;

	wire = wire ?: parser_declare(p, (struct wire){ p->lexer.text, parser_line(p) });
	left = wire->left;
	right = wire->right;
	lexer_next(&p->lexer);
	if (parser_take(p, "[")) {
		left = parser_read_index(p);
		right = parser_take(p, ":") ? parser_read_index(p) : left;
		parser_need(p, "]");
	}
	if (bit_of(p, wire, left) > bit_of(p, wire, right))
		parser_fail(p, "the range of %s is reversed", wire->name);
	for (uint32_t bit = bit_of(p, wire, left); bit <= bit_of(p, wire, right) && !p->err; bit++)
		push_bit(p, bit);
}

/* What follows the count in {3{a}}. */
static void read_repeat(struct verilog_parser *p, int count, int depth)
{
	size_t first = p->n_bits, n;

	parser_read_expression(p, depth);
	n = p->n_bits - first;
	if (count < 1)
		parser_fail(p, "a repeat count must be at least 1");
	for (size_t i = 0; !p->err && i < n * (count - 1); i++)
		push_bit(p, p->bits[first + i]);
}

void parser_read_expression(struct verilog_parser *p, int depth)
{
	const char *next = p->lexer.at + strspn(p->lexer.at, " \t\n");

	if (depth > MAX_DEPTH) {
		parser_fail(p, "brackets nested more than %d deep", MAX_DEPTH);
	} else if (parser_take(p, "{")) {
		do {
			parser_read_expression(p, depth + 1);
		} while (parser_take(p, ","));
		parser_need(p, "}");
	} else if (parser_take(p, "(")) {
		parser_read_expression(p, depth + 1);
		parser_need(p, ")");
	} else if (p->lexer.token == TOKEN_NUMBER && *next == '{') {
		read_repeat(p, parser_read_index(p), depth + 1);
	} else if (p->lexer.token == TOKEN_NUMBER) {
		read_constant(p);
	} else if (parser_at_name(p, "a net")) {
		parser_read_wire(p);
	}
}
