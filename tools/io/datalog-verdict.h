/* SPDX-License-Identifier: GPL-2.0-only */
/* Read what the tester thought of a row of a CSV datalog. */
#ifndef VFCAL_IO_DATALOG_VERDICT_H
#define VFCAL_IO_DATALOG_VERDICT_H

#include "io/datalog-columns.h"

enum tester_verdict { TESTER_SILENT, TESTER_PASSED, TESTER_FAILED };

struct row_verdict {
	enum tester_verdict of_test, of_part; /* the same thing, unless the datalog is long */
	enum tester_verdict of_shmoo; /* at the row's frequency */
	bool is_invalid; /* its results are not to be used */
};

/* In a row that @is_shmoo, pass and fail speak of its frequency, and not of the part. */
int datalog_verdict_read(struct row_verdict *verdict, const struct datalog_columns *columns,
			 const struct csv_reader *csv, bool is_shmoo, struct message *msg);

#endif
