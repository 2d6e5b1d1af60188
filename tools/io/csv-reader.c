// SPDX-License-Identifier: GPL-2.0-only
#include "io/csv-reader.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/csv-split.h"
#include "io/heading-units.h"
#include "io/lines.h"
#include "io/number.h"

#define MAX_LINES_BEFORE_HEADER 200
/* In our units, a reading is seldom larger. */
#define MAX_LIKELY 1e5

struct csv_reader {
	struct lines *lines;
	size_t line; /* where the current row starts */
	size_t header_line, n_rows;
	char delimiter, decimal_mark;
	/* Until a number has settled the mark: the first that it leaves open, as a message. */
	bool mark_is_sure;
	struct message mark_doubt;
	char *header_row;
	size_t width, named_width;
	struct heading headings[CSV_MAX_CELLS];
	struct csv_cells cells;
	char row[LINES_MAX_BYTES + 1], cut[LINES_MAX_BYTES + 1];
};

void csv_set_error(const struct csv_reader *csv, int column, struct message *msg,
		   const char *format, ...)
{
	char cause[sizeof(msg->text)];
	const struct heading *heading;
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	if (column < 0) {
		message_set(msg, "%s:%zu: %s", csv_file_name(csv), csv->line, cause);
		return;
	}
	heading = &csv->headings[column];
	message_set(msg, "%s:%zu: column %d (%s): %s", csv_file_name(csv), csv->line, column + 1,
		    *heading->name ? heading->name : heading->plain, cause);
}

static int split(struct csv_reader *csv, const char *row)
{
	memcpy(csv->cut, row, strlen(row) + 1);
	return csv_split(&csv->cells, csv->cut, csv->delimiter);
}

/* Is @text the heading @wanted? One with no ASCII letters or digits must match in full. */
static bool is_heading(const char *text, const char *wanted)
{
	char a[HEADING_MAX_PLAIN], b[HEADING_MAX_PLAIN];

	heading_normalise(a, text);
	heading_normalise(b, wanted);
	return *b ? !strcmp(a, b) : *wanted && !strcmp(text, wanted);
}

/* The mapped column displaces any other of that name. Returns false if it is not there. */
static bool apply_map(struct csv_reader *csv, const char *pair)
{
	const char *theirs = strchrnul(pair, '=');
	char *ours = xasprintf("%.*s", (int)(theirs - pair), pair);
	struct heading mapped;
	bool found = false;

	heading_parse(&mapped, ours);
	free(ours);
	for (size_t i = 0; *theirs && i < csv->width; i++) {
		struct heading *heading = &csv->headings[i];

		if (is_heading(csv->cells.text[i], theirs + 1)) {
			*heading = mapped;
			heading_take_bracketed_unit(heading, csv->cells.text[i]);
			found = true;
		} else if (!strcmp(heading->plain, mapped.plain) ||
			   (*mapped.name && !strcmp(heading->name, mapped.name))) {
			heading_parse(heading, "");
		}
	}
	return found;
}

/* How many of the wanted columns this row has; the first that it lacks is left in @missing. */
static size_t try_header(struct csv_reader *csv, const char *row, const char *const *required,
			 const struct csv_options *options, const char **missing)
{
	size_t found = 0;

	csv->width = split(csv, row) ? 0 : csv->cells.n;
	for (size_t i = 0; i < csv->width; i++) {
		heading_parse(&csv->headings[i], csv->cells.text[i]);
		if (*csv->cells.text[i])
			csv->named_width = i + 1;
	}
	*missing = NULL;
	for (size_t i = 0; i < options->n_map; i++) {
		if (apply_map(csv, options->map[i]))
			found++;
		else if (!*missing)
			*missing = options->map[i];
	}
	for (; *required; required++) {
		if (csv_find(csv, *required) >= 0)
			found++;
		else if (!*missing)
			*missing = *required;
	}
	return found;
}

static const char *name_in_use(const struct heading *heading, const char *const *required)
{
	if (*heading->name)
		return heading->name;
	while (*required && !is_heading(heading->plain, *required))
		required++;
	return *required;
}

static int check_header(const struct csv_reader *csv, const char *const *required,
			struct message *msg)
{
	for (int i = 0; i < (int)csv->width; i++) {
		const char *name = name_in_use(&csv->headings[i], required);
		int first = name ? csv_find(csv, name) : i;

		if (first != i)
			return csv_fail(csv, i, msg,
					"column %d means the same; remove or rename one",
					first + 1);
	}
	return 0;
}

static int refuse_header(const struct csv_reader *csv, const char *missing, struct message *msg)
{
	if (strchr(missing, '='))
		return csv_fail(csv, -1, msg, "no column '%s'; --map takes OURS=YOURS",
				strchr(missing, '=') + 1);
	return csv_fail(csv, -1, msg,
			"no column %s; name it in a header row split by commas, semicolons or tabs",
			missing);
}

static int find_header(struct csv_reader *csv, const char *const *required,
		       const struct csv_options *options, struct message *msg)
{
	const char *best_missing = options->n_map ? *options->map : *required, *missing;
	size_t best = 0, best_line = 1;
	char *row;

	for (csv->line = 1; csv->line <= MAX_LINES_BEFORE_HEADER; csv->line++) {
		int got = lines_next(csv->lines, &row, msg);

		if (got < 0)
			return got;
		if (!got)
			break;
		for (const char *c = ",;\t"; *c && *row != '#'; c++) {
			size_t found;

			csv->delimiter = *c;
			found = try_header(csv, row, required, options, &missing);
			if (!missing) {
				csv->header_row = xstrdup(row);
				csv->header_line = csv->line;
				return check_header(csv, required, msg);
			}
			if (found > best) {
				best = found;
				best_line = csv->line;
				best_missing = missing;
			}
		}
	}
	csv->line = best_line;
	return refuse_header(csv, best_missing, msg);
}

int csv_open(struct csv_reader **csv, const char *path, const char *const *required,
	     struct message *msg)
{
	return csv_open_with(csv, path, required, &(struct csv_options){}, msg);
}

int csv_open_with(struct csv_reader **csv, const char *path, const char *const *required,
		  const struct csv_options *options, struct message *msg)
{
	int err;

	*csv = xcalloc(1, sizeof(**csv));
	err = lines_open(&(*csv)->lines, path, msg);
	if (!err && options->twice)
		err = lines_keep((*csv)->lines, msg);
	if (!err)
		err = find_header(*csv, required, options, msg);
	if (err) {
		csv_close(*csv);
		*csv = NULL;
	}
	return err;
}

int csv_rewind(struct csv_reader *csv, struct message *msg)
{
	int err = lines_rewind(csv->lines, msg);
	char *row;

	for (size_t i = 0; err >= 0 && i < csv->header_line; i++)
		err = lines_next(csv->lines, &row, msg);
	csv->n_rows = 0;
	return err < 0 ? err : 0;
}

void csv_close(struct csv_reader *csv)
{
	if (!csv)
		return;
	lines_close(csv->lines);
	free(csv->header_row);
	free(csv);
}

/* A quoted cell holds a line break: join lines until it closes. */
static int split_joined(struct csv_reader *csv, char *line, struct message *msg)
{
	size_t n = 0;

	for (;;) {
		size_t length = strlen(line);
		int err = -EAGAIN;

		if (n + length >= LINES_MAX_BYTES)
			return err;
		memcpy(csv->row + n, line, length + 1);
		n += length;
		if (strchr(line, '"'))
			err = split(csv, csv->row);
		if (err != -EAGAIN || lines_next(csv->lines, &line, msg) <= 0)
			return err;
		csv->row[n++] = '\n';
	}
}

static size_t used_cells(const struct csv_cells *cells)
{
	size_t n = cells->n;

	while (n && !*cells->text[n - 1])
		n--;
	return n;
}

/* Does this cell hold the column's unit? If so, @heading is set to convert from it. */
static bool is_unit(const struct csv_reader *csv, size_t column, struct heading *heading)
{
	const struct heading *above = &csv->headings[column];

	*heading = *above;
	return heading_take_unit(heading, csv->cells.text[column]) &&
	       (!above->has_unit || (heading->times == above->times &&
				     heading->over == above->over && heading->plus == above->plus));
}

/* Testers often put the units in a row of their own. It has some unit, and no digit. */
static bool take_units(struct csv_reader *csv)
{
	struct heading heading;
	bool found = false;

	for (size_t i = 0; i < csv->cells.n; i++)
		if (strpbrk(csv->cells.text[i], "0123456789"))
			return false;
	for (size_t i = 0; i < csv->named_width; i++) {
		if (!is_unit(csv, i, &heading))
			continue;
		csv->headings[i] = heading;
		found = true;
	}
	return found;
}

/* 1 for data, 0 for a row to skip, or an error. */
static int take_row(struct csv_reader *csv, char *line, struct message *msg)
{
	int err = split(csv, line);

	if (*line == '#') {
		if (err || line[1] == ' ' || used_cells(&csv->cells) < csv->named_width)
			return 0;
		return csv_fail(csv, -1, msg,
				"a comment or data? Put a space after the '#', or quote the cell");
	}
	if (err == -EAGAIN)
		err = split_joined(csv, line, msg);
	else if (!strcmp(line, csv->header_row))
		return 0;
	if (err == -E2BIG)
		return csv_fail(csv, -1, msg, "more than %d cells", CSV_MAX_CELLS);
	if (err)
		return csv_fail(csv, -1, msg, "a quote is not closed at the end of its cell");
	if (!used_cells(&csv->cells))
		return 0;
	if (csv->cells.n < csv->named_width || used_cells(&csv->cells) > csv->width)
		return csv_fail(csv, -1, msg, "%zu cell%s, but the header has %zu", csv->cells.n,
				csv->cells.n == 1 ? "" : "s", csv->width);
	return csv->n_rows++ || !take_units(csv);
}

int csv_next(struct csv_reader *csv, struct message *msg)
{
	char *line;
	int got;

	do {
		got = lines_next(csv->lines, &line, msg);
		if (!got && !csv->mark_is_sure && *csv->mark_doubt.text)
			return message_fail(msg, -EINVAL, "%s", csv->mark_doubt.text);
		if (got <= 0)
			return got;
		csv->line = lines_number(csv->lines);
		got = take_row(csv, line, msg);
	} while (!got);
	return got;
}

const char *csv_text(const struct csv_reader *csv, int column)
{
	return column < 0 ? "" : csv->cells.text[column];
}

/* "1,200" may be a thousand times more. So may "1.200", where semicolons hint at such a locale. */
static void weigh_mark(struct csv_reader *csv, int column)
{
	const struct heading *heading = &csv->headings[column];
	char other = csv->decimal_mark == ',' ? '.' : ',';
	const char *text = csv_text(csv, column);
	double value;

	if (!csv->decimal_mark || !strchr(text, csv->decimal_mark))
		return;
	csv->mark_is_sure = (other == ',' && csv->delimiter != ';') ||
			    number_parse_cell(text, &other, &value) ||
			    fabs(value) * heading->times / heading->over >
				    fmin(heading->max, MAX_LIKELY);
	if (!*csv->mark_doubt.text)
		csv_set_error(
			csv, column, &csv->mark_doubt,
			"is the '%c' in '%s' a decimal mark? Add a 0 at the end, or take it out",
			csv->decimal_mark, text);
}

/* @text is the cell, or the end of it. */
static int convert(struct csv_reader *csv, int column, const char *text, double *value,
		   struct message *msg)
{
	int err = number_parse_cell(text, &csv->decimal_mark, value);
	const struct heading *heading;

	if (err == -EDOM)
		return csv_fail(csv, column, msg,
				"'%s', but earlier numbers have '%c' as their decimal mark", text,
				csv->decimal_mark);
	if (err)
		return csv_fail(csv, column, msg, "'%.40s' is not a number", text);
	if (isnan(*value))
		return 0;

	if (!csv->mark_is_sure)
		weigh_mark(csv, column);
	heading = &csv->headings[column];
	*value = *value * heading->times / heading->over;
	/* Rounded, so that 233.15 K is the same grid point as -40 C. */
	if (heading->plus)
		*value = round((*value + heading->plus) * 1e6) / 1e6;
	if (*value < heading->min || *value > heading->max)
		return csv_fail(csv, column, msg,
				"%s is impossible (%g to %g); is the unit in the header right?",
				text, heading->min, heading->max);
	return 0;
}

int csv_number(struct csv_reader *csv, int column, double *value, struct message *msg)
{
	return convert(csv, column, csv_text(csv, column), value, msg);
}

int csv_bound(struct csv_reader *csv, int column, double *value, struct message *msg)
{
	const char *text = csv_text(csv, column);

	return convert(csv, column, text + strspn(text, "<>= "), value, msg);
}

int csv_required(struct csv_reader *csv, int column, double *value, struct message *msg)
{
	int err = csv_number(csv, column, value, msg);

	if (!err && isnan(*value))
		return csv_fail(csv, column, msg, "every row needs a value here");
	return err;
}

size_t csv_width(const struct csv_reader *csv)
{
	return csv->width;
}

const char *csv_column_name(const struct csv_reader *csv, size_t column)
{
	return csv->headings[column].name;
}

int csv_find(const struct csv_reader *csv, const char *name)
{
	char plain[HEADING_MAX_PLAIN];

	for (size_t i = 0; i < csv->width; i++)
		if (!strcmp(csv->headings[i].name, name))
			return (int)i;
	heading_normalise(plain, name);
	for (size_t i = 0; *plain && i < csv->width; i++)
		if (!strcmp(csv->headings[i].plain, plain))
			return (int)i;
	return -1;
}

const char *csv_file_name(const struct csv_reader *csv)
{
	return lines_name(csv->lines);
}

size_t csv_line(const struct csv_reader *csv)
{
	return csv->line;
}

int csv_read(const char *path, const char *const *names, csv_row_fn *take, void *context,
	     struct message *msg)
{
	int columns[CSV_MAX_REQUIRED], err;
	struct csv_reader *csv;
	size_t n_rows = 0;

	err = csv_open(&csv, path, names, msg);
	if (err)
		return err;
	for (size_t i = 0; names[i]; i++)
		columns[i] = csv_find(csv, names[i]);
	while ((err = csv_next(csv, msg)) > 0 && !(err = take(context, csv, columns, msg)))
		n_rows++;
	if (!err && !n_rows)
		err = csv_fail(csv, -1, msg, "no rows below the header");
	csv_close(csv);
	return err;
}
