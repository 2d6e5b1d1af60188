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
#include "io/csv-split.h"
#include "io/heading-units.h"
#include "io/lines.h"

struct csv_reader;

/* The header is the first row that has every column in @required, which ends with NULL. */
int csv_open(struct csv_reader **csv, const char *path, const char *const *required,
	     struct message *msg);
void csv_close(struct csv_reader *csv);

/* How many of the wanted columns a row has, and the first that it lacks, or NULL. */
struct csv_score {
	size_t n_found;
	const char *missing;
	bool is_mapped; /* @missing is a heading that the user named */
	size_t label_column; /* where a row of limits would have its label */
	bool is_wide; /* no column gives the voltage */
};

/* For a datalog, whose header is no fixed list of names, and which has rows of limits. */
struct csv_dialect {
	/* Say what each of the @n columns would mean, if these were their headings. */
	struct csv_score (*name_columns)(void *context, struct heading *headings,
					 char *const *texts, size_t n);
	/* Gets each line above the header, and each comment below it. */
	void (*remark)(void *context, const char *line, bool is_title);
	/* Gets every other row. 1 takes it as a title, and -EDOM refuses it. */
	int (*take_title)(void *context, const struct csv_cells *cells, bool in_rows);
	void *context;
};

/* The reader takes @lines over, even if it fails. No header is -ENOMSG. */
int csv_open_dialect(struct csv_reader **csv, struct lines *lines,
		     const struct csv_dialect *dialect, struct message *msg);

/* A dialect's rows may end early, and are filled up with empty cells. This refuses such a row. */
int csv_check_whole(const struct csv_reader *csv, struct message *msg);

/* What the reader did that the user should hear of. */
struct csv_notes {
	size_t n_limit_rows, n_titles; /* the latter below the header */
	char limit_row[24]; /* the first one's label */
	const char *title_unit; /* a unit that was taken from a line above the header */
};

const struct csv_notes *csv_notes(const struct csv_reader *csv);

size_t csv_width(const struct csv_reader *csv);
/* Our name for a column, such as "voltage_v"; empty for one that we do not know. */
const char *csv_column_name(const struct csv_reader *csv, size_t column);
const struct heading *csv_heading(const struct csv_reader *csv, size_t column);
/* The heading as the file has it. */
const char *csv_heading_text(const struct csv_reader *csv, size_t column);
/* The column whose cells give the unit of @column, or -1. */
int csv_unit_column(const struct csv_reader *csv, size_t column);
/* What a row of units gave for @column, or "". */
const char *csv_unit_in_row(const struct csv_reader *csv, size_t column);
/* The first unit in the titles that suits a @heading which has none, or "". */
const char *csv_title_unit(const struct csv_reader *csv, const struct heading *heading);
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
/*
 * Read a measurement of the quantity @as, less any '<' or '>' before it. Returns 1 and NAN for a
 * tester's "no reading", and -ERANGE for any other impossible number.
 */
int csv_reading(struct csv_reader *csv, int column, const struct heading *as, double *value,
		struct message *msg);
/* The cell's bare number, or NAN if it is none. This has no say in the decimal mark. */
double csv_peek_number(const struct csv_reader *csv, int column);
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
