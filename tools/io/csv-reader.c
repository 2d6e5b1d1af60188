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

struct sheet {
	struct lines *lines;
	size_t line; /* where the current row starts */
	size_t header_line, n_rows;
	char delimiter, decimal_mark;
	/* Until a number has settled the mark: the first that it leaves open, as a message. */
	bool mark_is_sure;
	struct diag mark_doubt;
	char *header_row;
	size_t width, named_width;
	struct heading headings[CELLS_MAX];
	struct cells cells;
	char row[LINES_MAX_BYTES + 1], cut[LINES_MAX_BYTES + 1];
};

void sheet_blame(const struct sheet *sheet, int column, struct diag *diag, const char *format, ...)
{
	char cause[sizeof(diag->text)];
	const struct heading *heading;
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	if (column < 0) {
		diag_set(diag, "%s:%zu: %s", sheet_name(sheet), sheet->line, cause);
		return;
	}
	heading = &sheet->headings[column];
	diag_set(diag, "%s:%zu: column %d (%s): %s", sheet_name(sheet), sheet->line, column + 1,
		 *heading->name ? heading->name : heading->plain, cause);
}

static int split(struct sheet *sheet, const char *row)
{
	memcpy(sheet->cut, row, strlen(row) + 1);
	return cells_split(&sheet->cells, sheet->cut, sheet->delimiter);
}

/* Is @text the heading @wanted? One with no ASCII letters or digits must match in full. */
static bool is_heading(const char *text, const char *wanted)
{
	char a[HEADING_MAX_PLAIN], b[HEADING_MAX_PLAIN];

	heading_squeeze(a, text);
	heading_squeeze(b, wanted);
	return *b ? !strcmp(a, b) : *wanted && !strcmp(text, wanted);
}

/* The mapped column displaces any other of that name. Returns false if it is not there. */
static bool apply_map(struct sheet *sheet, const char *pair)
{
	const char *theirs = strchrnul(pair, '=');
	char *ours = xasprintf("%.*s", (int)(theirs - pair), pair);
	struct heading mapped;
	bool found = false;

	heading_parse(&mapped, ours);
	free(ours);
	for (size_t i = 0; *theirs && i < sheet->width; i++) {
		struct heading *heading = &sheet->headings[i];

		if (is_heading(sheet->cells.text[i], theirs + 1)) {
			*heading = mapped;
			heading_take_bracketed_unit(heading, sheet->cells.text[i]);
			found = true;
		} else if (!strcmp(heading->plain, mapped.plain) ||
			   (*mapped.name && !strcmp(heading->name, mapped.name))) {
			heading_parse(heading, "");
		}
	}
	return found;
}

/* How many of the wanted columns this row has; the first that it lacks is left in @missing. */
static size_t try_header(struct sheet *sheet, const char *row, const char *const *required,
			 const struct sheet_options *options, const char **missing)
{
	size_t found = 0;

	sheet->width = split(sheet, row) ? 0 : sheet->cells.n;
	for (size_t i = 0; i < sheet->width; i++) {
		heading_parse(&sheet->headings[i], sheet->cells.text[i]);
		if (*sheet->cells.text[i])
			sheet->named_width = i + 1;
	}
	*missing = NULL;
	for (size_t i = 0; i < options->n_map; i++) {
		if (apply_map(sheet, options->map[i]))
			found++;
		else if (!*missing)
			*missing = options->map[i];
	}
	for (; *required; required++) {
		if (sheet_find(sheet, *required) >= 0)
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

static int check_header(const struct sheet *sheet, const char *const *required, struct diag *diag)
{
	for (int i = 0; i < (int)sheet->width; i++) {
		const char *name = name_in_use(&sheet->headings[i], required);
		int first = name ? sheet_find(sheet, name) : i;

		if (first != i)
			return sheet_fail(sheet, i, diag,
					  "column %d means the same; remove or rename one",
					  first + 1);
	}
	return 0;
}

static int refuse_header(const struct sheet *sheet, const char *missing, struct diag *diag)
{
	if (strchr(missing, '='))
		return sheet_fail(sheet, -1, diag, "no column '%s'; --map takes OURS=YOURS",
				  strchr(missing, '=') + 1);
	return sheet_fail(
		sheet, -1, diag,
		"no column %s; name it in a header row split by commas, semicolons or tabs",
		missing);
}

static int find_header(struct sheet *sheet, const char *const *required,
		       const struct sheet_options *options, struct diag *diag)
{
	const char *best_missing = options->n_map ? *options->map : *required, *missing;
	size_t best = 0, best_line = 1;
	char *row;

	for (sheet->line = 1; sheet->line <= MAX_LINES_BEFORE_HEADER; sheet->line++) {
		int got = lines_next(sheet->lines, &row, diag);

		if (got < 0)
			return got;
		if (!got)
			break;
		for (const char *c = ",;\t"; *c && *row != '#'; c++) {
			size_t found;

			sheet->delimiter = *c;
			found = try_header(sheet, row, required, options, &missing);
			if (!missing) {
				sheet->header_row = xstrdup(row);
				sheet->header_line = sheet->line;
				return check_header(sheet, required, diag);
			}
			if (found > best) {
				best = found;
				best_line = sheet->line;
				best_missing = missing;
			}
		}
	}
	sheet->line = best_line;
	return refuse_header(sheet, best_missing, diag);
}

int sheet_open(struct sheet **sheet, const char *path, const char *const *required,
	       struct diag *diag)
{
	return sheet_open_with(sheet, path, required, &(struct sheet_options){}, diag);
}

int sheet_open_with(struct sheet **sheet, const char *path, const char *const *required,
		    const struct sheet_options *options, struct diag *diag)
{
	int err;

	*sheet = xcalloc(1, sizeof(**sheet));
	err = lines_open(&(*sheet)->lines, path, diag);
	if (!err && options->twice)
		err = lines_keep((*sheet)->lines, diag);
	if (!err)
		err = find_header(*sheet, required, options, diag);
	if (err) {
		sheet_close(*sheet);
		*sheet = NULL;
	}
	return err;
}

int sheet_rewind(struct sheet *sheet, struct diag *diag)
{
	int err = lines_rewind(sheet->lines, diag);
	char *row;

	for (size_t i = 0; err >= 0 && i < sheet->header_line; i++)
		err = lines_next(sheet->lines, &row, diag);
	sheet->n_rows = 0;
	return err < 0 ? err : 0;
}

void sheet_close(struct sheet *sheet)
{
	if (!sheet)
		return;
	lines_close(sheet->lines);
	free(sheet->header_row);
	free(sheet);
}

/* A quoted cell holds a line break: join lines until it closes. */
static int split_joined(struct sheet *sheet, char *line, struct diag *diag)
{
	size_t n = 0;

	for (;;) {
		size_t length = strlen(line);
		int err = -EAGAIN;

		if (n + length >= LINES_MAX_BYTES)
			return err;
		memcpy(sheet->row + n, line, length + 1);
		n += length;
		if (strchr(line, '"'))
			err = split(sheet, sheet->row);
		if (err != -EAGAIN || lines_next(sheet->lines, &line, diag) <= 0)
			return err;
		sheet->row[n++] = '\n';
	}
}

static size_t used_cells(const struct cells *cells)
{
	size_t n = cells->n;

	while (n && !*cells->text[n - 1])
		n--;
	return n;
}

/* Does this cell hold the column's unit? If so, @heading is set to convert from it. */
static bool is_unit(const struct sheet *sheet, size_t column, struct heading *heading)
{
	const struct heading *above = &sheet->headings[column];

	*heading = *above;
	return heading_take_unit(heading, sheet->cells.text[column]) &&
	       (!above->has_unit || (heading->times == above->times &&
				     heading->over == above->over && heading->plus == above->plus));
}

/* Testers often put the units in a row of their own. It has some unit, and no digit. */
static bool take_units(struct sheet *sheet)
{
	struct heading heading;
	bool found = false;

	for (size_t i = 0; i < sheet->cells.n; i++)
		if (strpbrk(sheet->cells.text[i], "0123456789"))
			return false;
	for (size_t i = 0; i < sheet->named_width; i++) {
		if (!is_unit(sheet, i, &heading))
			continue;
		sheet->headings[i] = heading;
		found = true;
	}
	return found;
}

/* 1 for data, 0 for a row to skip, or an error. */
static int take_row(struct sheet *sheet, char *line, struct diag *diag)
{
	int err = split(sheet, line);

	if (*line == '#') {
		if (err || line[1] == ' ' || used_cells(&sheet->cells) < sheet->named_width)
			return 0;
		return sheet_fail(
			sheet, -1, diag,
			"a comment or data? Put a space after the '#', or quote the cell");
	}
	if (err == -EAGAIN)
		err = split_joined(sheet, line, diag);
	else if (!strcmp(line, sheet->header_row))
		return 0;
	if (err == -E2BIG)
		return sheet_fail(sheet, -1, diag, "more than %d cells", CELLS_MAX);
	if (err)
		return sheet_fail(sheet, -1, diag, "a quote is not closed at the end of its cell");
	if (!used_cells(&sheet->cells))
		return 0;
	if (sheet->cells.n < sheet->named_width || used_cells(&sheet->cells) > sheet->width)
		return sheet_fail(sheet, -1, diag, "%zu cell%s, but the header has %zu",
				  sheet->cells.n, sheet->cells.n == 1 ? "" : "s", sheet->width);
	return sheet->n_rows++ || !take_units(sheet);
}

int sheet_next(struct sheet *sheet, struct diag *diag)
{
	char *line;
	int got;

	do {
		got = lines_next(sheet->lines, &line, diag);
		if (!got && !sheet->mark_is_sure && *sheet->mark_doubt.text)
			return diag_fail(diag, -EINVAL, "%s", sheet->mark_doubt.text);
		if (got <= 0)
			return got;
		sheet->line = lines_number(sheet->lines);
		got = take_row(sheet, line, diag);
	} while (!got);
	return got;
}

const char *sheet_text(const struct sheet *sheet, int column)
{
	return column < 0 ? "" : sheet->cells.text[column];
}

/* "1,200" may be a thousand times more. So may "1.200", where semicolons hint at such a locale. */
static void weigh_mark(struct sheet *sheet, int column)
{
	const struct heading *heading = &sheet->headings[column];
	char other = sheet->decimal_mark == ',' ? '.' : ',';
	const char *text = sheet_text(sheet, column);
	double value;

	if (!sheet->decimal_mark || !strchr(text, sheet->decimal_mark))
		return;
	sheet->mark_is_sure = (other == ',' && sheet->delimiter != ';') ||
			      number_parse_cell(text, &other, &value) ||
			      fabs(value) * heading->times / heading->over >
				      fmin(heading->max, MAX_LIKELY);
	if (!*sheet->mark_doubt.text)
		sheet_blame(
			sheet, column, &sheet->mark_doubt,
			"is the '%c' in '%s' a decimal mark? Add a 0 at the end, or take it out",
			sheet->decimal_mark, text);
}

int sheet_number(struct sheet *sheet, int column, double *value, struct diag *diag)
{
	const char *text = sheet_text(sheet, column);
	int err = number_parse_cell(text, &sheet->decimal_mark, value);
	const struct heading *heading;

	if (err == -EDOM)
		return sheet_fail(sheet, column, diag,
				  "'%s', but earlier numbers have '%c' as their decimal mark", text,
				  sheet->decimal_mark);
	if (err)
		return sheet_fail(sheet, column, diag, "'%.40s' is not a number", text);
	if (isnan(*value))
		return 0;

	if (!sheet->mark_is_sure)
		weigh_mark(sheet, column);
	heading = &sheet->headings[column];
	*value = *value * heading->times / heading->over;
	/* Rounded, so that 233.15 K is the same grid point as -40 C. */
	if (heading->plus)
		*value = round((*value + heading->plus) * 1e6) / 1e6;
	if (*value < heading->min || *value > heading->max)
		return sheet_fail(sheet, column, diag,
				  "%s is impossible (%g to %g); is the unit in the header right?",
				  text, heading->min, heading->max);
	return 0;
}

int sheet_required(struct sheet *sheet, int column, double *value, struct diag *diag)
{
	int err = sheet_number(sheet, column, value, diag);

	if (!err && isnan(*value))
		return sheet_fail(sheet, column, diag, "every row needs a value here");
	return err;
}

size_t sheet_width(const struct sheet *sheet)
{
	return sheet->width;
}

const char *sheet_column_name(const struct sheet *sheet, size_t column)
{
	return sheet->headings[column].name;
}

int sheet_find(const struct sheet *sheet, const char *name)
{
	char plain[HEADING_MAX_PLAIN];

	for (size_t i = 0; i < sheet->width; i++)
		if (!strcmp(sheet->headings[i].name, name))
			return (int)i;
	heading_squeeze(plain, name);
	for (size_t i = 0; *plain && i < sheet->width; i++)
		if (!strcmp(sheet->headings[i].plain, plain))
			return (int)i;
	return -1;
}

const char *sheet_name(const struct sheet *sheet)
{
	return lines_name(sheet->lines);
}

size_t sheet_line(const struct sheet *sheet)
{
	return sheet->line;
}
