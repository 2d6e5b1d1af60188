/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the one reader of CSV files. It finds the header and the delimiter, finds columns by
 * name, and converts their units.
 */
#ifndef VFCAL_IO_CSV_READER_H
#define VFCAL_IO_CSV_READER_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/message.h"

struct csv_reader;

/* The header is the first row that has every column in @required, which ends with NULL. */
int csv_open(struct csv_reader **csv, const char *path, const char *const *required,
	     struct message *msg);
void csv_close(struct csv_reader *csv);

struct csv_options {
	/* Each is "NAME=HEADING": the column under HEADING is read as if NAME stood there. */
	const char *const *map;
	size_t n_map;
	bool twice; /* allows csv_rewind() */
};

int csv_open_with(struct csv_reader **csv, const char *path, const char *const *required,
		  const struct csv_options *options, struct message *msg);
/* Go back to the row below the header. */
int csv_rewind(struct csv_reader *csv, struct message *msg);

size_t csv_width(const struct csv_reader *csv);
/* Our name for a column, such as "voltage_v"; empty for one that we do not know. */
const char *csv_column_name(const struct csv_reader *csv, size_t column);
/*
 * By our name, or else by the heading's own letters and digits in any case: "time_s" finds
 * "Time (s)". -1 if there is none. Such a column reads as empty.
 */
int csv_find(const struct csv_reader *csv, const char *name);

/* 1 for a row, 0 at the end, or an error. */
int csv_next(struct csv_reader *csv, struct message *msg);
const char *csv_text(const struct csv_reader *csv, int column);
/* In the unit of the column's name; NAN for an empty cell. */
int csv_number(struct csv_reader *csv, int column, double *value, struct message *msg);
/* The same, for a cell such as "<400". */
int csv_bound(struct csv_reader *csv, int column, double *value, struct message *msg);
/* Like csv_number(), but an empty cell is an error. */
int csv_required(struct csv_reader *csv, int column, double *value, struct message *msg);

const char *csv_file_name(const struct csv_reader *csv);
size_t csv_line(const struct csv_reader *csv);

/* Set a message that starts with the file, line and @column (unless it is -1). */
void csv_set_error(const struct csv_reader *csv, int column, struct message *msg,
		   const char *format, ...) __attribute__((format(printf, 4, 5)));
#define csv_fail(...) (csv_set_error(__VA_ARGS__), -EINVAL)

#define CSV_MAX_REQUIRED 8

/* @columns holds the place of each name that csv_read() was given. */
typedef int csv_row_fn(void *context, struct csv_reader *csv, const int *columns,
		       struct message *msg);

/* Pass each row of a file to @take. @names is csv_open()'s @required. No rows is an error. */
int csv_read(const char *path, const char *const *names, csv_row_fn *take, void *context,
	     struct message *msg);

#endif
