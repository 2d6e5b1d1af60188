/* SPDX-License-Identifier: GPL-2.0-only */
/* Tell what each column of a CSV datalog is for, from its heading. */
#ifndef VFCAL_IO_DATALOG_COLUMNS_H
#define VFCAL_IO_DATALOG_COLUMNS_H

#include "io/datalog.h"

enum column_role {
	ROLE_CHIP,
	ROLE_PART_ID,
	ROLE_LOT,
	ROLE_WAFER,
	ROLE_X,
	ROLE_Y,
	ROLE_VOLTAGE,
	ROLE_TEMPERATURE,
	ROLE_FREQUENCY,
	ROLE_AGE,
	ROLE_TUNED,
	/* Of a long datalog, which has a row for each test. */
	ROLE_TEST_NAME,
	ROLE_TEST_NUMBER,
	ROLE_VALUE,
	ROLE_CONDITIONS,
	ROLE_UNIT,
	/* The tester's judgement. */
	ROLE_PASS_FAIL,
	ROLE_STATUS, /* it may hold anything, so only the words for pass and fail count */
	ROLE_FAIL_FLAG,
	ROLE_TEST_FLAGS,
	ROLE_PARM_FLAGS,
	ROLE_PART_FLAGS,
	ROLE_BIN,
	N_ROLES,
};

/* In @id, the name of the file. */
#define COLUMN_FILE (-2)

struct datalog_columns {
	struct datalog *log;
	bool is_lax; /* a header need have none of our quantities */
	int of[N_ROLES]; /* -1 for what the file lacks */
	int id[DATALOG_MAX_ID]; /* those that the user named */
	bool is_long;
	const char *value_unit; /* in the heading of a long one's results, or "" */
	struct test_meaning *meanings; /* of each column */
};

/* For struct csv_dialect. The caller frees @columns->meanings. */
struct csv_score datalog_columns_find(struct datalog_columns *columns, struct heading *headings,
				      char *const *texts, size_t n);

/* Could a column with this heading have @role? */
bool datalog_columns_is(const char *heading, enum column_role role);

#endif
