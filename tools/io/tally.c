// SPDX-License-Identifier: GPL-2.0-only
#include "io/tally.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/util.h"

#define MAX_NAMED 3

static const char *plural(size_t n)
{
	return n == 1 ? "" : "s";
}

static void __attribute__((format(printf, 3, 4)))
add(struct message *line, const char *gap, const char *format, ...)
{
	struct message part;
	va_list args;

	va_start(args, format);
	vsnprintf(part.text, sizeof(part.text), format, args);
	va_end(args);
	message_set(line, "%s%s%s", line->text, *line->text ? gap : "", part.text);
}

static const char *name_of(const struct datalog_test *test)
{
	return test->summary_name ?: test->name;
}

/* Which of our columns an ignored one resembles. Readings come first, as they matter most. */
static const struct resemblance {
	const char *stem, *ours;
	bool is_prefix;
} resemblances[] = {
	{ "fmax", "fmax" },	   { "maxfreq", "fmax" },	 { "freqmax", "fmax" },
	{ "fmx", "fmax" },	   { "ropath", "a ring" },	 { "rotv", "a ring" },
	{ "ringosc", "a ring" },   { "rosc", "a ring", true },	 { "ring", "a ring", true },
	{ "ro0", "a ring", true }, { "ro1", "a ring", true },	 { "vmin", "vmin" },
	{ "delay", "delay" },	   { "freq", "fmax or a ring" }, { "mhz", "fmax or a ring" },
	{ "speed", "fmax" },	   { "volt", "voltage" },	 { "vdd", "voltage", true },
	{ "vcore", "voltage" },	   { "temp", "temperature" },
};

static size_t resemblance_of(const struct datalog_test *test)
{
	char plain[HEADING_MAX_PLAIN];
	size_t i;

	heading_normalise(plain, name_of(test));
	for (i = 0; !test->meaning.is_mapped && i < ARRAY_SIZE(resemblances); i++) {
		const char *at = strstr(plain, resemblances[i].stem);

		if (at && (at == plain || !resemblances[i].is_prefix))
			return i;
	}
	return ARRAY_SIZE(resemblances);
}

static bool is_ignored(const struct datalog *log, const struct datalog_test *test)
{
	if (test->role == TEST_OTHER)
		return !test->tag || !datalog_wants_others(log);
	return test->lacks;
}

static void add_ignored(const struct datalog *log, struct message *line)
{
	const struct datalog_test *nearest = NULL, *lacking = NULL;
	size_t n = 0, best = ARRAY_SIZE(resemblances);

	for (size_t i = 0; i < log->n_tests; i++) {
		const struct datalog_test *test = log->tests[i];

		if (!is_ignored(log, test))
			continue;
		n++;
		if (test->lacks) {
			lacking = lacking ?: test;
		} else if (resemblance_of(test) < best) {
			best = resemblance_of(test);
			nearest = test;
		}
	}
	if (!n)
		return;
	if (log->is_tidy)
		add(line, "; ", "%zu column%s ignored", n, plural(n));
	else
		add(line, "; ", "%zu of %zu test%s ignored", n, log->n_tests, plural(log->n_tests));
	for (size_t i = 0, n_named = 0; n <= MAX_NAMED && i < log->n_tests; i++)
		if (is_ignored(log, log->tests[i]))
			add(line, n_named++ ? ", " : ": ", "'%.32s'", name_of(log->tests[i]));
	if (lacking)
		add(line, " ", "('%.40s' has no %s)", name_of(lacking), lacking->lacks);
	if (nearest)
		add(line, " ", "(is '%.40s' %s? If so, name it with --map)", name_of(nearest),
		    resemblances[best].ours);
}

static void add_chips(const struct datalog *log, struct message *line)
{
	static const char *const rules[] = { [RETEST_LAST] = "last",
					     [RETEST_FIRST] = "first",
					     [RETEST_WORST] = "worst",
					     [RETEST_REFUSE] = "only" };
	const struct datalog_counts *counts = &log->counts;

	if (counts->cut_file && log->options.n_more)
		add(line, "; ", "%.80s ends early, and its whole parts are kept", counts->cut_file);
	else if (counts->cut_file)
		add(line, "; ", "the file ends early, and its whole parts are kept");
	if (counts->n_unfinished)
		add(line, "; ", "%zu unfinished part%s dropped", counts->n_unfinished,
		    plural(counts->n_unfinished));
	if (counts->n_part_records)
		add(line, "; ", "%zu part record%s of %zu chip%s, with %zu test%s",
		    counts->n_part_records, plural(counts->n_part_records),
		    part_store_info(log->parts)->n_chips,
		    plural(part_store_info(log->parts)->n_chips), log->n_tests,
		    plural(log->n_tests));
	if (counts->n_retested)
		add(line, "; ", "%zu chip%s retested (the %s result stands)", counts->n_retested,
		    plural(counts->n_retested), rules[log->options.retest]);
	if (counts->n_repeated)
		add(line, "; ",
		    "%zu chip%s with two results for one point in one test (the worse stands)",
		    counts->n_repeated, plural(counts->n_repeated));
	if (counts->n_failed)
		add(line, "; ", "%zu chip%s failed on the tester%s", counts->n_failed,
		    plural(counts->n_failed),
		    counts->passed_bin_1 ? " (only bin 1 passes; see --pass-bins)" : "");
	if (counts->n_empty)
		add(line, "; ", "%zu chip%s with no results", counts->n_empty,
		    plural(counts->n_empty));
}

static void add_skipped(const struct datalog_counts *counts, struct message *line)
{
	if (counts->n_missing)
		add(line, "; ", "%zu \"no reading\" value%s taken as missing", counts->n_missing,
		    plural(counts->n_missing));
	if (counts->n_unplaced_rows)
		add(line, "; ", "%zu row%s with no reading of voltage or temperature skipped",
		    counts->n_unplaced_rows, plural(counts->n_unplaced_rows));
	if (counts->csv.n_limit_rows)
		add(line, "; ", "%zu limit row%s skipped, from '%s' on", counts->csv.n_limit_rows,
		    plural(counts->csv.n_limit_rows), counts->csv.limit_row);
	if (counts->n_nameless)
		add(line, "; ", "%zu column%s with no heading ignored", counts->n_nameless,
		    plural(counts->n_nameless));
	if (counts->csv.n_titles)
		add(line, "; ", "%zu title%s below the header", counts->csv.n_titles,
		    plural(counts->csv.n_titles));
	if (counts->n_unclear_verdicts)
		add(line, "; ",
		    "%zu verdict%s such as '%s' not understood, and not taken as failed",
		    counts->n_unclear_verdicts, plural(counts->n_unclear_verdicts),
		    counts->unclear_verdict);
	if (counts->n_functional)
		add(line, "; ", "%zu functional result%s skipped", counts->n_functional,
		    plural(counts->n_functional));
	if (counts->n_unknown_records)
		add(line, "; ", "%zu unknown record%s skipped", counts->n_unknown_records,
		    plural(counts->n_unknown_records));
}

static void add_from_header(struct message *line, const char *name, double value, const char *unit)
{
	if (isinf(value))
		add(line, "; ", "several %ss from the headers", name);
	else if (!isnan(value))
		add(line, "; ", "%s from the file's header (%g %s)", name, value, unit);
}

static void add_assumed(const struct datalog *log, struct message *line)
{
	const struct test_conditions *header = &log->counts.from_header;
	const struct datalog_test *unitless = NULL;
	bool by_voltage = false, by_temperature = false;
	size_t n_unitless = 0;

	for (size_t i = 0; i < log->n_tests; i++) {
		const struct datalog_test *test = log->tests[i];

		if (!test->is_used || test->role == TEST_CONDITION)
			continue;
		by_voltage |= isnan(test->meaning.at.voltage_v) && !log->options.has_voltage;
		by_temperature |= isnan(test->meaning.at.temperature_c) &&
				  !log->options.has_temperature;
		if (test->meaning.heading.unit_source == UNIT_ASSUMED && !n_unitless++)
			unitless = test;
	}
	if (by_voltage)
		add_from_header(line, "voltage", header->voltage_v, "V");
	if (by_temperature)
		add_from_header(line, "temperature", header->temperature_c, "C");
	if (log->counts.csv.title_unit)
		add(line, "; ", "the unit %s from a title", log->counts.csv.title_unit);
	if (unitless)
		add(line, "; ", "%zu test%s with no unit, such as '%.32s', read as %s", n_unitless,
		    plural(n_unitless), unitless->name, unitless->meaning.heading.name);
}

void tally_describe(const struct datalog *log, struct message *line)
{
	*line->text = '\0';
	add_chips(log, line);
	add_ignored(log, line);
	add_skipped(&log->counts, line);
	add_assumed(log, line);
}
