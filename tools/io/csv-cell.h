/* SPDX-License-Identifier: GPL-2.0-only */
/* What the two halves of the CSV reader share. Nobody else includes this. */
#ifndef VFCAL_IO_CSV_CELL_H
#define VFCAL_IO_CSV_CELL_H

#include "io/csv-reader.h"
#include "io/csv-split.h"

#define MAX_LINES_BEFORE_HEADER 200

struct csv_column {
	char *text;
	int unit_column;
	bool shares_unit_column;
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
	struct heading *headings;
	struct csv_column *columns;
	struct csv_cells cells;
	char row[LINES_MAX_BYTES + 1], cut[LINES_MAX_BYTES + 1];
};

/* Say why heading_take_unit() gave @err. */
int csv_refuse_unit(const struct csv_reader *csv, int column, const char *unit, int err,
		    struct message *msg);

#endif
