// SPDX-License-Identifier: GPL-2.0-only
#include "io/table-writer.h"

#include <json-c/json.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/util.h"

/* Text is aligned a page at a time, so that memory does not grow with the output. */
#define PAGE_ROWS 1024

struct report {
	FILE *out;
	enum format format;
	const struct report_column *columns;
	size_t n_columns, n_cells;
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

static void flush_page(struct report *report)
{
	for (size_t i = 0; i < report->n_held; i++) {
		size_t column = i % report->n_columns;
		bool last = column + 1 == report->n_columns;
		char *text = report->held[i];
		int pad = (int)(report->widths[column] - display_width(text));

		if (report->columns[column].decimals == REPORT_TEXT)
			fprintf(report->out, "%s%*s", text, last ? 0 : pad, "");
		else
			fprintf(report->out, "%*s%s", pad, "", text);
		fputs(last ? "\n" : "  ", report->out);
		free(text);
	}
	report->n_held = 0;
}

static void put_aligned(struct report *report, size_t column, const char *text)
{
	char *copy = xstrdup(text ? text : "-");

	for (char *c = copy; *c; c++)
		if ((unsigned char)*c < ' ' || *c == '\x7f')
			*c = ' ';
	if (display_width(copy) > report->widths[column])
		report->widths[column] = display_width(copy);
	report->held[report->n_held++] = copy;
	if (report->n_held == PAGE_ROWS * report->n_columns)
		flush_page(report);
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
		fputc(*text, out);
	}
	if (quoted)
		fputc('"', out);
}

static void put_json_text(FILE *out, const char *text)
{
	struct json_object *string = json_object_new_string(text);

	fputs(json_object_to_json_string_ext(string, JSON_C_TO_STRING_NOSLASHESCAPE), out);
	json_object_put(string);
}

static void put_cell(struct report *report, const char *text, bool is_text)
{
	size_t column = report->n_cells % report->n_columns;
	bool last = column + 1 == report->n_columns;
	FILE *out = report->out;

	switch (report->format) {
	case FORMAT_TEXT:
		put_aligned(report, column, text);
		break;
	case FORMAT_CSV:
		if (text && is_text)
			put_csv_text(out, text);
		else if (text)
			fputs(text, out);
		fputc(last ? '\n' : ',', out);
		break;
	case FORMAT_JSON:
		if (!column)
			fputs(report->n_cells ? ",\n  {" : "\n  {", out);
		fprintf(out, "\"%s\": ", report->columns[column].name);
		if (text && is_text)
			put_json_text(out, text);
		else
			fputs(text ? text : "null", out);
		fputs(last ? "}" : ", ", out);
		break;
	}
	report->n_cells++;
}

struct report *report_open(FILE *out, enum format format, const struct report_column *columns,
			   size_t n_columns)
{
	struct report *report = xcalloc(1, sizeof(*report));

	*report = (struct report){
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
			put_cell(report, columns[i].name, true);
	return report;
}

void report_text(struct report *report, const char *text)
{
	put_cell(report, text, true);
}

/*
 * What printf() would give, written backwards from @end, in a fraction of its time. NULL for the
 * rare number that is too large, too long or too near a tie.
 */
static const char *format_quickly(char *end, double value, int decimals)
{
	static const double powers[] = { 1, 10, 100, 1e3, 1e4, 1e5, 1e6 };
	int places = decimals < 0 ? 4 : decimals;
	double scaled, whole;
	unsigned long left;

	if (places >= (int)ARRAY_SIZE(powers) || !(fabs(value) * powers[places] < 1e9))
		return NULL;
	scaled = fabs(value) * powers[places];
	left = (unsigned long)(scaled + 0.5);
	whole = (double)left;
	if (decimals < 0 ? whole / powers[places] != fabs(value) : fabs(scaled - whole) > 0.49999)
		return NULL;
	for (; decimals < 0 && places && left % 10 == 0; places--)
		left /= 10;
	*end = '\0';
	for (; left || places >= 0; left /= 10) {
		*--end = (char)('0' + left % 10);
		if (--places == 0)
			*--end = '.';
	}
	if (value < 0 && whole)
		*--end = '-';
	return end;
}

void report_number(struct report *report, double value)
{
	int decimals = report->columns[report->n_cells % report->n_columns].decimals;
	char text[400];
	const char *start = format_quickly(text + sizeof(text) - 1, value, decimals);

	if (start) {
		put_cell(report, start, false);
		return;
	}
	if (decimals < 0)
		snprintf(text, sizeof(text), "%.10g", value);
	else
		snprintf(text, sizeof(text), "%.*f", decimals, value);
	/* Zero has no sign. */
	start = text + (*text == '-' && !text[strspn(text, "-0.")]);
	put_cell(report, isfinite(value) ? start : NULL, false);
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

void report_time(struct report *report, double time_s)
{
	report_text(report, isfinite(time_s) ? time_format(time_s).text : NULL);
}

void report_close(struct report *report)
{
	flush_page(report);
	if (report->format == FORMAT_JSON)
		fputs(report->n_cells ? "\n]\n" : "]\n", report->out);
	free(report->widths);
	free(report->held);
	free(report);
}
