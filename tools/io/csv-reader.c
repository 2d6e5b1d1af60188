// SPDX-License-Identifier: GPL-2.0-only
/* Find the header and the units, and step from row to row. csv-cell.c reads the cells. */
#include "io/csv-reader.h"

#include <ctype.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/csv-cell.h"
#include "io/limit-rows.h"
#include "io/number.h"

static int split(struct csv_reader *csv, const char *row)
{
	memcpy(csv->cut, row, strlen(row) + 1);
	return csv_split(&csv->cells, csv->cut, csv->delimiter);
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

static struct csv_score try_header(struct csv_reader *csv, const char *row)
{
	struct csv_score score = {};

	csv->width = split(csv, row) ? 0 : csv->cells.n;
	csv->named_width = csv->width ? used_cells(&csv->cells) : 0;
	csv->headings = xreallocarray(csv->headings, csv->width, sizeof(*csv->headings));
	if (csv->dialect)
		return csv->dialect->name_columns(csv->dialect->context, csv->headings,
						  csv->cells.text, csv->width);
	for (size_t i = 0; i < csv->width; i++)
		heading_parse(&csv->headings[i], csv->cells.text[i]);
	for (const char *const *name = csv->required; *name; name++) {
		if (csv_find(csv, *name) >= 0)
			score.n_found++;
		else if (!score.missing)
			score.missing = *name;
	}
	return score;
}

static int find_header(struct csv_reader *csv, struct message *msg)
{
	struct csv_score best = try_header(csv, "");
	size_t best_line = 1;
	char *row;

	for (csv->line = 1; csv->line <= MAX_LINES_BEFORE_HEADER; csv->line++) {
		int got = lines_next(csv->lines, &row, msg);

		if (got < 0)
			return got;
		if (!got)
			break;
		for (const char *c = ",;\t"; *c && *row != '#'; c++) {
			struct csv_score score;

			csv->delimiter = *c;
			score = try_header(csv, row);
			if (!score.missing) {
				csv->header_row = xstrdup(row);
				csv->label_column = score.label_column;
				return 0;
			}
			if (score.n_found > best.n_found) {
				best = score;
				best_line = csv->line;
			}
		}
		csv->titles[csv->n_titles++] = xstrdup(row);
	}
	csv->line = best_line;
	if (best.is_mapped)
		csv_set_error(csv, -1, msg, "no column '%s', which an option names", best.missing);
	else
		csv_set_error(
			csv, -1, msg,
			"no column %s; name it in a header row split by commas, semicolons or tabs",
			best.missing);
	return -ENOMSG;
}

static const char *name_in_use(const struct heading *heading, const char *const *required)
{
	char plain[HEADING_MAX_PLAIN];

	if (*heading->name)
		return heading->name;
	for (; *required; required++) {
		heading_normalise(plain, *required);
		if (!strcmp(plain, heading->plain))
			break;
	}
	return *required;
}

static int check_repeats(const struct csv_reader *csv, struct message *msg)
{
	for (int i = 0; !csv->dialect && i < (int)csv->width; i++) {
		const char *name = name_in_use(&csv->headings[i], csv->required);
		int first = name ? csv_find(csv, name) : i;

		if (first != i)
			return csv_fail(csv, i, msg,
					"column %d means the same; remove or rename one",
					first + 1);
	}
	return 0;
}

/* The column called @stem and then "unit" or "units". */
static int find_unit_column(const struct csv_reader *csv, const char *stem)
{
	char name[HEADING_MAX_PLAIN + 8];
	int length = snprintf(name, sizeof(name), "%sunits", stem), column = csv_find(csv, name);

	name[length - 1] = '\0';
	return column >= 0 ? column : csv_find(csv, name);
}

static void take_columns(struct csv_reader *csv)
{
	int shared = find_unit_column(csv, "");

	if (shared < 0)
		shared = csv_find(csv, "uom");
	csv->columns = xcalloc(csv->width, sizeof(*csv->columns));
	for (size_t i = 0; i < csv->width; i++) {
		const struct heading *heading = &csv->headings[i];
		int own = heading->units ? find_unit_column(csv, heading->plain) : -1;

		csv->columns[i] = (struct csv_column){ xstrdup(csv->cells.text[i]),
						       own >= 0 ? own : shared, own < 0 };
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

/* Testers often put the units in a row of their own. It has no digit, unless it is labelled. */
static bool is_units_row(const struct csv_reader *csv, const char *row)
{
	if (!csv->in_rows && is_units_label(label_of(csv)))
		return true;
	if (strpbrk(row, "0123456789"))
		return false;
	for (size_t i = 0; i < csv->cells.n && i < csv->width; i++) {
		struct heading heading = csv->headings[i];

		if (heading_is_unit(csv->cells.text[i]) &&
		    (heading.units || heading_take_unit(&heading, csv->cells.text[i]) != -EINVAL))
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
		/* The rows above have been read in the unit that the column has now. */
		if (csv->in_rows)
			heading->unit_source = UNIT_WRITTEN;
		err = heading_take_unit(heading, unit);
		if (err == -EDOM || (err && heading->units))
			return csv_refuse_unit(csv, (int)i, unit, err, msg);
	}
	return 0;
}

/* A title such as "Frequencies in GHz" speaks for the columns that state no unit. */
static void take_title_units(struct csv_reader *csv, char *title)
{
	static const char *const units[] = { "hz", "khz",    "mhz",	   "ghz",  "mv", "ns",
					     "ps", "kelvin", "fahrenheit", "degf", NULL };
	static const char gaps[] = " \t,;:=#()[]\"";
	bool after_number = false;

	for (char *rest, *word = strtok_r(title, gaps, &rest); word;
	     word = strtok_r(NULL, gaps, &rest)) {
		char plain[HEADING_MAX_PLAIN];
		bool is_unit;

		heading_normalise(plain, word);
		is_unit = !after_number && heading_find_word(plain, units) >= 0;
		after_number = isdigit((unsigned char)word[strlen(word) - 1]) &&
			       !isalpha((unsigned char)*word);
		for (size_t i = 0; is_unit && i < csv->width; i++) {
			struct heading *heading = &csv->headings[i];

			if (heading->units && heading->unit_source == UNIT_ASSUMED &&
			    csv->columns[i].unit_column < 0 && !heading_take_unit(heading, word))
				snprintf(csv->notes.title_unit, sizeof(csv->notes.title_unit),
					 "%.7s", word);
		}
	}
}

/* A row of units above the header leaves the titles once it is taken. */
static int take_units_above(struct csv_reader *csv, struct message *msg)
{
	size_t header_line = csv->line;
	int err = 0;

	for (size_t i = 0; !err && i < csv->n_titles; i++) {
		char *title = csv->titles[i];

		csv->line = i + 1;
		if (!split(csv, title) && csv->cells.n >= csv->named_width &&
		    (used_cells(&csv->cells) > 2 || !is_units_label(label_of(csv))) &&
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

	if (!csv->dialect || !limit_row_has_label(label))
		return false;
	if (!csv->notes.n_limit_rows++)
		snprintf(csv->notes.limit_row, sizeof(csv->notes.limit_row), "%s", label);
	return true;
}

/* 1 for data, 0 for a row to skip, or an error. */
static int take_row(struct csv_reader *csv, char *line, struct message *msg)
{
	int err = split(csv, line);

	if (*line == '#') {
		if (!err && line[1] != ' ' && used_cells(&csv->cells) >= csv->named_width)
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
	if (!used_cells(&csv->cells))
		return 0;
	if (is_units_row(csv, line))
		return take_units(csv, msg);
	if (skip_limits(csv))
		return 0;
	if (csv->cells.n < csv->named_width || used_cells(&csv->cells) > csv->width)
		return csv_fail(csv, -1, msg, "%zu cell%s, but the header has %zu", csv->cells.n,
				csv->cells.n == 1 ? "" : "s", csv->width);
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
	int got = find_header(csv, msg);
	size_t header_line = csv->line;

	if (got)
		return got;
	take_columns(csv);
	got = check_repeats(csv, msg) ?: take_units_above(csv, msg);
	if (!got)
		got = read_row(csv, msg);
	if (got < 0)
		return got;
	for (size_t i = 0; i < csv->n_titles; i++)
		take_title_units(csv, csv->titles[i]);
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
