// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/sdf-read.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "vfcal-design/timing/sdf-syntax.h"
#include "vfcal-design/util/source.h"

/* The first error stays in @err, and reading goes on harmlessly. */
struct sdf_reader {
	struct annotation *annotation;
	const struct name_finder *finder;
	struct sdf_lexer lexer;
	struct name_map boxes;
	struct pool pool; /* for one cell */
	double unit_ps;
	char divider;
	bool by_opensta, by_version_2_0;
	const char *instance; /* of the cell being read, with '/' as its divider */
	uint32_t gate; /* or NONE */
	int err;
};

__attribute__((format(printf, 3, 4))) static void fail(struct sdf_reader *r,
						       const struct sdf_item *at,
						       const char *format, ...)
{
	va_list args;

	if (r->err)
		return;
	va_start(args, format);
	source_vset_error(r->lexer.msg, r->lexer.file, at->line, format, args);
	va_end(args);
	r->err = -EINVAL;
}

/* The item @n places after the keyword of @list; or NULL. */
static const struct sdf_item *argument(const struct sdf_item *list, size_t n)
{
	const struct sdf_item *item = list->first;

	for (n++; item && n; n--)
		item = item->next;
	return item;
}

static const struct sdf_item *last_of(const struct sdf_item *list)
{
	const struct sdf_item *item = list->first;

	while (item && item->next)
		item = item->next;
	return item;
}

static const char *word_of(const struct sdf_item *item)
{
	return item && item->word ? item->word : "";
}

static char *plain_name(struct sdf_reader *r, const char *word)
{
	char *name = pool_strdup(&r->pool, word);

	for (char *c = name; *c; c += 1 + (c[0] == '\\' && c[1]))
		if (*c == r->divider)
			*c = '/';
	return name_unescape(name);
}

/* "(1:2:3)", "(2)", or "((1:2:3) (limits))"; NAN for "()". */
static double read_time(struct sdf_reader *r, const struct sdf_item *value)
{
	double most = NAN;

	if (value->word)
		fail(r, value, "expected a time in brackets, not '%.40s'", value->word);
	if (value->first && !value->first->word)
		value = value->first;
	for (const struct sdf_item *part = value->first; part; part = part->next) {
		for (const char *at = word_of(part); *(at += strspn(at, ":")) && !r->err;) {
			char *end;
			double time = strtod(at, &end);

			if (end == at || !(fabs(time) < 1e15))
				fail(r, part, "'%.40s' is not a time", part->word);
			most = fmax(most, time * r->unit_ps);
			at = end;
		}
	}
	return most;
}

/*
 * The values are for 01, 10, 0Z, Z1, 1Z and Z0. A first that is alone, and a third that is last,
 * hold for both edges.
 */
static void read_times(struct sdf_reader *r, const struct sdf_item *value, double *ps)
{
	static const enum signal_edge edges[] = { RISE, FALL, RISE, RISE, FALL, FALL };

	ps[RISE] = NAN;
	ps[FALL] = NAN;
	while (sdf_is(value, "RETAIN"))
		value = value->next;
	for (size_t i = 0; value && i < 6; value = value->next, i++) {
		double time_ps = read_time(r, value);

		ps[edges[i]] = fmax(ps[edges[i]], time_ps);
		if (!value->next && (i == 0 || i == 2))
			ps[FALL] = fmax(ps[FALL], time_ps);
	}
}

/* A pin of the gate being read, as "A", "(posedge A)" or "(COND ... A)". */
static uint32_t read_pin(struct sdf_reader *r, const struct sdf_item *spec, bool output,
			 unsigned int *edges)
{
	const struct cell *cell = netlist_cell(r->finder->netlist, r->gate);
	const struct sdf_item *name;
	uint32_t pin;

	if (sdf_is(spec, "COND"))
		spec = last_of(spec);
	name = spec->word ? spec : last_of(spec);
	*edges = sdf_is(spec, "posedge") || sdf_is(spec, "01") ? ONLY_RISE :
		 sdf_is(spec, "negedge") || sdf_is(spec, "10") ? ONLY_FALL :
								 BOTH_EDGES;
	pin = name_find_cell_pin(cell, plain_name(r, word_of(name)), output);
	if (pin == NONE)
		fail(r, spec, "cell %s has no pin %.40s", cell->name, word_of(name));
	return pin;
}

static bool is_same_path(const struct sdf_item *a, const struct sdf_item *b)
{
	return sdf_is(b, "IOPATH") && *word_of(argument(a, 0)) &&
	       !strcmp(word_of(argument(a, 0)), word_of(argument(b, 0))) &&
	       !strcmp(word_of(argument(a, 1)), word_of(argument(b, 1)));
}

/*
 * OpenSTA 2.0 writes an XOR's inverting and non-inverting arcs as two paths that look alike, the
 * library's last arc first. This finds the arc of @path if it is one of such a pair in @list.
 */
static const struct arc *arc_of_twin(const struct sdf_item *list, const struct sdf_item *path,
				     const struct pin *output, uint32_t from)
{
	const struct arc *found = NULL;
	size_t n_paths = 0, n_arcs = 0, place = 2;

	for (const struct sdf_item *item = list->first; item; item = item->next) {
		place = item == path ? n_paths : place;
		n_paths += is_same_path(path, item);
	}
	for (const struct arc *arc = output->arcs; arc < output->arcs + output->n_arcs; arc++)
		if (arc->from == from && n_arcs++ + place == 1)
			found = arc;
	return n_paths == 2 && n_arcs == 2 && found && found->kind == ARC_LOGIC && !found->when ?
		       found :
		       NULL;
}

static void read_path(struct sdf_reader *r, const struct sdf_item *list,
		      const struct sdf_item *path)
{
	struct terminal from = { r->gate };
	unsigned int edges, unused;
	const struct arc *twin;
	double ps[2];
	uint32_t to;

	if (!argument(path, 2)) {
		fail(r, path, "IOPATH needs two pins and a time");
		return;
	}
	from.pin = read_pin(r, argument(path, 0), false, &edges);
	to = read_pin(r, argument(path, 1), true, &unused);
	read_times(r, argument(path, 2), ps);
	if (r->err || to < netlist_cell(r->finder->netlist, r->gate)->n_inputs)
		return;
	twin = arc_of_twin(list, path, &netlist_cell(r->finder->netlist, r->gate)->pins[to],
			   from.pin);
	for (enum signal_edge edge = RISE; edge <= FALL; edge++) {
		if (twin && r->by_opensta && r->by_version_2_0)
			edges = arc_joins(twin, RISE, edge) << RISE | arc_joins(twin, FALL, edge)
									      << FALL;
		annotate_arc(r->annotation, from, edges, to, edge, ps[edge]);
	}
}

static bool is_in_box(const struct sdf_reader *r, char *name)
{
	char *divider = strrchr(name, '/');

	if (divider)
		*divider = '\0';
	return name_map_find(&r->boxes, name) != NONE;
}

/* @load is the pin or port at the wire's end, and the times follow it. */
static void read_wire(struct sdf_reader *r, const struct sdf_item *wire,
		      const struct sdf_item *load)
{
	char *name = pool_printf(&r->pool, "%s%s%s", r->instance, *r->instance ? "/" : "",
				 plain_name(r, word_of(load)));
	struct terminal to = { NONE, name_find_port(r->finder, name) };
	double ps[2];

	if (to.pin == NONE)
		to = name_find_pin(r->finder, name, false);
	if (to.pin == NONE || !load) {
		if (to.gate == NONE && !is_in_box(r, name))
			fail(r, wire, "%s has no pin or port %.80s", r->finder->netlist->file,
			     word_of(load));
		return;
	}
	read_times(r, load->next, ps);
	annotate_wire(r->annotation, to, ONLY_RISE, ps[RISE]);
	annotate_wire(r->annotation, to, ONLY_FALL, ps[FALL]);
}

/* Every condition is taken to be possible. */
static void read_delays(struct sdf_reader *r, const struct sdf_item *list)
{
	if (sdf_is(list, "INCREMENT"))
		fail(r, list, "INCREMENT is not supported; write ABSOLUTE delays");
	if (!sdf_is(list, "ABSOLUTE"))
		return;
	for (const struct sdf_item *item = list->first->next; item && !r->err; item = item->next) {
		const struct sdf_item *path = sdf_is(item, "COND") || sdf_is(item, "CONDELSE") ?
						      last_of(item) :
						      item;

		if (sdf_is(path, "IOPATH") && r->gate != NONE)
			read_path(r, list, path);
		else if (sdf_is(item, "INTERCONNECT"))
			read_wire(r, item, argument(item, 1));
		else if (sdf_is(item, "PORT"))
			read_wire(r, item, argument(item, 0));
		else if (sdf_is(item, "DEVICE") || sdf_is(item, "NETDELAY"))
			fail(r, item, "%s is not supported", item->first->word);
	}
}

static void read_check(struct sdf_reader *r, const struct sdf_item *check)
{
	unsigned int edges, unused;
	uint32_t data, clock;
	double ps;

	if (r->gate == NONE || !(sdf_is(check, "SETUP") || sdf_is(check, "SETUPHOLD") ||
				 sdf_is(check, "RECOVERY") || sdf_is(check, "RECREM")))
		return;
	if (!argument(check, 2)) {
		fail(r, check, "%s needs two pins and a time", check->first->word);
		return;
	}
	data = read_pin(r, argument(check, 0), false, &edges);
	clock = read_pin(r, argument(check, 1), false, &unused);
	ps = read_time(r, argument(check, 2));
	if (!r->err)
		annotate_setup(r->annotation, (struct terminal){ r->gate, data }, edges, clock, ps);
}

static void read_specifications(struct sdf_reader *r, const struct sdf_item *cell)
{
	for (const struct sdf_item *spec = argument(cell, 2); spec; spec = spec->next) {
		for (const struct sdf_item *item = spec->first; item && !r->err;
		     item = item->next) {
			if (sdf_is(spec, "DELAY"))
				read_delays(r, item);
			else if (sdf_is(spec, "TIMINGCHECK"))
				read_check(r, item);
		}
	}
}

static void read_every_instance(struct sdf_reader *r, const struct sdf_item *cell, const char *type)
{
	const struct netlist *netlist = r->finder->netlist;

	for (r->gate = 0; r->gate < netlist->n_gates && !r->err; r->gate++) {
		r->instance = netlist->gates[r->gate].name;
		if (!strcmp(netlist_cell(netlist, r->gate)->name, type))
			read_specifications(r, cell);
	}
}

static void read_cell(struct sdf_reader *r, const struct sdf_item *cell)
{
	const struct netlist *netlist = r->finder->netlist;
	const char *type, *path;

	if (!sdf_is(argument(cell, 0), "CELLTYPE") || !sdf_is(argument(cell, 1), "INSTANCE")) {
		fail(r, cell, "a CELL starts with CELLTYPE and INSTANCE");
		return;
	}
	type = word_of(argument(argument(cell, 0), 0));
	path = word_of(argument(argument(cell, 1), 0));
	r->instance = plain_name(r, path);
	r->gate = name_find_gate(r->finder, r->instance);
	if (!strcmp(path, "*"))
		read_every_instance(r, cell, type);
	else if (r->gate != NONE && strcmp(netlist_cell(netlist, r->gate)->name, type) != 0)
		fail(r, cell, "%.80s is a %.80s here, but a %s in %s", path, type,
		     netlist_cell(netlist, r->gate)->name, netlist->file);
	else if (r->gate != NONE || !*path)
		read_specifications(r, cell);
	else if (name_map_find(&r->boxes, r->instance) == NONE)
		fail(r, cell, "%s has no instance %.80s", netlist->file, path);
}

static void read_timescale(struct sdf_reader *r, const struct sdf_item *item)
{
	static const char *const units[] = { "fs", "ps", "ns", "us", "ms", "s" };
	char *unit;
	double count = strtod(word_of(argument(item, 0)), &unit);

	for (int i = 0; i < 6 && count >= 1 && count <= 100; i++) {
		if (!strcasecmp(*unit ? unit : word_of(argument(item, 1)), units[i])) {
			r->unit_ps = count * pow(1e3, i - 1);
			return;
		}
	}
	fail(r, item, "TIMESCALE needs 1, 10 or 100, and a unit such as ns");
}

int sdf_read(struct annotation *annotation, const struct name_finder *finder, const char *file,
	     const char *text, struct message *msg)
{
	struct sdf_reader r = {
		annotation, finder, { file, text, 1, msg }, .unit_ps = 1e3, .divider = '.'
	};
	const struct netlist *netlist = finder->netlist;
	struct sdf_item *item;

	for (size_t i = 0; i < netlist->n_boxes; i++)
		if (name_map_find(&r.boxes, netlist->boxes[i].name) == NONE)
			name_map_add(&r.boxes, netlist->boxes[i].name, i);
	r.err = sdf_open(&r.lexer);
	while (!r.err && !(r.err = sdf_next(&r.lexer, &r.pool, &item)) && item) {
		if (sdf_is(item, "CELL"))
			read_cell(&r, item);
		else if (sdf_is(item, "TIMESCALE"))
			read_timescale(&r, item);
		else if (sdf_is(item, "PROGRAM"))
			r.by_opensta = !strcmp(word_of(argument(item, 0)), "STA");
		else if (sdf_is(item, "VERSION"))
			r.by_version_2_0 = !strncmp(word_of(argument(item, 0)), "2.0.", 4);
		else if (sdf_is(item, "DIVIDER"))
			r.divider = *word_of(argument(item, 0));
		pool_free(&r.pool);
	}
	pool_free(&r.pool);
	name_map_free(&r.boxes);
	return r.err;
}
