/* SPDX-License-Identifier: GPL-2.0-only */
/* Write rows of data as aligned text, CSV or JSON. */
#ifndef VFCAL_IO_TABLE_WRITER_H
#define VFCAL_IO_TABLE_WRITER_H

#include <stdbool.h>
#include <stdio.h>

enum format { FORMAT_TEXT, FORMAT_CSV, FORMAT_JSON };

/* In place of a number of decimals. */
#define COLUMN_TEXT (-1)
#define COLUMN_EXACT (-2)

struct table_column {
	const char *name;
	int decimals;
};

struct table_writer;

/* @columns must outlive the report. */
struct table_writer *table_open(FILE *out, enum format format, const struct table_column *columns,
				size_t n_columns);

/* Each call fills the next cell, row after row. NULL and NAN are empty cells. */
void table_put_text(struct table_writer *writer, const char *text);
void table_put_number(struct table_writer *writer, double value);
/* With @decimals in place of the column's. */
void table_put_fixed(struct table_writer *writer, double value, int decimals);
/* Seconds since 1970, as ISO 8601 in UTC. */
void table_put_time(struct table_writer *writer, double time_s);
/* Copy the next @n cells from the row above, if that is quick. If not, the caller puts them. */
bool table_repeat(struct table_writer *writer, size_t n);

void table_close(struct table_writer *writer);

struct time_text {
	char text[32];
};

struct time_text time_format(double time_s);

#endif
