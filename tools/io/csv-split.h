/* SPDX-License-Identifier: GPL-2.0-only */
/* Split one row of delimited text into cells. */
#ifndef VFCAL_IO_CSV_SPLIT_H
#define VFCAL_IO_CSV_SPLIT_H

#include <stddef.h>

#define CSV_MAX_CELLS 16384
/* In the order in which they are tried. */
#define CSV_DELIMITERS ",;\t|"

struct csv_cells {
	size_t n;
	char *text[CSV_MAX_CELLS];
};

/*
 * Cut @row in place, unquoting and trimming each cell. Returns -EAGAIN if a quote is still open
 * at the end, -EINVAL if text follows a closing quote, and -E2BIG past CSV_MAX_CELLS.
 */
int csv_split(struct csv_cells *cells, char *row, char delimiter);

/* How many there are, less the empty ones at the end. */
static inline size_t csv_used_cells(const struct csv_cells *cells)
{
	size_t n = cells->n;

	while (n && !*cells->text[n - 1])
		n--;
	return n;
}

#endif
