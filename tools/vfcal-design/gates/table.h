/* SPDX-License-Identifier: GPL-2.0 */
/* Whole CSV files, read or written a row at a time. */
#ifndef VFCAL_VFCAL_DESIGN_GATES_TABLE_H
#define VFCAL_VFCAL_DESIGN_GATES_TABLE_H

#include "base/report.h"
#include "base/sheet.h"

#define TABLE_MAX_COLUMNS 8

/* @columns holds the place of each name that table_read() was given. */
typedef int table_row_fn(void *context, struct sheet *sheet, const int *columns, struct diag *diag);

/* @names ends with NULL. A file with no rows is an error. */
int table_read(const char *path, const char *const *names, table_row_fn *take, void *context,
	       struct diag *diag);

/* The name in a cell, which must not be empty. */
int table_name(struct sheet *sheet, int column, const char **name, struct diag *diag);

/* A file that is drafted in memory, and replaces the old one only when it is whole. */
struct table {
	struct report *report;
	FILE *out;
	char *text;
	size_t length;
};

struct report *table_open(struct table *table, const struct report_column *columns, size_t n);
int table_save(struct table *table, const char *path, struct diag *diag);
int table_save_in(struct table *table, const char *folder, const char *name, struct diag *diag);

#endif
