/* SPDX-License-Identifier: GPL-2.0-only */
/* Write an HTML page that needs no script and no other file. Formatted text is escaped. */
#ifndef VFCAL_VFCAL_REPORT_PAGE_H
#define VFCAL_VFCAL_REPORT_PAGE_H

#include <stdio.h>

void page_begin(FILE *out, const char *title);
void page_end(FILE *out);

void page_text(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* A whole element. @tag is written as it stands, and may have attributes. */
void page_put(FILE *out, const char *tag, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* One headline figure, inside <dl class=tiles>. One that is not finite is left out. */
void page_tile(FILE *out, const char *name, double value, int decimals, const char *unit);

/* @headings ends with NULL. Those that start with '#' head numbers. A row starts with <tr>. */
void page_table_begin(FILE *out, const char *name, const char *const *headings);
void page_number(FILE *out, double value, int decimals);
void page_table_end(FILE *out);

/* How a log tells the time: as a date, or with @unit_s as a number of such units. */
struct moment_text {
	char text[48];
};

struct moment_text page_day(double time_s, double unit_s);
struct moment_text page_minute(double time_s, double unit_s);

#endif
