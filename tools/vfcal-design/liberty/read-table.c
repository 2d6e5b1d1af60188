// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/read-table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DIMENSIONS 3
#define SEPARATORS ", \t\n\\"

struct number_list {
	size_t n;
	double *values;
};

static size_t count_words(const char *text)
{
	size_t n = 0;

	for (; *(text += strspn(text, SEPARATORS)); text += strcspn(text, SEPARATORS))
		n++;
	return n;
}

static struct number_list read_numbers(struct liberty_reader *r, const struct statement *s,
				       double unit)
{
	struct number_list list = {};
	size_t n = 0;

	for (unsigned int i = 0; i < s->n_values; i++)
		n += count_words(s->values[i]);
	list.values = pool_alloc(r->pool, n + 1, sizeof(double));
	for (unsigned int i = 0; i < s->n_values; i++) {
		const char *at = s->values[i];
		char *end;

		for (; *(at += strspn(at, SEPARATORS)); at = end) {
			double value = strtod(at, &end);

			if (end != at + strcspn(at, SEPARATORS) || !(fabs(value) < 1e15)) {
				liberty_fail(r, s, "'%.*s' in %s is not a usable number",
					     (int)strcspn(at, SEPARATORS), at, s->name);
				return list;
			}
			list.values[list.n++] = value * unit;
		}
	}
	return list;
}

/* Which of our two axes a template's variable is, or -1 for one that we hold at its first point. */
static int axis_of(const struct liberty_reader *r, const char *variable, double *unit)
{
	*unit = strstr(variable, "capacitance") ? r->ff : r->ps;
	if (!strcmp(variable, "input_net_transition") ||
	    !strcmp(variable, "input_transition_time") ||
	    !strcmp(variable, "constrained_pin_transition"))
		return 0;
	if (!strcmp(variable, "total_output_net_capacitance") ||
	    !strcmp(variable, "related_pin_transition"))
		return 1;
	return -1;
}

static struct number_list read_index(struct liberty_reader *r, const struct statement *s,
				     const struct statement *template, int dimension, double unit)
{
	static const char *const names[] = { "index_1", "index_2", "index_3" };
	const struct statement *index = syntax_child(s, names[dimension]) ?:
						syntax_child(template, names[dimension]);
	struct number_list list = {};

	if (index)
		list = read_numbers(r, index, unit);
	if (!list.n)
		liberty_fail(r, s, "%s has no %s, nor has its template", s->name, names[dimension]);
	for (size_t i = 1; i < list.n; i++)
		if (!(list.values[i] - list.values[i - 1] > 1e-9))
			liberty_fail(r, index, "%s does not rise", names[dimension]);
	return list;
}

/* Set the axes and how far apart their points lie in the file. Returns how many values it needs. */
static double read_axes(struct liberty_reader *r, const struct statement *s, struct lut *table,
			size_t *stride)
{
	static const char *const names[] = { "variable_1", "variable_2", "variable_3" };
	const char *kind = strstr(s->name, "power") ? "power_lut_template" : "lu_table_template";
	const struct statement *template = syntax_titled(r->top, kind, s->values[0]);
	double size = 1;

	if (!template && strcmp(s->values[0], "scalar") != 0 && *s->values[0])
		liberty_fail(r, s, "no %s is called '%s'", kind, s->values[0]);
	for (int i = MAX_DIMENSIONS - 1; i >= 0 && size < 1e9; i--) {
		const char *variable = syntax_text(template, names[i]);
		struct number_list index;
		double unit;
		int axis;

		if (!*variable)
			continue;
		axis = axis_of(r, variable, &unit);
		index = read_index(r, s, template, i, unit);
		if (axis >= 0) {
			table->n[axis] = index.n;
			table->axis[axis] = index.values;
			stride[axis] = size;
		} else if (!strstr(variable, "related_out") && !strstr(variable, "opposite")) {
			liberty_fail(r, s, "tables over %s are not supported", variable);
		}
		size *= index.n;
	}
	return size;
}

const struct lut *liberty_read_table(struct liberty_reader *r, const struct statement *group,
				     const char *name, double unit)
{
	static const double origin;
	const struct statement *s = syntax_child(group, name), *values = syntax_child(s, "values");
	struct lut table = { { 1, 1 }, { &origin, &origin } };
	struct number_list list = {};
	size_t stride[2] = {};
	double size, *sorted;

	if (!s)
		return NULL;
	size = read_axes(r, s, &table, stride);
	if (values)
		list = read_numbers(r, values, unit);
	if (list.n != size)
		liberty_fail(r, s, "%s has %zu values, but its indices call for %.0f", name, list.n,
			     size);
	if (r->err || !list.values)
		return NULL;
	sorted = pool_alloc(r->pool, table.n[0] * table.n[1], sizeof(double));
	for (size_t i = 0; i < table.n[0]; i++)
		for (size_t j = 0; j < table.n[1]; j++)
			sorted[i * table.n[1] + j] = list.values[i * stride[0] + j * stride[1]];
	table.values = sorted;
	return pool_copy(r->pool, &table, 1, sizeof(table));
}
