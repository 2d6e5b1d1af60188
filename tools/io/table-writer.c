// SPDX-License-Identifier: GPL-2.0-only
#include "io/table-writer.h"

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/util.h"
#include "io/json-file.h"
#include "io/number.h"

/* Text is aligned a page at a time, so that memory does not grow with the output. */
#define PAGE_ROWS 1024
#define ROW_BYTES 4096
#define KEPT_BITS 8
#define MAX_KEPT_LENGTH 5

/* A few short numbers, such as voltages and temperatures, make up half of a large table. */
struct kept_number {
	double value;
	int16_t decimals;
	uint8_t length;
	char text[MAX_KEPT_LENGTH];
};

struct csv_row {
	bool is_split; /* some of it has been written already */
	size_t *starts; /* of each cell in @text, and then its end */
	char text[ROW_BYTES + NUMBER_MAX_TEXT];
};

struct table_writer {
	FILE *out;
	enum format format;
	const struct table_column *columns;
	size_t n_columns, column;
	bool has_rows;
	size_t *widths, n_held;
	char **held;
	struct kept_number kept[1 << KEPT_BITS];
	/* CSV goes to stdio a row at a time. There is always room at @end for a number. */
	struct csv_row rows[2], *row, *above;
	char *end;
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

static void flush_row(struct table_writer *writer)
{
	struct csv_row *row = writer->row;

	fwrite_unlocked(row->text, 1, writer->end - row->text, writer->out);
	if (writer->column < writer->n_columns) {
		row->is_split = true;
	} else {
		writer->row = writer->above;
		writer->row->is_split = false;
		writer->above = row;
		writer->column = 0;
	}
	writer->end = writer->row->text;
}

static inline void end_csv_cell(struct table_writer *writer, char *end)
{
	size_t column = ++writer->column, length = end + 1 - writer->row->text;
	bool last = column == writer->n_columns;

	writer->row->starts[column] = length;
	writer->end = end + 1;
	*end = last ? '\n' : ',';
	if (last || length > ROW_BYTES)
		flush_row(writer);
}

static void put_escaped(FILE *out, const char *text)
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

/* Most texts are short words and names, which need no escape. */
static void put_csv_text(struct table_writer *writer, const char *text)
{
	char *out = writer->end;
	size_t n = 0;

	if (isalnum((unsigned char)*text))
		for (; n < NUMBER_MAX_TEXT - 1 && text[n] > ',' && text[n] != ';'; n++)
			out[n] = text[n];
	if (text[n]) {
		flush_row(writer);
		put_escaped(writer->out, text);
		n = 0;
	}
	end_csv_cell(writer, writer->end + n);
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

static void put_json(struct table_writer *writer, const char *text, bool is_text)
{
	FILE *out = writer->out;

	if (!writer->column)
		fputs(writer->has_rows ? ",\n  {" : "\n  {", out);
	writer->has_rows = true;
	fprintf(out, "\"%s\": ", writer->columns[writer->column].name);
	if (text && is_text)
		put_json_text(out, text);
	else
		fputs(text ? text : "null", out);
	fputs(writer->column + 1 == writer->n_columns ? "}" : ", ", out);
}

/* For every format but CSV. */
static void put_cell(struct table_writer *writer, const char *text, bool is_text)
{
	if (writer->format == FORMAT_JSON)
		put_json(writer, text, is_text);
	else
		put_aligned(writer, writer->column, text);
	writer->column = (writer->column + 1) % writer->n_columns;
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
		.rows = { { false, xcalloc(n_columns + 1, sizeof(size_t)) },
			  { true, xcalloc(n_columns + 1, sizeof(size_t)) } },
		.row = &writer->rows[0],
		.above = &writer->rows[1],
		.end = writer->rows[0].text,
	};
	if (format == FORMAT_JSON)
		fputc('[', out);
	else
		for (size_t i = 0; i < n_columns; i++)
			table_put_text(writer, columns[i].name);
	return writer;
}

void table_put_text(struct table_writer *writer, const char *text)
{
	if (writer->format == FORMAT_CSV)
		put_csv_text(writer, text ?: "");
	else
		put_cell(writer, text, true);
}

static inline void put_csv_number(struct table_writer *writer, double value, int decimals)
{
	struct kept_number *kept;
	uint64_t bits;
	size_t length;

	memcpy(&bits, &value, sizeof(bits));
	kept = &writer->kept[bits * 0x9e3779b97f4a7c15 >> (64 - KEPT_BITS)];
	if (kept->value == value && kept->decimals == decimals && kept->length) {
		memcpy(writer->end, kept->text, sizeof(kept->text));
		end_csv_cell(writer, writer->end + kept->length);
		return;
	}
	length = number_format(writer->end, value, decimals) - writer->end;
	if (length <= MAX_KEPT_LENGTH) {
		*kept = (struct kept_number){ value, (int16_t)decimals, (uint8_t)length };
		memcpy(kept->text, writer->end, sizeof(kept->text));
	}
	end_csv_cell(writer, writer->end + length);
}

void table_put_fixed(struct table_writer *writer, double value, int decimals)
{
	char text[NUMBER_MAX_TEXT];

	if (!isfinite(value)) {
		table_put_text(writer, NULL);
	} else if (writer->format == FORMAT_CSV) {
		put_csv_number(writer, value, decimals);
	} else {
		number_format(text, value, decimals);
		put_cell(writer, text, false);
	}
}

void table_put_number(struct table_writer *writer, double value)
{
	table_put_fixed(writer, value, writer->columns[writer->column].decimals);
}

bool table_repeat(struct table_writer *writer, size_t n)
{
	const size_t *above = writer->above->starts + writer->column;
	size_t *starts = writer->row->starts + writer->column;
	size_t start = writer->end - writer->row->text, length = above[n] - above[0];

	if (!n || writer->above->is_split || start + length > ROW_BYTES)
		return false;
	for (size_t i = 1; i < n; i++)
		starts[i] = start + (above[i] - above[0]);
	memcpy(writer->end, writer->above->text + above[0], length);
	writer->column += n - 1;
	end_csv_cell(writer, writer->end + length - 1);
	return true;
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
	flush_row(writer);
	if (writer->format == FORMAT_JSON)
		fputs(writer->has_rows ? "\n]\n" : "]\n", writer->out);
	free(writer->rows[0].starts);
	free(writer->rows[1].starts);
	free(writer->widths);
	free(writer->held);
	free(writer);
}
