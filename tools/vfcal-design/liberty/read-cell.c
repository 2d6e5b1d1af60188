// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/read-cell.h"

#include <stdlib.h>
#include <string.h>

#include "vfcal-design/liberty/expression.h"
#include "vfcal-design/liberty/read-table.h"

struct cell_reader {
	struct liberty_reader *r;
	const struct statement *group;
	struct cell *cell;
	struct listed_pin {
		const char *name;
		bool output;
		const struct statement *group;
	} pins[CELL_MAX_PINS];
	struct expression_scope scope;
};

static void mark_unsupported(struct cell *cell, const char *why)
{
	cell->unsupported = cell->unsupported ?: why;
}

/* NULL if it is absent, or over something that we do not model. */
static const struct logic *read_logic(struct cell_reader *c, const struct statement *group,
				      const char *name)
{
	const struct statement *s = syntax_child(group, name);
	const struct logic *logic = NULL;
	struct message why;

	if (s && expression_parse(&logic, c->r->pool, s->values[0], &c->scope, &why) == -EINVAL)
		liberty_fail(c->r, s, "%s", why.text);
	return logic;
}

static int compare_pins(const void *a, const void *b)
{
	const struct listed_pin *x = a, *y = b;

	return x->output - y->output ?: strcmp(x->name, y->name);
}

static void list_pin(struct cell_reader *c, const struct statement *s, const char *name)
{
	struct cell *cell = c->cell;
	bool output = syntax_is(s, "direction", "output");

	if (syntax_is(s, "direction", "internal"))
		return;
	if (syntax_is(s, "direction", "inout") || syntax_child(s, "three_state"))
		mark_unsupported(cell, "has a three-state or bidirectional pin");
	else if (!output && !syntax_is(s, "direction", "input"))
		liberty_fail(c->r, s, "pin %s has no direction", name);
	if (cell->n_pins == CELL_MAX_PINS) {
		mark_unsupported(cell, "has too many pins");
		return;
	}
	for (size_t i = 0; c->pins[i].name; i++)
		if (!strcmp(c->pins[i].name, name))
			liberty_fail(c->r, s, "cell %s has two pins called %s", cell->name, name);
	c->pins[cell->n_pins++] = (struct listed_pin){ pool_strdup(c->r->pool, name), output, s };
	cell->n_inputs += !output;
}

static void list_pins(struct cell_reader *c)
{
	struct cell *cell = c->cell;

	cell->supplies = pool_alloc(c->r->pool, syntax_count(c->group, "pg_pin"), sizeof(char *));
	for (const struct statement *s = c->group->children; s; s = s->next) {
		if (!strcmp(s->name, "pg_pin"))
			cell->supplies[cell->n_supplies++] = pool_strdup(c->r->pool, s->values[0]);
		for (unsigned int i = 0; !strcmp(s->name, "pin") && i < s->n_values; i++)
			list_pin(c, s, s->values[i]);
	}
	qsort(c->pins, cell->n_pins, sizeof(*c->pins), compare_pins);
	cell->pins = pool_alloc(c->r->pool, cell->n_pins, sizeof(*cell->pins));
	for (size_t i = 0; i < cell->n_pins; i++) {
		cell->pins[i].name = c->pins[i].name;
		cell->pins[i].output = c->pins[i].output;
		c->scope.variables[i] = c->pins[i].name;
	}
}

/* The pins that related_pin lists, as a mask. */
static uint32_t related_pins(struct cell_reader *c, const struct statement *s)
{
	char *names = pool_strdup(c->r->pool, syntax_text(s, "related_pin")), *rest;
	uint32_t mask = 0;

	for (char *name = strtok_r(names, " \t", &rest); name;
	     name = strtok_r(NULL, " \t", &rest)) {
		uint32_t pin = cell_find(c->cell, name);

		if (pin != NONE)
			mask |= 1U << pin;
		else if (!syntax_titled(c->group, "pin", name))
			liberty_fail(c->r, s, "cell %s has no pin %s", c->cell->name, name);
	}
	return mask;
}

static bool read_kind(const struct statement *s, struct arc *arc)
{
	const char *type = syntax_text(s, "timing_type");

	arc->falling_clock = strstr(type, "falling");
	if (!*type || !strncmp(type, "combinational", 13))
		arc->kind = ARC_LOGIC;
	else if (!strcmp(type, "rising_edge") || !strcmp(type, "falling_edge"))
		arc->kind = ARC_CLOCK;
	else if (!strncmp(type, "setup_", 6))
		arc->kind = ARC_SETUP;
	else
		return false;
	return true;
}

static void read_sense(const struct statement *s, const struct pin *pin, struct arc *arc)
{
	if (*syntax_text(s, "timing_sense") || !pin->function) {
		arc->same = !syntax_is(s, "timing_sense", "negative_unate");
		arc->opposite = !syntax_is(s, "timing_sense", "positive_unate");
	} else {
		arc->same = logic_can_follow(pin->function, arc->from, false, (struct cube){});
		arc->opposite = logic_can_follow(pin->function, arc->from, true, (struct cube){});
	}
}

static void read_arcs(struct cell_reader *c, const struct statement *s, struct pin *pin)
{
	struct liberty_reader *r = c->r;
	struct arc arc = {};
	bool setup;

	if (!read_kind(s, &arc))
		return;
	setup = arc.kind == ARC_SETUP;
	if (setup == pin->output)
		return;
	arc.when = read_logic(c, s, "when");
	arc.delay_ps[RISE] = liberty_read_table(r, s, setup ? "rise_constraint" : "cell_rise",
						r->ps);
	arc.delay_ps[FALL] = liberty_read_table(r, s, setup ? "fall_constraint" : "cell_fall",
						r->ps);
	arc.slew_ps[RISE] = liberty_read_table(r, s, "rise_transition", r->ps);
	arc.slew_ps[FALL] = liberty_read_table(r, s, "fall_transition", r->ps);
	for (uint32_t left = related_pins(c, s); left; left &= left - 1) {
		arc.from = __builtin_ctz(left);
		read_sense(s, pin, &arc);
		if (arc.from < c->cell->n_inputs)
			pin->arcs[pin->n_arcs++] = arc;
	}
}

static void read_energies(struct cell_reader *c, const struct statement *s, struct pin *pin)
{
	struct liberty_reader *r = c->r;
	double unit_fj = r->ff * r->volts * r->volts;
	const struct lut *both = liberty_read_table(r, s, "power", unit_fj);
	struct energy energy = {
		.when = read_logic(c, s, "when"),
		.fj = { liberty_read_table(r, s, "rise_power", unit_fj) ?: both,
			liberty_read_table(r, s, "fall_power", unit_fj) ?: both },
	};
	uint32_t left = related_pins(c, s);

	do {
		energy.from = left ? (unsigned int)__builtin_ctz(left) : NONE;
		pin->energies[pin->n_energies++] = energy;
	} while ((left &= left - 1));
}

/* Room for one entry for each related pin of each group called @name. */
static void *room_for(struct cell_reader *c, const struct statement *pin, const char *name,
		      size_t size)
{
	size_t n = 0;

	for (const struct statement *s = syntax_child(pin, name); s; s = syntax_next(s->next, name))
		n += __builtin_popcount(related_pins(c, s)) ?: 1;
	return pool_alloc(c->r->pool, n, size);
}

/* Clocks are ideal, so a clock gate is a wire. */
static const struct logic *clock_gate_function(struct cell_reader *c)
{
	const struct logic *logic = NULL;
	struct message why;

	for (size_t i = 0; i < c->cell->n_inputs; i++)
		if (syntax_is(c->pins[i].group, "clock_gate_clock_pin", "true"))
			expression_parse(&logic, c->r->pool, c->pins[i].name, &c->scope, &why);
	return logic;
}

static void read_function(struct cell_reader *c, const struct statement *group, struct pin *pin)
{
	uint32_t allowed = c->cell->next_state ? 1U << LOGIC_STATE : (1U << c->cell->n_inputs) - 1;

	pin->function = clock_gate_function(c) ?: read_logic(c, group, "function");
	if (!pin->function || pin->function->support & ~allowed)
		mark_unsupported(c->cell, "has an output with no usable function");
}

static void read_pin(struct cell_reader *c, const struct statement *group, struct pin *pin)
{
	struct liberty_reader *r = c->r;
	double load =
		liberty_number(r, r->top,
			       pin->output ? "default_output_pin_cap" : "default_input_pin_cap", 0);

	load = liberty_number(r, group, "capacitance", load);
	pin->load_ff[RISE] = r->ff * liberty_number(r, group, "rise_capacitance", load);
	pin->load_ff[FALL] = r->ff * liberty_number(r, group, "fall_capacitance", load);
	for (int edge = RISE; edge <= FALL; edge++) {
		const struct statement *range =
			syntax_child(group, edge == RISE ? "rise_capacitance_range" :
							   "fall_capacitance_range");

		pin->worst_load_ff[edge] = range ? r->ff * liberty_value(r, range, 1) :
						   pin->load_ff[edge];
	}
	if (pin->output)
		read_function(c, group, pin);
	pin->arcs = room_for(c, group, "timing", sizeof(*pin->arcs));
	pin->energies = room_for(c, group, "internal_power", sizeof(*pin->energies));
	for (const struct statement *s = group->children; s; s = s->next) {
		if (!strcmp(s->name, "timing"))
			read_arcs(c, s, pin);
		else if (!strcmp(s->name, "internal_power"))
			read_energies(c, s, pin);
	}
	if (pin->function && pin->function->support && !pin->n_arcs)
		mark_unsupported(c->cell, "has an output with no timing");
}

static void read_flip_flop(struct cell_reader *c, const struct statement *ff)
{
	struct cell *cell = c->cell;

	c->scope.variables[LOGIC_STATE] = ff->values[0];
	c->scope.inverted_state = ff->n_values > 1 ? ff->values[1] : NULL;
	cell->next_state = read_logic(c, ff, "next_state");
	cell->clock = read_logic(c, ff, "clocked_on");
	cell->clear = read_logic(c, ff, "clear");
	cell->preset = read_logic(c, ff, "preset");
	if (!cell->next_state || !cell->clock || syntax_count(c->group, "ff") > 1)
		mark_unsupported(cell, "is not a single flip-flop with a clock and a next state");
}

static void read_leakage(struct cell_reader *c)
{
	struct liberty_reader *r = c->r;
	struct cell *cell = c->cell;
	double always_nw = 0, sum_nw = 0, fallback;

	cell->leakages = pool_alloc(r->pool, syntax_count(c->group, "leakage_power"),
				    sizeof(*cell->leakages));
	for (const struct statement *s = syntax_child(c->group, "leakage_power"); s;
	     s = syntax_next(s->next, "leakage_power")) {
		struct leakage state = { read_logic(c, s, "when"),
					 r->nw * liberty_number(r, s, "value", 0) };

		if (state.when) {
			cell->leakages[cell->n_leakages++] = state;
			sum_nw += state.nw;
		} else if (!syntax_child(s, "when")) {
			always_nw += state.nw;
		}
	}
	fallback = cell->n_leakages ? sum_nw / cell->n_leakages / r->nw :
				      liberty_number(r, r->top, "default_cell_leakage_power", 0);
	cell->leakage_nw = r->nw * liberty_number(r, c->group, "cell_leakage_power",
						  always_nw ? always_nw / r->nw : fallback);
}

static void check_kind(const struct statement *group, struct cell *cell)
{
	if (syntax_child(group, "bus") || syntax_child(group, "bundle"))
		mark_unsupported(cell, "has bus pins");
	if (syntax_child(group, "clock_gating_integrated_cell"))
		cell->dont_use = true;
	else if (syntax_child(group, "latch") || syntax_child(group, "statetable"))
		mark_unsupported(cell, "is a latch");
}

void liberty_read_cell(struct liberty_reader *r, const struct statement *group, struct cell *cell)
{
	struct cell_reader c = { .r = r, .group = group, .cell = cell };
	const struct statement *ff = syntax_child(group, "ff");

	*cell = (struct cell){ pool_strdup(r->pool, group->values[0]), r->file, group->line };
	cell->area = liberty_number(r, group, "area", 0);
	cell->dont_use = syntax_is(group, "dont_use", "true");
	check_kind(group, cell);
	list_pins(&c);
	if (ff && !cell->unsupported)
		read_flip_flop(&c, ff);
	for (size_t i = 0; i < cell->n_pins && !cell->unsupported && !r->err; i++)
		read_pin(&c, c.pins[i].group, &cell->pins[i]);
	read_leakage(&c);
	if (cell->unsupported)
		*cell = (struct cell){ cell->name, cell->file, cell->line, cell->unsupported };
}
