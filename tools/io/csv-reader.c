// SPDX-License-Identifier: GPL-2.0-only
/* Step from row to row. csv-header.c finds the header, and csv-cell.c reads the cells. */
#include "io/csv-reader.h"

#include <ctype.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/csv-cell.h"
#include "io/csv-header.h"
#include "io/limit-rows.h"
#include "io/number.h"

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
			err = csv_cut(csv, csv->row);
		if (err != -EAGAIN || lines_next(csv->lines, &line, msg) <= 0)
			return err;
		csv->row[n++] = '\n';
	}
}

/* A row that is no part says so in place of the part's name, or else in its first cell. */
static const char *label_of(const struct csv_reader *csv)
{
	const struct csv_cells *cells = &csv->cells;
	size_t i = csv->label_column;

	if (i < cells->n && !number_is_missing(cells->text[i]))
		return cells->text[i];
	for (i = 0; i + 1 < cells->n && !*cells->text[i];)
		i++;
	return cells->text[i];
}

static bool is_units_label(const char *text)
{
	char plain[HEADING_MAX_PLAIN];

	heading_normalise(plain, text);
	return !strcmp(plain, "unit") || !strcmp(plain, "units");
}

static bool has_number(const struct csv_cells *cells)
{
	for (size_t i = 0; i < cells->n; i++)
		if (isdigit((unsigned char)cells->text[i][strspn(cells->text[i], "+-.<>")]))
			return true;
	return false;
}

/*
 * Testers often put the units in a row of their own. Near the header it has a label that says so,
 * or no label and no number. Any other has no digit, and a unit that suits its column.
 */
static bool is_units_row(const struct csv_reader *csv, const char *row)
{
	const struct csv_cells *cells = &csv->cells;
	bool is_nameless = !csv->in_rows && csv->dialect && csv->label_column < cells->n &&
			   number_is_missing(cells->text[csv->label_column]) && !has_number(cells);

	if (!csv->in_rows && is_units_label(label_of(csv)))
		return true;
	if (!is_nameless && strpbrk(row, "0123456789"))
		return false;
	for (size_t i = 0; i < cells->n && i < csv->width; i++) {
		struct heading heading = csv->headings[i];

		if (heading_is_unit(cells->text[i]) &&
		    (is_nameless || heading.units ||
		     heading_take_unit(&heading, cells->text[i]) != -EINVAL))
			return true;
	}
	return false;
}

static int take_units(struct csv_reader *csv, struct message *msg)
{
	for (size_t i = 0; i < csv->cells.n && i < csv->width; i++) {
		struct heading *heading = &csv->headings[i];
		const char *unit = csv->cells.text[i];
		int err;

		if (number_is_missing(unit) || is_units_label(unit))
			continue;
		snprintf(csv->columns[i].unit, sizeof(csv->columns[i].unit), "%s", unit);
		/* The rows above have been read in the unit that the column has now. */
		if (csv->in_rows)
			heading->unit_source = UNIT_WRITTEN;
		err = heading_take_unit(heading, unit);
		if (err == -EDOM || (err && heading->units))
			return csv_refuse_unit(csv, (int)i, unit, err, msg);
	}
	return 0;
}

/* A row of units above the header leaves the titles once it is taken. */
static int take_units_above(struct csv_reader *csv, struct message *msg)
{
	size_t header_line = csv->line;
	int err = 0;

	for (size_t i = 0; !err && i < csv->n_titles; i++) {
		char *title = csv->titles[i];

		csv->line = i + 1;
		if (!csv_cut(csv, title) && csv->cells.n >= csv->named_width &&
		    (csv_used_cells(&csv->cells) > 2 || !is_units_label(label_of(csv))) &&
		    is_units_row(csv, title)) {
			err = take_units(csv, msg);
			*title = '\0';
		}
		if (csv->dialect)
			csv->dialect->remark(csv->dialect->context, title, true);
	}
	csv->line = header_line;
	return err;
}

static bool skip_limits(struct csv_reader *csv)
{
	const char *label = label_of(csv);

	csv->in_limits = csv->dialect && limit_row_has_label(label, csv->is_wide, csv->in_limits);
	if (!csv->in_limits)
		return false;
	if (!csv->notes.n_limit_rows++)
		snprintf(csv->notes.limit_row, sizeof(csv->notes.limit_row), "%s", label);
	return true;
}

/* 1 if the row is a title, such as one that begins the next wafer. */
static int take_title(struct csv_reader *csv, struct message *msg)
{
	int got = 0;

	if (csv->dialect)
		got = csv->dialect->take_title(csv->dialect->context, &csv->cells, csv->in_rows);
	if (got < 0)
		return csv_fail(
			csv, -1, msg,
			"the columns differ in their conditions; put those in their names, or give --tests");
	csv->notes.n_titles += got;
	return got;
}

static int refuse_width(const struct csv_reader *csv, struct message *msg)
{
	return csv_fail(csv, -1, msg, "%zu cell%s, but the header has %zu", csv->n_given,
			csv->n_given == 1 ? "" : "s", csv->width);
}

int csv_check_whole(const struct csv_reader *csv, struct message *msg)
{
	return csv->n_given < csv->named_width ? refuse_width(csv, msg) : 0;
}

/* Empty, a ruled line, or a row of units that has none. */
static bool is_blank(const struct csv_cells *cells)
{
	for (size_t i = 0; i < cells->n; i++)
		for (const char *c = cells->text[i]; *c; c++)
			if (*c != '-')
				return false;
	return true;
}

/* 1 for data, 0 for a row to skip, or an error. */
static int take_row(struct csv_reader *csv, char *line, struct message *msg)
{
	int err = csv_cut(csv, line);

	if (*line == '#') {
		if (!err && line[1] != ' ' && csv_used_cells(&csv->cells) >= csv->named_width)
			return csv_fail(
				csv, -1, msg,
				"a comment or data? Put a space after the '#', or quote the cell");
		if (csv->dialect)
			csv->dialect->remark(csv->dialect->context, line, false);
		return 0;
	}
	if (err == -EAGAIN) {
		err = split_joined(csv, line, msg);
		line = csv->row;
	} else if (!strcmp(line, csv->header_row)) {
		return 0;
	}
	if (err == -E2BIG)
		return csv_fail(csv, -1, msg, "more than %d cells", CSV_MAX_CELLS);
	if (err)
		return csv_fail(csv, -1, msg, "a quote is not closed at the end of its cell");
	if (is_blank(&csv->cells))
		return 0;
	if (is_units_row(csv, line))
		return take_units(csv, msg);
	if (skip_limits(csv))
		return 0;
	err = take_title(csv, msg);
	if (err)
		return err < 0 ? err : 0;
	csv->n_given = csv->cells.n;
	if (csv_used_cells(&csv->cells) > csv->width ||
	    (!csv->dialect && csv->n_given < csv->named_width))
		return refuse_width(csv, msg);
	while (csv->cells.n < csv->width)
		csv->cells.text[csv->cells.n++] = "";
	return 1;
}

static int read_row(struct csv_reader *csv, struct message *msg)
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

int csv_next(struct csv_reader *csv, struct message *msg)
{
	if (!csv->is_ahead)
		return read_row(csv, msg);
	csv->is_ahead = false;
	csv->line = csv->first_line;
	return 1;
}

/* Every unit is known only once the rows of units and limits below the header have been read. */
static int read_head(struct csv_reader *csv, struct message *msg)
{
	int got = csv_header_find(csv, msg);
	size_t header_line = csv->line;

	if (got)
		return got;
	got = take_units_above(csv, msg);
	if (!got)
		got = read_row(csv, msg);
	if (got < 0)
		return got;
	csv_header_take_title_units(csv);
	csv->in_rows = true;
	csv->is_ahead = got;
	csv->first_line = csv->line;
	csv->line = header_line;
	return 0;
}

static int start(struct csv_reader **csv, struct lines *lines, const char *const *required,
		 const struct csv_dialect *dialect, struct message *msg)
{
	int err;

	*csv = xcalloc(1, sizeof(**csv));
	(*csv)->lines = lines;
	(*csv)->required = required;
	(*csv)->dialect = dialect;
	err = read_head(*csv, msg);
	if (err) {
		csv_close(*csv);
		*csv = NULL;
	}
	return err;
}

int csv_open(struct csv_reader **csv, const char *path, const char *const *required,
	     struct message *msg)
{
	struct lines *lines;

	*csv = NULL;
	return lines_open(&lines, path, msg) ?: start(csv, lines, required, NULL, msg);
}

int csv_open_dialect(struct csv_reader **csv, struct lines *lines,
		     const struct csv_dialect *dialect, struct message *msg)
{
	return start(csv, lines, (const char *const[]){ NULL }, dialect, msg);
}

void csv_close(struct csv_reader *csv)
{
	if (!csv)
		return;
	lines_close(csv->lines);
	for (size_t i = 0; i < csv->n_titles; i++)
		free(csv->titles[i]);
	for (size_t i = 0; csv->columns && i < csv->width; i++)
		free(csv->columns[i].text);
	free(csv->columns);
	free(csv->headings);
	free(csv->header_row);
	free(csv->title_units);
	free(csv->names_cut);
	free(csv);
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
