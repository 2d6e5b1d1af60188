/* SPDX-License-Identifier: GPL-2.0-only */
/* How to read files from a tester. Zero is the default of every option. */
#ifndef VFCAL_IO_READER_OPTIONS_H
#define VFCAL_IO_READER_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

#include "base/layout.h"
#include "io/timestamp.h"

#define READER_MAX_EXTRA 8

/* Which result stands, when a chip was tested again at the same point. */
enum retest_rule { RETEST_LAST, RETEST_FIRST, RETEST_WORST, RETEST_REFUSE };

/* What becomes of the tests that are none of our readings. */
enum other_tests { OTHERS_IGNORED, OTHERS_IF_ALONE, OTHERS_KEPT };

struct chip_reader_options {
	/* What the user says of the files. */
	const char *const *more; /* paths after the first */
	size_t n_more;
	const char *const *map; /* each is "OURS=YOURS" */
	size_t n_map;
	const char *tests_path; /* see io/test-map.h */
	const char *id; /* the columns of a chip's identity, with commas between them */
	const char *pass_bins; /* numbers, likewise */
	bool has_voltage, has_temperature;
	double voltage_v, temperature_c; /* of the tests that state none */
	enum retest_rule retest;
	bool keep_failed;
	enum date_order date_order;

	/* What the caller needs. */
	const struct layout *layout; /* the values to take; NULL for the files' own */
	size_t n_results; /* numbers after each row's values, for the caller */
	const char *const *extra; /* NULL-ended names of more columns; they are the first results */
	enum other_tests others; /* those that are kept come after the results */
	/* In a log every row has a time, and may lack voltage and temperature. None is a retest. */
	bool is_log;
	bool any_vmin; /* a Vmin search needs no frequency */
	bool as_found; /* any row may lack conditions, and a file that looks like a log is one */
	void (*warn)(const char *line); /* is told what was ignored, skipped or merged */
};

#endif
