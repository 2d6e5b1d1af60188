/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * In STDF only the first record of a test need give its name, its unit and its pins. This keeps
 * them, and finds the datalog's test for each later result.
 */
#ifndef VFCAL_IO_STDF_TESTS_H
#define VFCAL_IO_STDF_TESTS_H

#include "io/datalog.h"
#include "io/stdf-record.h"

/* What a PTR or an MPR says of its test. Any of it but the number may be empty. */
struct stdf_test_fields {
	uint32_t number;
	struct stdf_text name, unit;
	/* Of an MPR. */
	size_t n_results, n_pins;
	struct stdf_record pins;
	bool has_input;
	float input_start, input_step;
	struct stdf_text input_unit;
};

struct stdf_tests;
struct stdf_test;

struct stdf_tests *stdf_tests_new(struct datalog *log);
void stdf_tests_free(struct stdf_tests *tests);

void stdf_tests_take_pmr(struct stdf_tests *tests, struct stdf_record *record);
void stdf_tests_take_tsr(struct stdf_tests *tests, struct stdf_record *record);

int stdf_tests_find(struct stdf_tests *tests, const struct stdf_test_fields *fields,
		    struct stdf_test **test, struct message *msg);
/* The datalog's test for result @i of the record. An MPR that steps a condition sets it in @at. */
int stdf_tests_result(struct stdf_tests *tests, struct stdf_test *test,
		      const struct stdf_test_fields *fields, size_t i, struct datalog_test **result,
		      struct test_conditions *at, struct message *msg);

#endif
