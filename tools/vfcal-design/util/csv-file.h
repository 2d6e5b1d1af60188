/* SPDX-License-Identifier: GPL-2.0-only */
/* Whole CSV files, read or written a row at a time. */
#ifndef VFCAL_DESIGN_UTIL_CSV_FILE_H
#define VFCAL_DESIGN_UTIL_CSV_FILE_H

#include "base/draft.h"
#include "base/report.h"
#include "base/sheet.h"

#define CSV_MAX_COLUMNS 8

/* @columns holds the place of each name that csv_read() was given. */
typedef int csv_row_fn(void *context, struct sheet *sheet, const int *columns, struct diag *diag);

/* @names ends with NULL. A file with no rows is an error. */
int csv_read(const char *path, const char *const *names, csv_row_fn *take, void *context,
	     struct diag *diag);

/* A cell, without the quote that our reports put before what looks like a formula. */
const char *csv_text(const struct sheet *sheet, int column);
/* The same, but it must not be empty. */
int csv_name(struct sheet *sheet, int column, const char **name, struct diag *diag);

/* A file that is drafted in memory, and replaces the old one only when it is whole. */
struct csv {
	struct report *report;
	struct draft draft;
};

struct report *csv_open(struct csv *csv, const struct report_column *columns, size_t n);
/* @folder may be NULL. */
int csv_save(struct csv *csv, const char *folder, const char *name, struct diag *diag);

#endif
