/* SPDX-License-Identifier: GPL-2.0-only */
/* Rows of data out, as aligned text, CSV or JSON. */
#ifndef VFCAL_IO_TABLE_WRITER_H
#define VFCAL_IO_TABLE_WRITER_H

#include <stdio.h>

enum format { FORMAT_TEXT, FORMAT_CSV, FORMAT_JSON };

/* In place of a number of decimals. */
#define REPORT_TEXT (-1)
#define REPORT_EXACT (-2)

struct report_column {
	const char *name;
	int decimals;
};

struct report;

/* @columns must outlive the report. */
struct report *report_open(FILE *out, enum format format, const struct report_column *columns,
			   size_t n_columns);

/* Each call fills the next cell, row after row. NULL and NAN are empty cells. */
void report_text(struct report *report, const char *text);
void report_number(struct report *report, double value);
/* Seconds since 1970, as ISO 8601 in UTC. */
void report_time(struct report *report, double time_s);

void report_close(struct report *report);

struct time_text {
	char text[32];
};

struct time_text time_format(double time_s);

#endif
