/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These helpers pass each row of a CSV file to a callback, and write a CSV file so that it
 * replaces the old one only when it is complete.
 */
#ifndef VFCAL_DESIGN_UTIL_CSV_FILE_H
#define VFCAL_DESIGN_UTIL_CSV_FILE_H

#include "base/draft.h"
#include "base/report.h"
#include "base/sheet.h"

#define CSV_MAX_NAMED_COLUMNS 8

/* @columns holds the place of each name that csv_for_each_row() was given. */
typedef int csv_row_fn(void *context, struct sheet *sheet, const int *columns, struct diag *diag);

/* @names ends with NULL. A file with no rows is an error. */
int csv_for_each_row(const char *path, const char *const *names, csv_row_fn *take, void *context,
		     struct diag *diag);

/* A cell, without the quote that our reports put before what looks like a formula. */
const char *csv_cell_text(const struct sheet *sheet, int column);
/* The same, but it must not be empty. */
int csv_cell_name(struct sheet *sheet, int column, const char **name, struct diag *diag);

/* A file that is drafted in memory, and replaces the old one only when it is whole. */
struct csv_output {
	struct report *report;
	struct draft draft;
};

struct report *csv_output_open(struct csv_output *csv, const struct report_column *columns,
			       size_t n);
/* @folder may be NULL. */
int csv_output_save(struct csv_output *csv, const char *folder, const char *name,
		    struct diag *diag);

#endif
