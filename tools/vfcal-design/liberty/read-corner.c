// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/read-corner.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/liberty/read-cell.h"

/* "100ps" or (1, pf), in SI. */
static double read_unit(struct liberty_reader *r, const char *name, const char *symbol,
			double fallback)
{
	static const char prefixes[] = "fpnum k";
	const struct statement *s = syntax_child(r->top, name);
	const char *unit, *prefix;
	double count;
	char *end;

	if (!s)
		return fallback;
	count = strtod(s->values[0], &end);
	unit = s->n_values > 1 ? s->values[1] : end + strspn(end, " ");
	prefix = *unit ? strchr(prefixes, tolower((unsigned char)*unit)) : NULL;
	if (count >= 1e-6 && count <= 1e6 && !strcasecmp(unit, symbol))
		return count;
	if (count >= 1e-6 && count <= 1e6 && prefix && !strcasecmp(unit + 1, symbol))
		return count * pow(1e3, (double)(prefix - prefixes) - 5);
	liberty_fail(r, s, "%s is not a multiple of %s", name, symbol);
	return fallback;
}

/* Libraries seldom vary nom_process, but their names give the process away. */
static const char *process_in(const char *name)
{
	static const char *const words[] = { "ss",   "ssg",  "tt",    "ff",   "ffg", "sf",     "fs",
					     "slow", "fast", "worst", "best", "typ", "typical" };

	for (const char *at = name; *at; at++) {
		if (at > name && isalpha((unsigned char)at[-1]))
			continue;
		for (size_t i = 0; i < ARRAY_SIZE(words); i++)
			if (!strncasecmp(at, words[i], strlen(words[i])) &&
			    !isalpha((unsigned char)at[strlen(words[i])]))
				return words[i];
	}
	return "";
}

static bool has_k_factors(const struct statement *top)
{
	for (const struct statement *s = top->children; s; s = s->next)
		if (!strcmp(s->name, "scaling_factors") ||
		    (!strncmp(s->name, "k_", 2) && strtod(s->values[0], NULL)))
			return true;
	return false;
}

/* The tables hold for the nominal point, and k-factors carry them to the default conditions. */
static void shift_conditions(struct liberty_reader *r, const struct statement *conditions,
			     struct corner *corner, double *process)
{
	double voltage = corner->voltage_v / r->volts, temperature_c = corner->temperature_c;

	r->shift_process = liberty_number(r, conditions, "process", *process) - *process;
	r->shift_voltage = liberty_number(r, conditions, "voltage", voltage) - voltage;
	r->shift_temperature = liberty_number(r, conditions, "temperature", temperature_c) -
			       temperature_c;
	*process += r->shift_process;
	corner->voltage_v = r->volts * liberty_number(r, conditions, "voltage", voltage);
	corner->temperature_c = liberty_number(r, conditions, "temperature", temperature_c);
}

static void read_conditions(struct liberty_reader *r, struct corner *corner)
{
	const char *title = syntax_text(r->top, "default_operating_conditions");
	const struct statement *conditions = syntax_titled(r->top, "operating_conditions", title) ?:
						     syntax_child(r->top, "operating_conditions");
	double process = liberty_number(r, r->top, "nom_process", 1);

	corner->voltage_v = r->volts *
			    liberty_number(r, r->top, "nom_voltage",
					   liberty_number(r, conditions, "voltage", NAN));
	corner->temperature_c = liberty_number(r, r->top, "nom_temperature",
					       liberty_number(r, conditions, "temperature", NAN));
	if (conditions && !strcmp(conditions->values[0], title) && has_k_factors(r->top))
		shift_conditions(r, conditions, corner, &process);
	if (!(corner->voltage_v > 0) || isnan(corner->temperature_c))
		liberty_fail(r, r->top, "the library needs nom_voltage and nom_temperature");
	corner->process = process_in(corner->name);
	if (process != 1)
		corner->process = pool_printf(r->pool, "%s%g", corner->process, process);
}

/* Length over fanout, times @unit. One more point carries the slope past the last. */
static const struct lut *read_wire(struct liberty_reader *r, const struct statement *model,
				   double unit)
{
	static const double origin;
	size_t n = 0, room = syntax_count(model, "fanout_length") + 2;
	double *fanout = pool_alloc(r->pool, room, sizeof(double));
	double *length = pool_alloc(r->pool, room, sizeof(double));
	struct lut table;

	for (const struct statement *s = syntax_child(model, "fanout_length"); s;
	     s = syntax_next(s->next, "fanout_length"), n++) {
		fanout[n] = liberty_value(r, s, 0);
		length[n] = liberty_value(r, s, 1) * unit;
		if (n && fanout[n] <= fanout[n - 1])
			liberty_fail(r, s, "fanout_length does not rise");
	}
	n += !n;
	fanout[n] = fanout[n - 1] + 1;
	length[n] = length[n - 1] + liberty_number(r, model, "slope", 0) * unit;
	table = (struct lut){ { n + 1, 1 }, { fanout, &origin }, length };
	return pool_copy(r->pool, &table, 1, sizeof(table));
}

static void read_wire_load(struct liberty_reader *r, struct corner *corner)
{
	const struct statement *choice = syntax_child(r->top, "default_wire_load"), *model;
	double kohm = read_unit(r, "pulling_resistance_unit", "ohm", 1e3) / 1e3;

	if (!choice || !*choice->values[0])
		return;
	model = syntax_titled(r->top, "wire_load", choice->values[0]);
	if (!model) {
		liberty_fail(r, choice, "no wire_load is called '%s'", choice->values[0]);
		return;
	}
	kohm *= liberty_scale(r, NULL, "wire_res");
	corner->wire_ff = read_wire(r, model,
				    r->ff * liberty_scale(r, NULL, "wire_cap") *
					    liberty_number(r, model, "capacitance", 0));
	corner->wire_kohm = read_wire(r, model, kohm * liberty_number(r, model, "resistance", 0));
}

static double read_threshold(struct liberty_reader *r, const char *kind, enum signal_edge edge,
			     double fallback)
{
	char name[48];

	snprintf(name, sizeof(name), "%s_threshold_pct_%s", kind, edge == RISE ? "rise" : "fall");
	return liberty_number(r, r->top, name, fallback) / 100;
}

static void read_thresholds(struct liberty_reader *r, struct thresholds *at, enum signal_edge edge)
{
	at->low = read_threshold(r, "slew_lower", edge, 20);
	at->middle = read_threshold(r, "output", edge, 50);
	at->high = read_threshold(r, "slew_upper", edge, 80);
	at->derate = liberty_number(r, r->top, "slew_derate_from_library", 1);
	/* Some libraries measure slew from rail to rail, which no exponential edge reaches. */
	if (!(at->low > 0 && at->low < at->middle && at->middle < at->high && at->high < 1 &&
	      at->derate > 0))
		*at = (struct thresholds){ 0.2, 0.5, 0.8, 0.6 };
}

static void read_library(struct liberty_reader *r, struct corner *corner)
{
	const struct statement *model = syntax_child(r->top, "delay_model");

	if (model && strcmp(model->values[0], "table_lookup") != 0)
		liberty_fail(r, model, "only the table_lookup delay model is supported");
	r->ps = read_unit(r, "time_unit", "s", 1e-9) * 1e12;
	r->ff = read_unit(r, "capacitive_load_unit", "F", 1e-12) * 1e15;
	r->volts = read_unit(r, "voltage_unit", "V", 1);
	r->nw = read_unit(r, "leakage_power_unit", "W", 1e-9) * 1e9;
	r->default_load[0] = liberty_number(r, r->top, "default_input_pin_cap", 0);
	r->default_load[1] = liberty_number(r, r->top, "default_output_pin_cap", 0);
	r->default_max_load = liberty_number(r, r->top, "default_max_capacitance", INFINITY);
	r->default_max_slew = liberty_number(r, r->top, "default_max_transition", INFINITY);
	r->default_max_fanout = liberty_number(r, r->top, "default_max_fanout", INFINITY);
	r->default_fanout_load = liberty_number(r, r->top, "default_fanout_load", 1);
	corner->file = r->file;
	corner->name = pool_strdup(r->pool, r->top->values[0]);
	read_conditions(r, corner);
	read_wire_load(r, corner);
	read_thresholds(r, &corner->thresholds[RISE], RISE);
	read_thresholds(r, &corner->thresholds[FALL], FALL);

	corner->cells = pool_alloc(r->pool, syntax_count(r->top, "cell"), sizeof(struct cell));
	for (const struct statement *s = syntax_child(r->top, "cell"); s && !r->err;
	     s = syntax_next(s->next, "cell"))
		liberty_read_cell(r, s, &corner->cells[corner->n_cells++]);
	if (!corner->n_cells)
		liberty_fail(r, r->top, "the library has no cells");
}

int liberty_read_corner(struct corner *corner, struct pool *pool, const char *file,
			const char *text, struct message *msg)
{
	struct liberty_reader r = { .file = pool_strdup(pool, file), .pool = pool, .msg = msg };
	struct pool tree = {};

	r.err = syntax_parse(&r.top, &tree, file, text, msg);
	if (!r.err)
		read_library(&r, corner);
	pool_free(&tree);
	return r.err;
}
