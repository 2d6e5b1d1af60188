// SPDX-License-Identifier: GPL-2.0-only
#include "io/table-writer.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>

#include "base/util.h"
#include "io/json-file.h"
#include "io/number.h"

/* Text is aligned a page at a time, so that memory does not grow with the output. */
#define PAGE_ROWS 1024
#define EXACT_DIGITS 10
#define MAX_NUMBER_BYTES 400

struct table_writer {
	FILE *out;
	enum format format;
	const struct table_column *columns;
	size_t n_columns, n_cells, column;
	size_t *widths, n_held;
	char **held;
};

static size_t display_width(const char *text)
{
	size_t width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

static void flush_page(struct table_writer *writer)
{
	for (size_t i = 0; i < writer->n_held; i++) {
		size_t column = i % writer->n_columns;
		bool last = column + 1 == writer->n_columns;
		char *text = writer->held[i];
		int pad = (int)(writer->widths[column] - display_width(text));

		if (writer->columns[column].decimals == COLUMN_TEXT)
			fprintf(writer->out, "%s%*s", text, last ? 0 : pad, "");
		else
			fprintf(writer->out, "%*s%s", pad, "", text);
		fputs(last ? "\n" : "  ", writer->out);
		free(text);
	}
	writer->n_held = 0;
}

static void put_aligned(struct table_writer *writer, size_t column, const char *text)
{
	char *copy = xstrdup(text ? text : "-");

	for (char *c = copy; *c; c++)
		if ((unsigned char)*c < ' ' || *c == '\x7f')
			*c = ' ';
	if (display_width(copy) > writer->widths[column])
		writer->widths[column] = display_width(copy);
	writer->held[writer->n_held++] = copy;
	if (writer->n_held == PAGE_ROWS * writer->n_columns)
		flush_page(writer);
}

static void put_plain(FILE *out, const char *text)
{
	for (; *text; text++)
		putc_unlocked(*text, out);
}

static void put_csv_text(FILE *out, const char *text)
{
	bool quoted = strpbrk(text, ",;\t\"\r\n") || *text == '#';

	if (quoted)
		fputc('"', out);
	/* A spreadsheet would run these as a formula. */
	if (*text && strchr("=+-@\t\r", *text))
		fputc('\'', out);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', out);
		putc_unlocked(*text, out);
	}
	if (quoted)
		fputc('"', out);
}

static void put_json_text(FILE *out, const char *text)
{
	struct json_object *string = json_file_text(text);
	const char *quoted = json_object_to_json_string_ext(string, JSON_C_TO_STRING_NOSLASHESCAPE);

	if (!quoted)
		out_of_memory();
	fputs(quoted, out);
	json_object_put(string);
}

static void put_cell(struct table_writer *writer, const char *text, bool is_text)
{
	size_t column = writer->column;
	bool last = column + 1 == writer->n_columns;
	FILE *out = writer->out;

	switch (writer->format) {
	case FORMAT_TEXT:
		put_aligned(writer, column, text);
		break;
	case FORMAT_CSV:
		if (text && is_text)
			put_csv_text(out, text);
		else if (text)
			put_plain(out, text);
		putc_unlocked(last ? '\n' : ',', out);
		break;
	case FORMAT_JSON:
		if (!column)
			fputs(writer->n_cells ? ",\n  {" : "\n  {", out);
		fprintf(out, "\"%s\": ", writer->columns[column].name);
		if (text && is_text)
			put_json_text(out, text);
		else
			fputs(text ? text : "null", out);
		fputs(last ? "}" : ", ", out);
		break;
	}
	writer->n_cells++;
	writer->column = last ? 0 : column + 1;
}

struct table_writer *table_open(FILE *out, enum format format, const struct table_column *columns,
				size_t n_columns)
{
	struct table_writer *writer = xcalloc(1, sizeof(*writer));

	*writer = (struct table_writer){
		.out = out,
		.format = format,
		.columns = columns,
		.n_columns = n_columns,
		.widths = xcalloc(n_columns, sizeof(size_t)),
		.held = xcalloc(PAGE_ROWS * n_columns, sizeof(char *)),
	};
	if (format == FORMAT_JSON)
		fputc('[', out);
	else
		for (size_t i = 0; i < n_columns; i++)
			put_cell(writer, columns[i].name, true);
	return writer;
}

void table_put_text(struct table_writer *writer, const char *text)
{
	put_cell(writer, text, true);
}

/* Ten digits, with leading zeros. No branch depends on them, which is what makes this quick. */
static void format_ten(char *text, int64_t digits)
{
	static const char pairs[100][2] = {
		"00", "01", "02", "03", "04", "05", "06", "07", "08", "09", "10", "11", "12",
		"13", "14", "15", "16", "17", "18", "19", "20", "21", "22", "23", "24", "25",
		"26", "27", "28", "29", "30", "31", "32", "33", "34", "35", "36", "37", "38",
		"39", "40", "41", "42", "43", "44", "45", "46", "47", "48", "49", "50", "51",
		"52", "53", "54", "55", "56", "57", "58", "59", "60", "61", "62", "63", "64",
		"65", "66", "67", "68", "69", "70", "71", "72", "73", "74", "75", "76", "77",
		"78", "79", "80", "81", "82", "83", "84", "85", "86", "87", "88", "89", "90",
		"91", "92", "93", "94", "95", "96", "97", "98", "99"
	};
	uint32_t high = digits / 10000, low = digits % 10000;
	size_t parts[] = { high / 10000, high / 100 % 100, high % 100, low / 100, low % 100 };

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		memcpy(text + 2 * i, pairs[parts[i]], 2);
}

/*
 * What printf() would give, somewhere in @text, in a fraction of its time. NULL for the rare number
 * that is too large, too long or too near a tie.
 */
static const char *format_quickly(char text[MAX_NUMBER_BYTES], double value, int decimals)
{
	static const double powers[] = { 1,   10,  100, 1e3,  1e4,  1e5,  1e6,
					 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13 };
	int places = decimals < 0 ? EXACT_DIGITS - 1 - number_exponent(value) : decimals;
	char *end = text + 18, *point, *start, carried = '.';
	double scaled;
	int64_t whole;

	if (places < 0 || places >= (int)ARRAY_SIZE(powers) ||
	    !(fabs(value) * powers[places] < 1e10 - 1))
		return NULL;
	scaled = fabs(value) * powers[places];
	whole = (int64_t)(scaled + 0.5);
	if (fabs(scaled - (double)whole) > 0.49999)
		return NULL;
	memset(text, '0', end - text);
	format_ten(end - EXACT_DIGITS, whole);

	/* The whole part moves left by one, to make room for the point. */
	point = end - places - 1;
	for (start = MIN(end - EXACT_DIGITS, point); start < point && *start == '0';)
		start++;
	start--;
	for (char *c = point; c >= start; c--) {
		char digit = *c;

		*c = carried;
		carried = digit;
	}
	while (decimals < 0 && end[-1] == '0')
		end--;
	end[end[-1] == '.' ? -1 : 0] = '\0';
	if (value < 0 && whole)
		*--start = '-';
	return start;
}

void table_put_fixed(struct table_writer *writer, double value, int decimals)
{
	char text[MAX_NUMBER_BYTES];
	const char *start = NULL;

	if (isfinite(value))
		start = format_quickly(text, value, decimals);
	if (start || !isfinite(value)) {
		put_cell(writer, start, false);
		return;
	}
	if (decimals < 0)
		snprintf(text, sizeof(text), "%.*g", EXACT_DIGITS, value);
	else
		snprintf(text, sizeof(text), "%.*f", decimals, value);
	/* Zero has no sign. */
	start = text + (*text == '-' && !text[strspn(text, "-0.")]);
	put_cell(writer, start, false);
}

void table_put_number(struct table_writer *writer, double value)
{
	table_put_fixed(writer, value, writer->columns[writer->column].decimals);
}

struct time_text time_format(double time_s)
{
	time_t seconds = (time_t)time_s;
	struct time_text time = {};
	struct tm fields;

	if (gmtime_r(&seconds, &fields))
		strftime(time.text, sizeof(time.text), "%Y-%m-%dT%H:%M:%SZ", &fields);
	return time;
}

void table_put_time(struct table_writer *writer, double time_s)
{
	table_put_text(writer, isfinite(time_s) ? time_format(time_s).text : NULL);
}

void table_close(struct table_writer *writer)
{
	flush_page(writer);
	if (writer->format == FORMAT_JSON)
		fputs(writer->n_cells ? "\n]\n" : "]\n", writer->out);
	free(writer->widths);
	free(writer->held);
	free(writer);
}
