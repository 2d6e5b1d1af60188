/* SPDX-License-Identifier: GPL-2.0-only */
/* What the three parts of the CSV reader share. Nobody else includes this. */
#ifndef VFCAL_IO_CSV_CELL_H
#define VFCAL_IO_CSV_CELL_H

#include <string.h>

#include "io/csv-reader.h"
#include "io/csv-split.h"

#define MAX_LINES_BEFORE_HEADER 200

struct csv_column {
	char *text;
	int unit_column;
	bool shares_unit_column;
	char unit[24]; /* from a row of units */
};

struct csv_reader {
	struct lines *lines;
	const struct csv_dialect *dialect; /* or else @required */
	const char *const *required;
	size_t line, first_line; /* where the current row starts, and the first */
	bool in_rows, is_ahead; /* the first row has been read; and is yet to be handed out */
	char delimiter, decimal_mark;
	/* Until a number has settled the mark: the first that it leaves open, as a message. */
	bool mark_is_sure;
	struct message mark_doubt;
	struct csv_notes notes;
	char *header_row, *titles[MAX_LINES_BEFORE_HEADER];
	size_t n_titles, label_column, width, named_width;
	size_t n_given; /* the cells of the current row, before it was filled up */
	bool is_wide, in_limits; /* the latter if the last row was one of limits */
	const char **title_units;
	size_t n_title_units;
	char *names_cut; /* a title that names the tests; @names are its cells */
	struct heading *headings;
	struct csv_column *columns;
	struct csv_cells cells, names;
	char row[LINES_MAX_BYTES + 1], cut[LINES_MAX_BYTES + 1];
};

/* Split a copy of @row into the reader's cells. */
static inline int csv_cut(struct csv_reader *csv, const char *row)
{
	memcpy(csv->cut, row, strlen(row) + 1);
	return csv_split(&csv->cells, csv->cut, csv->delimiter);
}

/* Say why heading_take_unit() gave @err. */
int csv_refuse_unit(const struct csv_reader *csv, int column, const char *unit, int err,
		    struct message *msg);

#endif
