/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The chip reader hands out a file of readings one chip at a time. A first pass checks every cell
 * and counts each chip's rows. The second holds only the rows of unfinished chips, so the rows may
 * come in any order, and a file that is grouped by chip takes little memory.
 */
#ifndef VFCAL_IO_CHIP_READER_H
#define VFCAL_IO_CHIP_READER_H

#include "io/readings-file.h"
#include "io/timestamp.h"

struct chip_reader_options {
	struct csv_options csv;
	const struct layout *layout; /* the values to take; NULL for the file's own */
	size_t n_results; /* numbers after each row's values, for the caller */
	/* In a log every row has a time, and may lack voltage and temperature. */
	bool is_log;
	enum date_order date_order;
};

struct chip_reader_info {
	const char *file;
	struct layout layout;
	bool has_column[MAX_VALUES];
	struct value_name unknown_ring; /* a ring of the file that the layout lacks, or empty */
	size_t n_chips, n_rows;
	double time_unit_s; /* 0 if the times are dates */
};

struct chip_rows {
	const char *name;
	size_t n;
	struct reading **rows; /* in the file's order; the caller may sort them */
};

struct chip_reader;

int chip_reader_open(struct chip_reader **reader, const char *path, const char *const *required,
		     const struct chip_reader_options *options, struct message *msg);
void chip_reader_close(struct chip_reader *reader);
const struct chip_reader_info *chip_reader_info(const struct chip_reader *reader);

/* 1 with the next chip, in order of appearance, until the next call; 0 at the end; or an error. */
int chip_reader_next(struct chip_reader *reader, struct chip_rows *chip, struct message *msg);
/* The file's next row, if its chip has been handed out; else NULL. */
const struct reading *chip_reader_next_row(struct chip_reader *reader);

#endif
