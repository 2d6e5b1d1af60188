// SPDX-License-Identifier: GPL-2.0-only
/* Find the CSV reader's columns, and read the cells of its current row in our units. */
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "io/csv-cell.h"
#include "io/number.h"

/* In our units, a reading is seldom larger. */
#define MAX_LIKELY 1e5

void csv_set_error(const struct csv_reader *csv, int column, struct message *msg,
		   const char *format, ...)
{
	char cause[sizeof(msg->text)];
	const char *name;
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	if (column < 0) {
		message_set(msg, "%s:%zu: %s", csv_file_name(csv), csv->line, cause);
		return;
	}
	name = csv->headings[column].name;
	message_set(msg, "%s:%zu: column %d (%s): %s", csv_file_name(csv), csv->line, column + 1,
		    *name ? name : csv->columns[column].text, cause);
}

int csv_refuse_unit(const struct csv_reader *csv, int column, const char *unit, int err,
		    struct message *msg)
{
	if (err == -EDOM)
		return csv_fail(csv, column, msg,
				"the unit '%.20s' contradicts one that was stated before", unit);
	return csv_fail(csv, column, msg, "'%.20s' is no unit of this quantity that vfcal knows",
			unit);
}

const char *csv_text(const struct csv_reader *csv, int column)
{
	return column < 0 ? "" : csv->cells.text[column];
}

/* "1,200" may be a thousand times more. So may "1.200", where semicolons hint at such a locale. */
static void weigh_mark(struct csv_reader *csv, int column, const struct heading *heading,
		       const char *text)
{
	char other = csv->decimal_mark == ',' ? '.' : ',';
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

/* A column of units that the whole row shares speaks only for the quantities that have its unit. */
static int take_row_unit(const struct csv_reader *csv, int column, struct heading *heading,
			 struct message *msg)
{
	const struct csv_column *own = &csv->columns[column];
	const char *unit = csv_text(csv, own->unit_column);
	int err;

	/* Alone, K and M are the prefixes of readings, and not kelvin or millivolts. */
	if (number_is_missing(unit) ||
	    (own->shares_unit_column && !unit[1] && heading_is_condition(heading)))
		return 0;
	err = heading_take_unit(heading, unit);
	if (err == -EINVAL && own->shares_unit_column &&
	    (heading_is_unit(unit) || heading->unit_source != UNIT_ASSUMED ||
	     heading_is_condition(heading) || strpbrk(unit, "0123456789")))
		return 0;
	return err ? csv_refuse_unit(csv, column, unit, err, msg) : 0;
}

/* Part "815 MHz" into @number and a unit for @heading. Returns false if it is nothing like that. */
static bool take_cell_unit(const char *text, char number[HEADING_MAX_PLAIN],
			   struct heading *heading)
{
	size_t n = strlen(text);

	while (n && !isdigit((unsigned char)text[n - 1]))
		n--;
	snprintf(number, HEADING_MAX_PLAIN, "%.*s", (int)n, text);
	/* The cell's own unit overrules the column's. */
	heading->times = 1;
	heading->over = 1;
	heading->plus = 0;
	heading->unit_source = UNIT_ASSUMED;
	return n && n < HEADING_MAX_PLAIN && !heading_take_unit(heading, text + n);
}

/* @text is the cell, or the end of it. Returns 1 for a tester's "no reading", if @by_tester. */
static int convert(struct csv_reader *csv, int column, const char *text, const struct heading *as,
		   bool by_tester, double *value, struct message *msg)
{
	int err = number_parse_cell(text, &csv->decimal_mark, value);
	char number[HEADING_MAX_PLAIN];
	const char *digits = text;
	struct heading own;

	if (err == -EINVAL) {
		own = *as;
		as = &own;
		digits = number;
		if (take_cell_unit(text, number, &own))
			err = number_parse_cell(number, &csv->decimal_mark, value);
	} else if (!err && csv->columns[column].unit_column >= 0 && as->units) {
		own = *as;
		as = &own;
		if (!isnan(*value) && take_row_unit(csv, column, &own, msg))
			return -EINVAL;
	}
	if (err == -EDOM)
		return csv_fail(csv, column, msg,
				"'%s', but earlier numbers have '%c' as their decimal mark", text,
				csv->decimal_mark);
	if (err)
		return csv_fail(csv, column, msg, "'%.40s' is not a number", text);
	if (isnan(*value))
		return 0;
	if (by_tester && heading_is_no_reading(as, *value)) {
		*value = NAN;
		return 1;
	}
	if (!csv->mark_is_sure)
		weigh_mark(csv, column, as, digits);
	*value = heading_convert(as, *value);
	if (*value >= as->min && *value <= as->max)
		return 0;
	csv_set_error(csv, column, msg,
		      "%s is impossible (%g to %g); is the unit in the header right?", text,
		      as->min, as->max);
	return -ERANGE;
}

int csv_number(struct csv_reader *csv, int column, double *value, struct message *msg)
{
	*value = NAN;
	if (column < 0)
		return 0;
	return convert(csv, column, csv_text(csv, column), &csv->headings[column], false, value,
		       msg);
}

/* A tester's word, a field of stars, or what C on Windows prints, such as 1.#INF. */
static bool says_no_reading(const char *text)
{
	static const char *const words[] = { "inf",	"infinity", "nan",	 "na",
					     "ovf",	"over",	    "overflow",	 "overrange",
					     "ol",	"invalid",  "err",	 "error",
					     "timeout", "nt",	    "nottested", "notrun",
					     "skip",	"skipped",  "noreading", NULL };
	char plain[HEADING_MAX_PLAIN];

	heading_normalise(plain, text);
	return heading_find_word(plain, words) >= 0 || strstr(text, "1.#") ||
	       !text[strspn(text, "*")];
}

static __attribute__((noinline)) int convert_reading(struct csv_reader *csv, int column,
						     const struct heading *as, double *value,
						     struct message *msg)
{
	const char *text = csv_text(csv, column);
	int got;

	if (*text > '9')
		text += strspn(text, "<>= ");
	got = convert(csv, column, text, as, true, value, msg);
	if (got != -EINVAL)
		return got;
	*value = NAN;
	return says_no_reading(text) ? 1 : got;
}

int csv_reading(struct csv_reader *csv, int column, const struct heading *as, double *value,
		struct message *msg)
{
	/* Nearly every cell is a plain, likely number, in the unit of its column. */
	if (number_parse_plain(csv_text(csv, column), csv->decimal_mark, value) &&
	    (csv->mark_is_sure || !csv->decimal_mark) && csv->columns[column].unit_column < 0 &&
	    heading_convert_likely(as, value))
		return 0;
	return convert_reading(csv, column, as, value, msg);
}

double csv_peek_number(const struct csv_reader *csv, int column)
{
	char mark = csv->decimal_mark;
	double value;

	return number_parse_cell(csv_text(csv, column), &mark, &value) ? NAN : value;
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

const struct heading *csv_heading(const struct csv_reader *csv, size_t column)
{
	return &csv->headings[column];
}

const char *csv_heading_text(const struct csv_reader *csv, size_t column)
{
	return csv->columns[column].text;
}

int csv_unit_column(const struct csv_reader *csv, size_t column)
{
	return csv->columns[column].unit_column;
}

const char *csv_unit_in_row(const struct csv_reader *csv, size_t column)
{
	return csv->columns[column].unit;
}

const struct csv_notes *csv_notes(const struct csv_reader *csv)
{
	return &csv->notes;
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
