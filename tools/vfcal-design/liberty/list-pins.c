// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/list-pins.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

const struct statement *listed_pin_group(const struct listed_pin *pin, const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(pin->groups); i++)
		if (syntax_child(pin->groups[i], name))
			return pin->groups[i];
	return NULL;
}

static void add_pin(struct liberty_reader *r, struct pin_list *list, struct listed_pin listed)
{
	const char *direction = syntax_text(listed_pin_group(&listed, "direction"), "direction");
	const struct statement *at = listed.groups[0] ?: listed.groups[1];
	struct pin *pin = &listed.pin;

	if (!strcmp(direction, "internal"))
		return;
	pin->output = !strcmp(direction, "output");
	pin->inout = !strcmp(direction, "inout");
	pin->three_state = pin->inout || listed_pin_group(&listed, "three_state");
	if (!pin->output && !pin->inout && strcmp(direction, "input") != 0)
		liberty_fail(r, at, "pin %s has no direction", pin->name);
	if (list->n >= MACRO_MAX_PINS)
		liberty_fail(r, at, "a cell may have %d pins", MACRO_MAX_PINS);
	for (int i = 0; i <= pin->inout && !r->err; i++) {
		list->pins = xgrow(list->pins, list->n, sizeof(listed));
		list->pins[list->n++] = listed;
		pin->output = true;
	}
}

/* The group in @bus that is called "A[3]" or "A[7:0]", and so covers bit @index; or NULL. */
static const struct statement *group_of_bit(const struct statement *bus, long index)
{
	for (const struct statement *s = syntax_child(bus, "pin"); s;
	     s = syntax_next(s->next, "pin")) {
		const char *range = strpbrk(s->values[0], "[<");
		long left, right;
		char *end;

		if (!range)
			continue;
		left = strtol(range + 1, &end, 10);
		right = *end == ':' ? strtol(end + 1, NULL, 10) : left;
		if ((left <= index && index <= right) || (right <= index && index <= left))
			return s;
	}
	return NULL;
}

static void add_bus(struct liberty_reader *r, struct pin_list *list, const struct statement *cell,
		    const struct statement *bus)
{
	const char *title = syntax_text(bus, "bus_type");
	const struct statement *type = syntax_titled(cell, "type", title) ?:
					       syntax_titled(r->top, "type", title);
	long left = lround(liberty_number(r, type, "bit_from", 0));
	long right = lround(liberty_number(r, type, "bit_to", 0));
	struct pin pin = { .bus = pool_strdup(r->pool, bus->values[0]) };

	if (!type)
		liberty_fail(r, bus, "no type is called '%s'", title);
	if (left == right)
		left += lround(liberty_number(r, type, "bit_width", 1)) - 1;
	if (labs(left - right) >= MACRO_MAX_PINS)
		liberty_fail(r, bus, "a cell may have %d pins", MACRO_MAX_PINS);
	for (pin.width = labs(left - right) + 1; pin.place < pin.width && !r->err; pin.place++) {
		long index = left > right ? left - pin.place : left + pin.place;

		pin.name = pool_printf(r->pool, "%s[%ld]", pin.bus, index);
		add_pin(r, list, (struct listed_pin){ pin, { group_of_bit(bus, index), bus } });
	}
}

/* @names is a pin group, or the members of @bundle. */
static void add_named(struct liberty_reader *r, struct pin_list *list,
		      const struct statement *names, const struct statement *bundle)
{
	for (unsigned int i = 0; names && i < names->n_values; i++) {
		const char *name = pool_strdup(r->pool, names->values[i]);
		const struct statement *own = bundle ? syntax_titled(bundle, "pin", name) : names;

		add_pin(r, list, (struct listed_pin){ { name }, { own, bundle } });
	}
}

static int compare_pins(const void *a, const void *b)
{
	const struct listed_pin *x = a, *y = b;

	return x->pin.output - y->pin.output ?: strcmp(x->pin.name, y->pin.name);
}

struct pin_list liberty_list_pins(struct liberty_reader *r, const struct statement *cell)
{
	struct pin_list list = {};

	for (const struct statement *s = cell->children; s; s = s->next) {
		if (!strcmp(s->name, "pin"))
			add_named(r, &list, s, NULL);
		else if (!strcmp(s->name, "bundle"))
			add_named(r, &list, syntax_child(s, "members"), s);
		else if (!strcmp(s->name, "bus"))
			add_bus(r, &list, cell, s);
	}
	if (list.n)
		qsort(list.pins, list.n, sizeof(*list.pins), compare_pins);
	for (size_t i = 1; i < list.n; i++)
		for (size_t j = 0; j < i; j++)
			if (!strcmp(list.pins[i].pin.name, list.pins[j].pin.name) &&
			    (!list.pins[i].pin.inout ||
			     !compare_pins(&list.pins[i], &list.pins[j])))
				liberty_fail(r, list.pins[i].groups[0] ?: cell,
					     "cell %s has two pins called %s", cell->values[0],
					     list.pins[i].pin.name);
	return list;
}
