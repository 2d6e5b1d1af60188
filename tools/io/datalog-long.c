// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-long.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/number.h"

/* What the rows so far have said under one number and name. With no name, under the number. */
struct described_test {
	long long number;
	const char *name;
	struct datalog_test *latest;
	bool is_mixed; /* they gave several units, or several names */
};

static int compare(const void *x, const void *y)
{
	const struct described_test *a = x, *b = y;

	if (a->number != b->number)
		return a->number < b->number ? -1 : 1;
	return strcmp(a->name, b->name);
}

static struct described_test *find(struct long_tests *tests, long long number, const char *name)
{
	struct described_test key = { number, name };
	struct described_test **found = tfind(&key, &tests->described, compare);

	return found ? *found : NULL;
}

/* @name is the test's own, or empty. */
static struct described_test *keep(struct long_tests *tests, const char *name,
				   struct datalog_test *test)
{
	struct described_test *kept = find(tests, test->number, name);

	if (!kept) {
		kept = xcalloc(1, sizeof(*kept));
		*kept = (struct described_test){ test->number, name, test };
		tsearch(kept, &tests->described, compare);
	}
	return kept;
}

static void describe(struct long_tests *tests, struct datalog_test *test)
{
	struct described_test *kept = keep(tests, test->name, test);

	kept->is_mixed |= *kept->latest->unit &&
			  kept->latest->meaning.heading.times * test->meaning.heading.over !=
				  kept->latest->meaning.heading.over * test->meaning.heading.times;
	kept->latest = test;
	if (test->number == NO_TEST_NUMBER || !*test->name)
		return;
	kept = keep(tests, "", test);
	kept->is_mixed |= *kept->latest->name && strcmp(kept->latest->name, test->name) != 0 &&
			  (kept->latest->role != TEST_OTHER || test->role != TEST_OTHER);
	kept->latest = test;
}

/* In the row's own column, or else over the column of results. */
static const char *unit_of(const struct datalog_columns *columns, const struct csv_reader *csv)
{
	const char *unit = csv_text(csv, columns->of[ROLE_UNIT]);

	if (number_is_missing(unit))
		unit = csv_unit_in_row(csv, columns->of[ROLE_VALUE]);
	return *unit ? unit : columns->value_unit;
}

static int add(struct long_tests *tests, struct datalog *log, const struct csv_reader *csv,
	       const struct described_test *row, const char *unit, struct datalog_test **test,
	       struct message *msg)
{
	struct test_meaning meaning;
	int err;

	if (!*unit) {
		test_map_find(&log->map, row->number, row->name, &meaning);
		unit = csv_title_unit(csv, &meaning.heading);
		if (*unit)
			log->counts.csv.title_unit = unit;
	}
	err = datalog_find_test(log, row->number, row->name, unit, NULL, test, msg);
	if (!err)
		describe(tests, *test);
	return err;
}

int long_tests_find(struct long_tests *tests, const struct datalog_columns *columns,
		    const struct csv_reader *csv, struct datalog_test **test, struct message *msg)
{
	const int *of = columns->of;
	const char *unit = unit_of(columns, csv);
	const char *digits =
		csv_text(csv, of[of[ROLE_TEST_NUMBER] >= 0 ? ROLE_TEST_NUMBER : ROLE_TEST_NAME]);
	bool has_number = *digits && !digits[strspn(digits, "0123456789")];
	struct described_test row = { has_number ? strtoll(digits, NULL, 10) : NO_TEST_NUMBER,
				      of[ROLE_TEST_NAME] < 0 && !has_number ?
					      digits :
					      csv_text(csv, of[ROLE_TEST_NAME]) };
	const struct described_test *known = find(tests, row.number, row.name);

	if (known && !*row.name && *known->latest->name) {
		if (known->is_mixed)
			return message_fail(
				msg, -EINVAL,
				"a result of test %lld has no name, and several tests have that number",
				row.number);
		row.name = known->latest->name;
		known = find(tests, row.number, row.name);
	}
	if (!known || (*unit && strcmp(unit, known->latest->unit) != 0))
		return add(tests, columns->log, csv, &row, unit, test, msg);
	*test = known->latest;
	if (!*unit && known->is_mixed && csv_peek_number(csv, of[ROLE_VALUE]) > 0)
		return message_fail(msg, -EINVAL,
				    "test '%.80s' has no unit here, and several in the rows above",
				    row.name);
	return 0;
}

void long_tests_free(struct long_tests *tests)
{
	tdestroy(tests->described, free);
}
