/* SPDX-License-Identifier: GPL-2.0-only */
/* Open a CSV datalog, and learn from its titles and its header how to read its rows. */
#ifndef VFCAL_IO_DATALOG_HEAD_H
#define VFCAL_IO_DATALOG_HEAD_H

#include "io/datalog-long.h"
#include "io/datalog-titles.h"
#include "io/tester-file.h"
#include "io/time-column.h"

struct test_column {
	int column;
	struct datalog_test *test;
};

struct csv_datalog {
	struct datalog *log;
	struct tester_file *file;
	struct csv_dialect dialect;
	struct csv_reader *csv;
	struct datalog_columns columns;
	struct test_column *tests;
	size_t n_tests;
	int fmax, vmin, extra[READER_MAX_EXTRA]; /* @vmin only in a tidy table */
	bool is_tidy, is_judged, has_time, has_readings;
	struct time_column time;
	struct datalog_titles titles;
	struct long_tests long_tests;
	bool had_lot, had_wafer; /* in their columns */
	struct touchdown touchdown;
};

/* Call datalog_head_close() even if this fails. */
int datalog_head_open(struct csv_datalog *job, struct datalog *log, struct tester_file *file,
		      struct message *msg);
void datalog_head_close(struct csv_datalog *job);

#endif
