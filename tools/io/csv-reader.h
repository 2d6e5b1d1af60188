/* SPDX-License-Identifier: GPL-2.0-only */
/* The one reader of tables: rows of a CSV file, with columns found by name and unit. */
#ifndef VFCAL_IO_CSV_READER_H
#define VFCAL_IO_CSV_READER_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/message.h"

struct sheet;

/* The header is the first row that has every column in @required, which ends with NULL. */
int sheet_open(struct sheet **sheet, const char *path, const char *const *required,
	       struct diag *diag);
void sheet_close(struct sheet *sheet);

struct sheet_options {
	/* Each is "NAME=HEADING": the column under HEADING is read as if NAME stood there. */
	const char *const *map;
	size_t n_map;
	bool twice; /* allows sheet_rewind() */
};

int sheet_open_with(struct sheet **sheet, const char *path, const char *const *required,
		    const struct sheet_options *options, struct diag *diag);
/* Go back to the row below the header. */
int sheet_rewind(struct sheet *sheet, struct diag *diag);

size_t sheet_width(const struct sheet *sheet);
/* Our name for a column, such as "voltage_v"; empty for one that we do not know. */
const char *sheet_column_name(const struct sheet *sheet, size_t column);
/*
 * By our name, or else by the heading's own letters and digits in any case: "time_s" finds
 * "Time (s)". -1 if there is none. Such a column reads as empty.
 */
int sheet_find(const struct sheet *sheet, const char *name);

/* 1 for a row, 0 at the end, or an error. */
int sheet_next(struct sheet *sheet, struct diag *diag);
const char *sheet_text(const struct sheet *sheet, int column);
/* In the unit of the column's name; NAN for an empty cell. */
int sheet_number(struct sheet *sheet, int column, double *value, struct diag *diag);
/* The same, but an empty cell is an error. */
int sheet_required(struct sheet *sheet, int column, double *value, struct diag *diag);

const char *sheet_name(const struct sheet *sheet);
size_t sheet_line(const struct sheet *sheet);

/* Set a message that starts with the file, line and @column (unless it is -1). */
void sheet_blame(const struct sheet *sheet, int column, struct diag *diag, const char *format, ...)
	__attribute__((format(printf, 4, 5)));
#define sheet_fail(...) (sheet_blame(__VA_ARGS__), -EINVAL)

#endif
