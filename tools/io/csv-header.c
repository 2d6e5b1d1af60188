// SPDX-License-Identifier: GPL-2.0-only
#include "io/csv-header.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "base/util.h"
#include "io/csv-cell.h"

struct header_search {
	struct csv_score best;
	size_t best_line;
	char *names; /* the latest title that may name the tests */
	bool has_names; /* the row that was tried last took them */
	size_t open_line; /* where a quote was opened that is not yet closed, or 0 */
};

static bool may_name_tests(const char *title)
{
	static const char *const labels[] = { "testname", "testnames", "test", "testtxt",
					      "testitem", "parameter", NULL };
	char label[HEADING_MAX_PLAIN], plain[HEADING_MAX_PLAIN];

	snprintf(label, sizeof(label), "%.*s", (int)strcspn(title, CSV_DELIMITERS), title);
	heading_normalise(plain, label);
	return heading_find_word(plain, labels) >= 0;
}

/* Some testers name the tests above their limits, and the part's columns below: fill the gaps. */
static bool fill_names(struct csv_reader *csv, const char *title)
{
	struct csv_cells *cells = &csv->cells, *names = &csv->names;

	free(csv->names_cut);
	csv->names_cut = xstrdup(title);
	if (csv_split(names, csv->names_cut, csv->delimiter))
		return false;
	for (size_t i = 1; i < names->n && i < cells->n; i++)
		if (*names->text[i] && *cells->text[i])
			return false;
	for (size_t i = 1; i < names->n; i++)
		if (i >= cells->n || !*cells->text[i])
			cells->text[i] = names->text[i];
	if (cells->n < names->n)
		cells->n = names->n;
	return true;
}

static struct csv_score try_header(struct csv_reader *csv, struct header_search *search,
				   const char *row)
{
	struct csv_score score = {};
	int err = csv_cut(csv, row);

	search->has_names = !err && search->names && fill_names(csv, search->names);
	csv->width = err ? 0 : csv->cells.n;
	csv->named_width = csv->width ? csv_used_cells(&csv->cells) : 0;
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

static bool is_header(struct csv_reader *csv, struct header_search *search, const char *row)
{
	for (const char *c = CSV_DELIMITERS; *c && *row != '#'; c++) {
		struct csv_score score;

		csv->delimiter = *c;
		score = try_header(csv, search, row);
		if (!score.missing) {
			csv->header_row = xstrdup(row);
			csv->label_column = score.label_column;
			csv->is_wide = score.is_wide;
			if (search->has_names)
				*search->names = '\0';
			return true;
		}
		if (score.n_found > search->best.n_found) {
			search->best = score;
			search->best_line = csv->line;
		}
	}
	return false;
}

/* A spreadsheet's heading may be wrapped. Does @row end a header that began on an earlier line? */
static bool ends_header(struct csv_reader *csv, struct header_search *search, const char *row)
{
	size_t first = search->open_line, n_quotes = 0, n = 0;

	for (const char *c = row; *c; c++)
		n_quotes += *c == '"';
	if (n_quotes % 2)
		search->open_line = first ? 0 : csv->line;
	if (!first || search->open_line)
		return false;
	for (size_t i = first - 1; i <= csv->n_titles && n < sizeof(csv->row); i++)
		n += snprintf(csv->row + n, sizeof(csv->row) - n, "%s ",
			      i < csv->n_titles ? csv->titles[i] : row);
	if (n >= sizeof(csv->row) || !is_header(csv, search, csv->row))
		return false;
	while (csv->n_titles >= first)
		free(csv->titles[--csv->n_titles]);
	csv->line = first;
	return true;
}

static int find_row(struct csv_reader *csv, struct message *msg)
{
	struct header_search search = { .best_line = 1 };
	char *row;

	search.best = try_header(csv, &search, "");
	for (csv->line = 1; csv->line <= MAX_LINES_BEFORE_HEADER; csv->line++) {
		int got = lines_next(csv->lines, &row, msg);

		if (got < 0)
			return got;
		if (!got)
			break;
		if (ends_header(csv, &search, row) || is_header(csv, &search, row))
			return 0;
		csv->titles[csv->n_titles++] = xstrdup(row);
		if (csv->dialect && may_name_tests(row))
			search.names = csv->titles[csv->n_titles - 1];
	}
	csv->line = search.best_line;
	if (search.best.is_mapped)
		csv_set_error(csv, -1, msg, "no column '%s', which an option names",
			      search.best.missing);
	else
		csv_set_error(
			csv, -1, msg,
			"no column %s; name it in a header row split by commas, semicolons, tabs or bars%s",
			search.best.missing, csv->dialect ? ", or with --map" : "");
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

int csv_header_find(struct csv_reader *csv, struct message *msg)
{
	int err = find_row(csv, msg);

	if (err)
		return err;
	take_columns(csv);
	return check_repeats(csv, msg);
}

/* In "Clock: 100 MHz", the unit is only that number's. */
static void find_title_units(struct csv_reader *csv, char *title)
{
	static const char *const units[] = { "Hz", "kHz", "MHz",    "GHz",	  "mV",
					     "ns", "ps",  "kelvin", "Fahrenheit", "degF" };
	static const char gaps[] = CSV_DELIMITERS " :=#()[]\"";
	bool after_number = false;

	for (char *rest, *word = strtok_r(title, gaps, &rest); word;
	     word = strtok_r(NULL, gaps, &rest)) {
		char plain[HEADING_MAX_PLAIN];

		heading_normalise(plain, word);
		for (size_t i = 0; !after_number && i < ARRAY_SIZE(units); i++) {
			if (strcasecmp(plain, units[i]) != 0)
				continue;
			csv->title_units = xgrow(csv->title_units, csv->n_title_units,
						 sizeof(char *));
			csv->title_units[csv->n_title_units++] = units[i];
		}
		after_number = isdigit((unsigned char)word[strlen(word) - 1]) &&
			       !isalpha((unsigned char)*word);
	}
}

const char *csv_title_unit(const struct csv_reader *csv, const struct heading *heading)
{
	if (!heading->units || heading->unit_source != UNIT_ASSUMED)
		return "";
	for (size_t i = 0; i < csv->n_title_units; i++) {
		struct heading tried = *heading;

		if (!heading_take_unit(&tried, csv->title_units[i]))
			return csv->title_units[i];
	}
	return "";
}

void csv_header_take_title_units(struct csv_reader *csv)
{
	for (size_t i = 0; i < csv->n_titles; i++)
		find_title_units(csv, csv->titles[i]);
	for (size_t i = 0; i < csv->width; i++) {
		const char *unit = csv_title_unit(csv, &csv->headings[i]);

		if (*unit && csv->columns[i].unit_column < 0 &&
		    !heading_take_unit(&csv->headings[i], unit))
			csv->notes.title_unit = unit;
	}
}
