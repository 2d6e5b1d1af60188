/* SPDX-License-Identifier: GPL-2.0-only */
/* One row of delimited text, cut into cells. */
#ifndef VFCAL_IO_CSV_SPLIT_H
#define VFCAL_IO_CSV_SPLIT_H

#include <stddef.h>

#define CELLS_MAX 1024

struct cells {
	size_t n;
	char *text[CELLS_MAX];
};

/*
 * Cut @row in place, unquoting and trimming each cell. Returns -EAGAIN if a quote is still open
 * at the end, -EINVAL if text follows a closing quote, and -E2BIG past CELLS_MAX.
 */
int cells_split(struct cells *cells, char *row, char delimiter);

#endif
