/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A datalog is what the readers of every format fill in: the tests that the files have, what each
 * of them measures, and the parts' touchdowns.
 */
#ifndef VFCAL_IO_DATALOG_H
#define VFCAL_IO_DATALOG_H

#include "io/csv-reader.h"
#include "io/part-store.h"
#include "io/reader-options.h"
#include "io/test-map.h"

#define DATALOG_MAX_TESTS 200000
#define DATALOG_MAX_ID 8

enum test_role { TEST_OTHER, TEST_READING, TEST_VMIN, TEST_CONDITION };

struct datalog_test {
	long long number;
	char *name, *unit;
	char *summary_name; /* from an STDF file's TSR, if the results have none */
	struct test_meaning meaning;
	bool has_conditions; /* in its meaning */
	enum test_role role;
	size_t index;
	unsigned int tag; /* of its cells; 0 until it has a column */
	size_t n_results, n_missing;
	double low, high;
	bool is_used, has_failed;
	const char *lacks; /* the condition for want of which a result was left out */
};

enum column_kind { COLUMN_OF_READING, COLUMN_OF_EXTRA, COLUMN_OF_OTHER };

/* Column i has the tag CELL_FMAX + i. */
struct datalog_column {
	char *name;
	enum column_kind kind;
	bool is_present;
};

/* What the user is told of; see io/tally.h. */
struct datalog_counts {
	size_t n_part_records, n_unfinished, n_unknown_records, n_functional;
	size_t n_missing, n_unplaced_rows;
	size_t n_nameless; /* columns */
	size_t n_retested, n_repeated, n_failed, n_empty; /* chips */
	const char *cut_file; /* the first that ends early */
	bool passed_bin_1; /* for want of a verdict */
	size_t n_unclear_verdicts;
	char unclear_verdict[24]; /* the first */
	struct csv_notes csv;
	struct test_conditions from_header;
};

struct datalog {
	struct chip_reader_options options;
	struct test_map map;
	size_t n_id;
	char *id_text, *id[DATALOG_MAX_ID];

	size_t n_tests, n_columns;
	struct datalog_test **tests;
	void *tests_by_name;
	struct datalog_column *columns;
	struct layout layout;
	struct part_store *parts;
	char *key; /* of the latest label */
	size_t key_room;

	bool has_readings, has_verdicts, has_searches, has_shmoo, has_tuned;
	bool is_tidy; /* every file so far has a row for each point */
	bool has_dates, has_elapsed, has_start_times, has_untimed;
	double time_unit_s;
	struct datalog_counts counts;
};

/* Call datalog_free() even if this fails. */
int datalog_init(struct datalog *log, const struct chip_reader_options *options,
		 struct message *msg);
void datalog_free(struct datalog *log);

/*
 * Find or add a test. A new one takes @meaning, or if that is NULL, the meaning of its name in
 * @unit. The message names the test, but not the file.
 */
int datalog_find_test(struct datalog *log, long long number, const char *name, const char *unit,
		      const struct test_meaning *meaning, struct datalog_test **test,
		      struct message *msg);
/* Is each of these conditions either unknown, or clear and possible? */
bool datalog_are_possible(const struct test_conditions *at);
/* The tag of the extra column with this place in the options. */
unsigned int datalog_extra_tag(struct datalog *log, size_t extra);

/* The conditions of a test that states none: the options', or else those of the file's @header. */
struct test_conditions datalog_context(struct datalog *log, const struct test_conditions *header);

/* For the tally: a header gave these conditions, unless they are NAN. */
void datalog_note_header(struct datalog *log, double voltage_v, double temperature_c);

/* Are the results of tests that are none of ours wanted, as things stand? */
bool datalog_wants_others(const struct datalog *log);

struct test_result {
	double value; /* in our unit, if the test is one of ours; NAN for none */
	char bound; /* '<' or '>' if the search ended at @value; else 0 */
	bool is_no_reading; /* the tester said so */
};

void datalog_put(struct datalog *log, struct touchdown *touchdown, struct datalog_test *test,
		 const struct test_conditions *context, const struct test_result *result);

/* Does a part in this bin pass? Unless the user has said, only bin 1 does. */
bool datalog_bin_passes(struct datalog *log, long bin);

/* The @n texts that are not empty, joined. It holds until the next call. */
const char *datalog_key(struct datalog *log, const char *const *texts, size_t n);

/* A wafer's number or a coordinate may be saved as 7, 07 or 7.0. Any other text stays as it is. */
#define PLAIN_INTEGER_BYTES 12
const char *datalog_plain_integer(const char *text, char plain[PLAIN_INTEGER_BYTES]);

#endif
