// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/process/placement-file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/number.h"
#include "vfcal-design/util/csv-file.h"
#include "vfcal-design/util/source.h"

#define MAX_UM 1e6

struct placement_reader {
	struct placement *placement;
	const struct netlist *netlist;
	const char *path;
	struct message *msg;

	/* Of a DEF file, which is cut into words in place. */
	char *at;
	unsigned int line, next_line;
	double units_per_um;
};

static int put(struct placement_reader *reader, char *name, unsigned int line, double x_um,
	       double y_um)
{
	uint32_t gate = name_map_find(&reader->netlist->gate_names, name);

	/* Flattening joins the levels of a name with dots. */
	for (char *slash = strchr(name, '/'); gate == NONE && slash; slash = strchr(slash, '/'))
		*slash = '.';
	gate = name_map_find(&reader->netlist->gate_names, name);
	if (gate == NONE)
		return 0;
	if (fmax(fabs(x_um), fabs(y_um)) > MAX_UM)
		return source_fail(
			reader->msg, reader->path, line,
			"the place of %.60s is more than a metre out; is the unit right?", name);
	if (!isnan(reader->placement->x_um[gate]))
		return source_fail(reader->msg, reader->path, line, "%.60s is placed twice", name);
	reader->placement->x_um[gate] = x_um;
	reader->placement->y_um[gate] = y_um;
	return 0;
}

static int take_row(void *context, struct csv_reader *csv, const int *columns, struct message *msg)
{
	char *name = xstrdup(unescaped_text(csv, columns[0]));
	double x_um, y_um;
	int err = csv_required(csv, columns[1], &x_um, msg)	    ?:
			  csv_required(csv, columns[2], &y_um, msg) ?:
			  put(context, name, csv_line(csv), x_um, y_um);

	free(name);
	return err;
}

/* The next word without its backslashes, or "" at the end. A quoted string is one word. */
static char *next_word(struct placement_reader *reader)
{
	char *in = reader->at, *word, *out;
	bool quoted = false;

	while (*in && strchr(" \t\n#", *in)) {
		reader->next_line += *in == '\n';
		in += *in == '#' ? strcspn(in, "\n") : 1;
	}
	reader->line = reader->next_line;
	for (word = in, out = in; *in && (quoted || !strchr(" \t\n", *in)); *out++ = *in++) {
		quoted ^= *in == '"' && *word == '"';
		in += *in == '\\' && in[1];
		reader->next_line += *in == '\n';
	}
	reader->next_line += *in == '\n';
	reader->at = in + !!*in;
	*out = '\0';
	return word;
}

static bool next_is(struct placement_reader *reader, const char *word)
{
	return !strcasecmp(next_word(reader), word);
}

static bool ends_statement(const char *word)
{
	return !*word || !strcmp(word, ";");
}

static int take_place(struct placement_reader *reader, char *name)
{
	double x, y;

	if (!next_is(reader, "(") || !number_parse(next_word(reader), &x) ||
	    !number_parse(next_word(reader), &y) || !next_is(reader, ")"))
		return source_fail(reader->msg, reader->path, reader->line,
				   "expected the place of %.60s as ( X Y )", name);
	return put(reader, name, reader->line, x / reader->units_per_um, y / reader->units_per_um);
}

static int take_component(struct placement_reader *reader)
{
	char *name = next_word(reader), *word;
	bool option = false;
	int err = 0;

	while (!err && !ends_statement(word = next_word(reader))) {
		if (option && (!strcasecmp(word, "PLACED") || !strcasecmp(word, "FIXED") ||
			       !strcasecmp(word, "COVER")))
			err = take_place(reader, name);
		option = !strcmp(word, "+");
	}
	return err;
}

static int take_components(struct placement_reader *reader)
{
	const char *word;
	int err = 0;

	if (!(reader->units_per_um > 0))
		return source_fail(reader->msg, reader->path, reader->line,
				   "no UNITS DISTANCE MICRONS before COMPONENTS");
	while (!ends_statement(next_word(reader)))
		;
	while (!err && !strcmp(word = next_word(reader), "-"))
		err = take_component(reader);
	if (!err && (strcasecmp(word, "END") != 0 || !next_is(reader, "COMPONENTS")))
		return source_fail(reader->msg, reader->path, reader->line,
				   "expected '-' or END COMPONENTS");
	return err;
}

static int take_def(struct placement_reader *reader)
{
	for (const char *word = next_word(reader); *word; word = next_word(reader)) {
		if (!strcasecmp(word, "COMPONENTS"))
			return take_components(reader);
		if (!strcasecmp(word, "MICRONS") &&
		    !number_parse(next_word(reader), &reader->units_per_um))
			return source_fail(reader->msg, reader->path, reader->line,
					   "expected a number after MICRONS");
		/* Free text, which may hold any word. */
		if (!strcasecmp(word, "HISTORY"))
			while (*word && !strchr(word, ';'))
				word = next_word(reader);
	}
	return source_fail(reader->msg, reader->path, 0, "no COMPONENTS section");
}

static int read_def(struct placement_reader *reader)
{
	char *text;
	int err = source_read(reader->path, &text, reader->msg);

	if (err)
		return err;
	reader->at = text;
	reader->next_line = 1;
	err = take_def(reader);
	free(text);
	return err;
}

/* Shift @um so that none is negative, and return the largest. */
static double shift_to_origin(double *um, size_t n)
{
	double low_um = 0, high_um = 1;

	for (size_t i = 0; i < n; i++)
		low_um = fmin(low_um, um[i]);
	for (size_t i = 0; i < n; i++) {
		um[i] -= low_um;
		high_um = fmax(high_um, um[i]);
	}
	return high_um;
}

static int finish(struct placement_reader *reader)
{
	struct placement *placement = reader->placement;
	size_t n_missing = 0, first = 0;

	for (size_t gate = 0; gate < placement->n; gate++)
		if (isnan(placement->x_um[gate]) && !n_missing++)
			first = gate;
	if (n_missing)
		return source_fail(
			reader->msg, reader->path, 0,
			"no place for %.60s (%zu of %zu gates have none); give the mapped netlist that was placed",
			reader->netlist->gates[first].name, n_missing, placement->n);
	placement->width_um = shift_to_origin(placement->x_um, placement->n);
	placement->height_um = shift_to_origin(placement->y_um, placement->n);
	return 0;
}

int placement_load(struct placement *placement, const struct netlist *netlist, const char *path,
		   struct message *msg)
{
	static const char *const names[] = { "gate", "x_um", "y_um", NULL };
	struct placement_reader reader = { placement, netlist, path, msg };
	int err;

	if (!path) {
		placement_builtin(placement, netlist);
		return 0;
	}
	*placement = (struct placement){ netlist->n_gates,
					 xcalloc(netlist->n_gates, sizeof(double)),
					 xcalloc(netlist->n_gates, sizeof(double)) };
	for (size_t gate = 0; gate < placement->n; gate++)
		placement->x_um[gate] = NAN;
	err = source_is(path, ".def") ? read_def(&reader) :
					csv_read(path, names, take_row, &reader, msg);
	err = err ?: finish(&reader);
	if (err)
		placement_free(placement);
	return err;
}
