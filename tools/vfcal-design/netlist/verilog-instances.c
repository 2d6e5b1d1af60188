// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/verilog-instances.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

/* One instance, or one element of an array of them. */
struct instance {
	const char *name;
	unsigned int line;
	size_t place, n_elements;
	size_t n_connections;
};

/* Pins that are left open are not listed. */
static size_t read_connections(struct verilog_parser *p)
{
	size_t n = 0;

	parser_need(p, "(");
	if (parser_take(p, ")"))
		return 0;
	do {
		const char *pin;

		if (!parser_take(p, "."))
			parser_fail_expected(p, "a pin by name, as in .A(net),");
		if (!parser_at_name(p, "a pin"))
			break;
		pin = parser_keep_name(p);
		lexer_next(&p->lexer);
		parser_need(p, "(");
		if (parser_take(p, ")"))
			continue;
		p->n_bits = 0;
		parser_read_expression(p, 0);
		p->connections = xgrow(p->connections, n, sizeof(*p->connections));
		p->connections[n++] = (struct connection){ pin, p->n_bits,
							   pool_copy(&p->wires.pool, p->bits,
								     p->n_bits, sizeof(*p->bits)) };
		parser_need(p, ")");
	} while (parser_take(p, ","));
	parser_need(p, ")");
	return n;
}

/* What falls to @instance of @all, for a pin of @width bits. A constant is cut to fit. */
static struct connection share_of(struct verilog_parser *p, const struct instance *instance,
				  struct connection all, size_t width)
{
	if (all.width == width * instance->n_elements)
		all.nets += width * instance->place;
	else if (all.width == width || (all.width > width && all.nets[0] <= NET_1))
		all.nets += all.width - width;
	else
		parser_fail(p, "%zu bits are connected to pin %s, which has %zu", all.width,
			    all.pin, width);
	all.width = width;
	return all;
}

/* False if the cell has no such signal pin. */
static bool connect_pins(struct verilog_parser *p, const struct instance *instance, uint32_t gate,
			 struct connection all)
{
	const struct cell *cell = netlist_cell(p->netlist, gate);
	uint32_t *nets = p->netlist->gates[gate].nets;
	bool found = false;

	for (size_t i = 0; i < cell->n_pins; i++) {
		const struct pin *pin = &cell->pins[i];
		struct connection own;

		if (strcmp(pin->bus ?: pin->name, all.pin) != 0)
			continue;
		own = share_of(p, instance, all, pin->bus ? pin->width : 1);
		if (nets[i] != NONE)
			parser_fail(p, "pin %s is connected twice", all.pin);
		if (!p->err)
			nets[i] = own.nets[pin->place];
		found = true;
	}
	return found;
}

static void add_gate(struct verilog_parser *p, const struct instance *instance, uint32_t number)
{
	const struct cell *cell = &p->netlist->library->corners->cells[number];
	struct connection *supplies = NULL;
	size_t n_supplies = 0;
	uint32_t gate;

	if (name_map_find(&p->netlist->gate_names, instance->name) != NONE)
		parser_fail(p, "there are two instances called %s", instance->name);
	gate = netlist_add_gate(p->netlist, instance->name, number, instance->line);
	for (size_t i = 0; i < instance->n_connections; i++) {
		struct connection all = p->connections[i];

		if (connect_pins(p, instance, gate, all))
			continue;
		if (!cell_is_supply(cell, all.pin))
			parser_fail(p, "cell %s has no pin %s", cell->name, all.pin);
		supplies = xgrow(supplies, n_supplies, sizeof(*supplies));
		supplies[n_supplies++] = share_of(p, instance, all, 1);
	}
	if (!p->err)
		netlist_power(p->netlist, gate, supplies, n_supplies);
	free(supplies);
}

static bool is_black_box(const struct verilog_options *options, const char *cell)
{
	for (size_t i = 0; i < options->n_black_boxes; i++)
		if (!fnmatch(options->black_boxes[i], cell, 0))
			return true;
	return false;
}

/* Whether a box that is not black touches signals is checked when all nets are known. */
static void add_box(struct verilog_parser *p, const struct instance *instance, const char *cell)
{
	struct box box = { instance->name,	    cell,
			   instance->line,	    is_black_box(p->options, cell),
			   instance->n_connections, p->connections };

	for (size_t i = 0; i < box.n_connections && instance->n_elements > 1; i++)
		if (box.connections[i].width > 1)
			parser_fail(
				p,
				"the widths of the pins of %s are unknown, so it cannot be an array",
				cell);
	netlist_add_box(p->netlist, box);
}

static void add_instance(struct verilog_parser *p, const struct instance *instance,
			 const char *name)
{
	const struct library *library = p->netlist->library;
	uint32_t number = library_find(library, name);
	const struct cell *cell = number == NONE ? NULL : &library->corners->cells[number];

	if (!cell && p->options->mapped && name[0] == '$')
		parser_fail(p, "the library has no usable cell for this %s", name);
	else if (!cell || is_black_box(p->options, name) || (!cell->n_pins && !cell->unsupported))
		add_box(p, instance, name);
	else if (cell->unsupported)
		parser_fail(p, "cell %s cannot be timed: %s", name, cell->unsupported);
	else
		add_gate(p, instance, number);
}

static void read_instance(struct verilog_parser *p, const char *cell)
{
	struct instance instance = { .line = parser_line(p) };
	int left = 0, right = 0;
	const char *name;
	bool array;

	if (!parser_at_name(p, "an instance name"))
		return;
	name = parser_keep_name(p);
	lexer_next(&p->lexer);
	array = parser_take(p, "[");
	if (array) {
		left = parser_read_index(p);
		parser_need(p, ":");
		right = parser_read_index(p);
		parser_need(p, "]");
	}
	instance.n_elements = abs(left - right) + 1;
	if (instance.n_elements > WIRES_MAX_WIDTH ||
	    p->netlist->n_gates + p->netlist->n_boxes > WIRES_MAX_BITS)
		parser_fail(p, "an array may have %d instances, and a module %d", WIRES_MAX_WIDTH,
			    WIRES_MAX_BITS);
	instance.n_connections = read_connections(p);
	for (; instance.place < instance.n_elements && !p->err; instance.place++) {
		int index = left + (left > right ? -1 : 1) * (int)instance.place;

		instance.name = array ? pool_printf(&p->wires.pool, "%s[%d]", name, index) : name;
		p->instance_line = instance.line;
		add_instance(p, &instance, cell);
		p->instance_line = 0;
	}
}

void verilog_read_instances(struct verilog_parser *p)
{
	const char *cell = parser_keep_name(p);

	lexer_next(&p->lexer);
	parser_skip_delay(p);
	do {
		read_instance(p, cell);
	} while (parser_take(p, ","));
}
