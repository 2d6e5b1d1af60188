// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/read-cell.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/liberty/expression.h"
#include "vfcal-design/liberty/list-pins.h"
#include "vfcal-design/liberty/read-scan.h"
#include "vfcal-design/liberty/read-table.h"

struct cell_reader {
	struct liberty_reader *r;
	const struct statement *group;
	struct cell *cell;
	struct pin_list list;
	struct expression_scope scope;
	/* These grow while one pin is read. */
	struct arc *arcs;
	struct energy *energies;
};

/* NULL if it is absent, or over something that we do not model. */
static const struct logic *read_logic(struct cell_reader *c, const struct statement *group,
				      const char *name)
{
	const struct statement *s = c->cell->opaque ? NULL : syntax_child(group, name);
	const struct logic *logic = NULL;
	struct message why;

	if (s && expression_parse(&logic, c->r->pool, s->values[0], &c->scope, &why) == -EINVAL)
		liberty_fail(c->r, s, "%s", why.text);
	return logic;
}

static void take_pins(struct cell_reader *c)
{
	struct cell *cell = c->cell;

	cell->supplies = pool_alloc(c->r->pool, syntax_count(c->group, "pg_pin"), sizeof(char *));
	for (const struct statement *s = syntax_child(c->group, "pg_pin"); s;
	     s = syntax_next(s->next, "pg_pin"))
		cell->supplies[cell->n_supplies++] = pool_strdup(c->r->pool, s->values[0]);
	cell->pins = pool_alloc(c->r->pool, c->list.n, sizeof(*cell->pins));
	for (size_t i = 0; i < c->list.n; i++) {
		const struct pin *pin = &c->list.pins[i].pin;

		cell->pins[cell->n_pins++] = *pin;
		cell->n_inputs += !pin->output;
		cell->opaque |= pin->three_state || pin->bus || i >= CELL_MAX_PINS;
		if (!cell->opaque)
			c->scope.variables[i] = pin->name;
	}
}

static bool is_word(const char *name, const char *word, size_t length)
{
	return name && !strncmp(name, word, length) && !name[length];
}

/* Whether the list @names has pin @from. A bus that is as wide as @to's goes bit to bit. */
static bool lists(const char *names, const struct pin *from, const struct pin *to)
{
	for (size_t n; (n = strcspn(names += strspn(names, " \t"), " \t")); names += n)
		if (is_word(from->name, names, n) ||
		    (is_word(from->bus, names, n) &&
		     (!to || to->width != from->width || to->place == from->place)))
			return true;
	return false;
}

/* The first pin from number @from on that group @s of @pin is related to; or NONE. */
static uint32_t next_related(const struct cell_reader *c, const struct statement *s,
			     const struct pin *pin, uint32_t from)
{
	const char *pins = syntax_text(s, "related_pin");
	const char *buses = syntax_text(s, "related_bus_pins");

	for (; from < c->cell->n_pins; from++)
		if (lists(pins, &c->cell->pins[from], pin) ||
		    lists(buses, &c->cell->pins[from], NULL))
			return from;
	return NONE;
}

/* A name that is misspelt would lose its arc. An opaque cell has names in more forms. */
static void check_related(struct cell_reader *c, const struct statement *s)
{
	char *names = xstrdup(syntax_text(s, "related_pin")), *rest;

	for (char *name = strtok_r(names, " \t", &rest); name && !c->cell->opaque;
	     name = strtok_r(NULL, " \t", &rest))
		if (cell_find(c->cell, name) == NONE && !syntax_titled(c->group, "pin", name))
			liberty_fail(c->r, s, "cell %s has no pin %s", c->cell->name, name);
	free(names);
}

static bool is_check(const struct arc *arc)
{
	return arc->kind == ARC_SETUP || arc->kind == ARC_HOLD;
}

static bool read_kind(const char *type, struct arc *arc)
{
	arc->falling_clock = strstr(type, "falling");
	arc->three_state = !strncmp(type, "three_state", 11);
	if (!*type || !strncmp(type, "combinational", 13) || arc->three_state)
		arc->kind = ARC_LOGIC;
	else if (!strcmp(type, "rising_edge") || !strcmp(type, "falling_edge"))
		arc->kind = ARC_CLOCK;
	else if (!strncmp(type, "setup_", 6) || !strncmp(type, "recovery_", 9))
		arc->kind = ARC_SETUP;
	else if (!strncmp(type, "hold_", 5) || !strncmp(type, "removal_", 8))
		arc->kind = ARC_HOLD;
	else
		return false;
	return true;
}

static void read_sense(const struct cell *cell, const struct statement *s, const struct pin *pin,
		       struct arc *arc)
{
	if (*syntax_text(s, "timing_sense") || !pin->function || cell->latch) {
		arc->same = !syntax_is(s, "timing_sense", "negative_unate");
		arc->opposite = !syntax_is(s, "timing_sense", "positive_unate");
	} else {
		arc->same = logic_can_follow(pin->function, arc->from, false, (struct cube){});
		arc->opposite = logic_can_follow(pin->function, arc->from, true, (struct cube){});
	}
}

/* @quantity is what the k-factors call the table. */
static const struct lut *read_times(struct cell_reader *c, const struct statement *s,
				    const char *name, const char *quantity)
{
	return liberty_read_table(c->r, s, name,
				  c->r->ps * liberty_scale(c->r, c->group, quantity));
}

static void read_tables(struct cell_reader *c, const struct statement *s, struct arc *arc)
{
	static const char *const delays[] = { "cell_rise", "cell_fall" };
	static const char *const slews[] = { "rise_transition", "fall_transition" };
	static const char *const checks[] = { "rise_constraint", "fall_constraint" };
	const char *type = syntax_text(s, "timing_type");

	for (int edge = RISE; edge <= FALL; edge++) {
		char quantity[32];

		if (!is_check(arc)) {
			arc->delay_ps[edge] = read_times(c, s, delays[edge], delays[edge]);
			arc->slew_ps[edge] = read_times(c, s, slews[edge], slews[edge]);
			continue;
		}
		snprintf(quantity, sizeof(quantity), "%.*s_%.4s", (int)strcspn(type, "_"), type,
			 checks[edge]);
		arc->delay_ps[edge] = read_times(c, s, checks[edge], quantity);
	}
}

static void read_arcs(struct cell_reader *c, const struct statement *s, struct pin *pin)
{
	struct arc arc = {};

	if (!read_kind(syntax_text(s, "timing_type"), &arc) || is_check(&arc) == pin->output)
		return;
	check_related(c, s);
	arc.when = read_logic(c, s, "when");
	read_tables(c, s, &arc);
	for (arc.from = next_related(c, s, pin, 0); arc.from < c->cell->n_inputs;
	     arc.from = next_related(c, s, pin, arc.from + 1)) {
		read_sense(c->cell, s, pin, &arc);
		c->arcs = xgrow(c->arcs, pin->n_arcs, sizeof(arc));
		c->arcs[pin->n_arcs++] = arc;
	}
}

static void read_energies(struct cell_reader *c, const struct statement *s, struct pin *pin)
{
	struct liberty_reader *r = c->r;
	double unit_fj = r->ff * r->volts * r->volts;
	const struct lut *both = liberty_read_table(r, s, "power", unit_fj);
	struct energy energy = {
		.from = next_related(c, s, pin, 0),
		.when = read_logic(c, s, "when"),
		.fj = { liberty_read_table(r, s, "rise_power", unit_fj) ?: both,
			liberty_read_table(r, s, "fall_power", unit_fj) ?: both },
	};

	check_related(c, s);
	do {
		c->energies = xgrow(c->energies, pin->n_energies, sizeof(energy));
		c->energies[pin->n_energies++] = energy;
	} while (energy.from != NONE &&
		 (energy.from = next_related(c, s, pin, energy.from + 1)) != NONE);
}

/* A clock gate is taken to be open, and so to be a wire. */
static const struct logic *clock_gate_function(struct cell_reader *c)
{
	const struct logic *logic = NULL;
	struct message why;

	for (size_t i = 0; i < c->cell->n_inputs; i++)
		if (syntax_is(c->list.pins[i].groups[0], "clock_gate_clock_pin", "true"))
			expression_parse(&logic, c->r->pool, c->cell->pins[i].name, &c->scope,
					 &why);
	return logic;
}

static const struct logic *read_scan_enable(struct cell_reader *c)
{
	char *text = liberty_scan_enable(c->group);
	const struct logic *logic = NULL;
	struct message why;

	if (text)
		expression_parse(&logic, c->r->pool, text, &c->scope, &why);
	free(text);
	return logic;
}

/* False if the cell is not one register, and if it is not combinational either. */
static bool read_register(struct cell_reader *c)
{
	size_t n = syntax_count(c->group, "ff") + syntax_count(c->group, "latch");
	const struct statement *ff = syntax_child(c->group, "ff");
	const struct statement *s = ff ?: syntax_child(c->group, "latch");
	struct cell *cell = c->cell;

	if (!s || syntax_child(c->group, "clock_gating_integrated_cell"))
		return true;
	c->scope.variables[LOGIC_STATE] = s->values[0];
	c->scope.inverted_state = s->n_values > 1 ? s->values[1] : NULL;
	cell->latch = !ff;
	cell->next_state = read_logic(c, s, ff ? "next_state" : "data_in");
	cell->clock = read_logic(c, s, ff ? "clocked_on" : "enable");
	cell->clear = read_logic(c, s, "clear");
	cell->preset = read_logic(c, s, "preset");
	cell->scan_enable = read_scan_enable(c);
	return cell->next_state && cell->clock && n == 1;
}

/* False if some output is not a function of the inputs alone, or of the state alone. */
static bool read_functions(struct cell_reader *c)
{
	struct cell *cell = c->cell;
	uint32_t allowed = cell->next_state ? 1U << LOGIC_STATE : (1U << cell->n_inputs) - 1;

	for (size_t i = cell->n_inputs; i < cell->n_pins; i++) {
		const struct statement *group = listed_pin_group(&c->list.pins[i], "function");
		struct pin *pin = &cell->pins[i];

		pin->function = clock_gate_function(c) ?: read_logic(c, group, "function");
		if (!pin->function || pin->function->support & ~allowed)
			return false;
	}
	return true;
}

static void make_opaque(struct cell *cell)
{
	cell->opaque = true;
	cell->latch = false;
	cell->next_state = NULL;
	cell->clock = NULL;
	cell->clear = NULL;
	cell->preset = NULL;
	for (size_t i = 0; i < cell->n_pins; i++)
		cell->pins[i].function = NULL;
}

static double pin_number(struct cell_reader *c, const struct listed_pin *listed, const char *name,
			 double fallback)
{
	return liberty_number(c->r, listed_pin_group(listed, name), name, fallback);
}

static void read_loads(struct cell_reader *c, const struct listed_pin *listed, struct pin *pin)
{
	static const char *const means[] = { "rise_capacitance", "fall_capacitance" };
	static const char *const ranges[] = { "rise_capacitance_range", "fall_capacitance_range" };
	struct liberty_reader *r = c->r;
	double load = pin_number(c, listed, "capacitance", r->default_load[pin->output]);
	/* The input that stands for the same pin has its capacitance. */
	double ff = pin->inout && pin->output ? 0 : r->ff * liberty_scale(r, c->group, "pin_cap");

	for (int edge = RISE; edge <= FALL; edge++) {
		const struct statement *range = syntax_child(listed_pin_group(listed, ranges[edge]),
							     ranges[edge]);

		pin->load_ff[edge] = ff * pin_number(c, listed, means[edge], load);
		pin->worst_load_ff[edge] = range ? ff * liberty_value(r, range, 1) :
						   pin->load_ff[edge];
	}
	pin->max_load_ff = r->ff * pin_number(c, listed, "max_capacitance", r->default_max_load);
	pin->max_slew_ps = r->ps * pin_number(c, listed, "max_transition", r->default_max_slew);
	pin->max_fanout = pin_number(c, listed, "max_fanout", r->default_max_fanout);
	pin->fanout_load = pin_number(c, listed, "fanout_load", r->default_fanout_load);
}

static void read_pin(struct cell_reader *c, const struct listed_pin *listed, struct pin *pin)
{
	read_loads(c, listed, pin);
	for (size_t i = 0; i < ARRAY_SIZE(listed->groups); i++) {
		const struct statement *s = listed->groups[i] ? listed->groups[i]->children : NULL;

		for (; s; s = s->next) {
			if (!strcmp(s->name, "timing"))
				read_arcs(c, s, pin);
			else if (!strcmp(s->name, "internal_power") && !c->cell->opaque)
				read_energies(c, s, pin);
		}
	}
	pin->arcs = pool_copy(c->r->pool, c->arcs, pin->n_arcs, sizeof(*c->arcs));
	pin->energies = pool_copy(c->r->pool, c->energies, pin->n_energies, sizeof(*c->energies));
	if (pin->function && pin->function->support && !pin->n_arcs)
		c->cell->unsupported = "it has an output with no timing";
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

void liberty_read_cell(struct liberty_reader *r, const struct statement *group, struct cell *cell)
{
	struct cell_reader c = { .r = r, .group = group, .cell = cell };
	bool is_macro;

	*cell = (struct cell){ pool_strdup(r->pool, group->values[0]), r->file, group->line };
	if (strcmp(group->file, r->file) != 0)
		cell->file = pool_strdup(r->pool, group->file);
	cell->area = liberty_number(r, group, "area", 0);
	cell->opaque = syntax_child(group, "bus") || syntax_child(group, "bundle");
	c.list = liberty_list_pins(r, group);
	take_pins(&c);
	is_macro = cell->opaque;
	if (cell->opaque || !read_register(&c) || !read_functions(&c))
		make_opaque(cell);
	cell->dont_use = syntax_is(group, "dont_use", "true") || cell->opaque ||
			 syntax_child(group, "clock_gating_integrated_cell");
	for (size_t i = 0; i < cell->n_pins && !r->err; i++)
		read_pin(&c, &c.list.pins[i], &cell->pins[i]);
	read_leakage(&c);
	/* A fault in a macro or a pad matters only to a netlist that holds it. */
	if (r->err && is_macro) {
		cell->unsupported = pool_strdup(r->pool, r->msg->text);
		r->err = 0;
	}
	if (cell->unsupported)
		*cell = (struct cell){ cell->name, cell->file, cell->line, cell->unsupported };
	free(c.list.pins);
	free(c.arcs);
	free(c.energies);
}
