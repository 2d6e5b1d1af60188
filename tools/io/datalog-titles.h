/* SPDX-License-Identifier: GPL-2.0-only */
/* Learn the lot, the wafer and the conditions from a CSV datalog's titles and comments. */
#ifndef VFCAL_IO_DATALOG_TITLES_H
#define VFCAL_IO_DATALOG_TITLES_H

#include "io/datalog-columns.h"

#define MAX_TITLE_NAME 64

struct datalog_titles {
	struct test_conditions at;
	char lot[MAX_TITLE_NAME], wafer[MAX_TITLE_NAME];
};

/* The lines above the header must agree with each other. A later one holds from there on. */
void titles_take_line(struct datalog_titles *titles, const char *line, bool is_above_header);
/* For struct csv_dialect. */
int titles_take_row(struct datalog_titles *titles, const struct datalog_columns *columns,
		    const struct csv_cells *cells, bool in_rows);

#endif
