/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Find the test of each row of a long datalog. One that was dumped from STDF may give a test's name
 * and unit in its first row only, and any may state the unit in its header.
 */
#ifndef VFCAL_IO_DATALOG_LONG_H
#define VFCAL_IO_DATALOG_LONG_H

#include "io/datalog-columns.h"

/* It starts zeroed. */
struct long_tests {
	void *described;
};

/* For the current row of @csv. The message names the test, but not the file. */
int long_tests_find(struct long_tests *tests, const struct datalog_columns *columns,
		    const struct csv_reader *csv, struct datalog_test **test, struct message *msg);
void long_tests_free(struct long_tests *tests);

#endif
