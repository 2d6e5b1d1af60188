/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The chip reader hands out files of readings one chip at a time, whether they are tidy tables,
 * wide or long datalogs, or STDF. Opening it reads and checks everything, and keeps the results in
 * a spool. So a chip's results may stand anywhere, and little is held in memory.
 */
#ifndef VFCAL_IO_CHIP_READER_H
#define VFCAL_IO_CHIP_READER_H

#include "base/readings.h"
#include "io/datalog.h"

struct chip_reader_info {
	const char *file;
	struct layout layout;
	bool has_column[MAX_VALUES], has_extra[READER_MAX_EXTRA];
	struct value_name unknown_ring; /* a ring of the file that the layout lacks, or empty */
	size_t n_chips;
	double time_unit_s; /* 0 if the times are dates */
	size_t n_others; /* the other tests that are kept, and their names */
	const char **others;
};

struct chip_rows {
	const char *name;
	size_t n; /* 0 for a part with no results, unless this is a log */
	struct reading **rows; /* in the file's order; the caller may sort them */
	bool failed; /* on the tester */
	const struct part_label *label;
};

struct chip_reader;

/* The files must have the readings among the NULL-ended names in @required. */
int chip_reader_open(struct chip_reader **reader, const char *path, const char *const *required,
		     const struct chip_reader_options *options, struct message *msg);
void chip_reader_close(struct chip_reader *reader);
const struct chip_reader_info *chip_reader_info(const struct chip_reader *reader);
const struct datalog *chip_reader_datalog(const struct chip_reader *reader);

/* 1 with the next chip, in order of appearance, until the next call; 0 at the end; or an error. */
int chip_reader_next(struct chip_reader *reader, struct chip_rows *chip, struct message *msg);
/* The file's next row, if its chip has been handed out; else NULL. Only tidy files mix chips. */
const struct reading *chip_reader_next_row(struct chip_reader *reader);

/* Add to an error what was ignored or skipped, since that may be its cause. */
void chip_reader_explain(const struct chip_reader *reader, struct message *msg);

/* Load a whole lot into memory, less its failed chips. @options may be NULL. */
int chip_reader_load(struct readings *readings, const char *path,
		     const struct chip_reader_options *options, struct message *msg);

#endif
