// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-verdict.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "io/number.h"
#include "io/stdf-flags.h"

static enum tester_verdict of_word(const char *text, bool is_sure)
{
	/* The first three of each are sure only under a heading such as pass_fail. */
	static const char *const passes[] = { "1",	"true", "yes",	"p",  "pass",
					      "passed", "ok",	"good", "go", NULL };
	static const char *const fails[] = { "0",	"false", "no",	  "f",	     "fail",
					     "failed",	"ng",	 "bad",	  "reject",  "abort",
					     "aborted", "alarm", "error", "timeout", "scrap",
					     "nok",	"nogo",	 NULL };
	size_t first = is_sure ? 0 : 3;
	char plain[HEADING_MAX_PLAIN];

	heading_normalise(plain, text);
	if (*text != '-' && heading_find_word(plain, passes + first) >= 0)
		return TESTER_PASSED;
	/* A failure often gives its cause, as in "Fail (IDDQ)" or "LEAK_FAIL". */
	if (heading_find_word(plain, fails + first) >= 0 || strstr(plain, "fail") ||
	    strstr(plain, "reject"))
		return TESTER_FAILED;
	return TESTER_SILENT;
}

/* For a column that may hold anything. The user hears of what was not understood. */
static enum tester_verdict of_free_word(struct datalog *log, const char *text)
{
	enum tester_verdict said = of_word(text, false);
	struct datalog_counts *counts = &log->counts;

	if (!said && !number_is_missing(text) && !counts->n_unclear_verdicts++)
		snprintf(counts->unclear_verdict, sizeof(counts->unclear_verdict), "%s", text);
	return said;
}

/* Such as 5, -1, "Bin 5" or "FAIL". */
static enum tester_verdict of_bin(struct datalog *log, const char *text)
{
	const char *number = strncasecmp(text, "bin", 3) ? text :
							   text + 3 + strspn(text + 3, " _#");

	if (!isdigit((unsigned char)number[*number == '-']))
		return of_free_word(log, text);
	return datalog_bin_passes(log, strtol(number, NULL, 10)) ? TESTER_PASSED : TESTER_FAILED;
}

/* Under a heading such as "Fail", anything but a no is a failure, such as the name of a test. */
static enum tester_verdict of_fail_flag(const char *text)
{
	static const char *const noes[] = {
		"0", "00", "false", "no", "n", "pass", "p", "ok", NULL
	};
	char plain[HEADING_MAX_PLAIN];

	if (number_is_missing(text))
		return TESTER_SILENT;
	heading_normalise(plain, text);
	return heading_find_word(plain, noes) >= 0 ? TESTER_PASSED : TESTER_FAILED;
}

/* A byte of STDF's flags, in decimal, in hexadecimal or as its eight bits; -1 for an empty cell. */
static int read_flags(const struct csv_reader *csv, int column, long *flags, struct message *msg)
{
	const char *text = csv_text(csv, column);
	int base = strpbrk(text, "xX") ? 16 : strspn(text, "01") == 8 ? 2 : 10;
	char *end;

	*flags = -1;
	if (number_is_missing(text))
		return 0;
	*flags = strtol(text, &end, base);
	if (end[strspn(end, ".0")] || *flags < 0 || *flags > UINT8_MAX)
		return csv_fail(csv, column, msg, "'%.40s' is not a byte of STDF's flags", text);
	return 0;
}

static void add(enum tester_verdict *verdict, enum tester_verdict other)
{
	*verdict = MAX(*verdict, other);
}

static int take_flags(struct row_verdict *verdict, const int *of, const struct csv_reader *csv,
		      struct message *msg)
{
	long test, parm, part;
	int err = read_flags(csv, of[ROLE_TEST_FLAGS], &test, msg) ?:
			  read_flags(csv, of[ROLE_PART_FLAGS], &part, msg);

	err = err ?: read_flags(csv, of[ROLE_PARM_FLAGS], &parm, msg);
	if (err)
		return err;
	verdict->is_invalid = (test >= 0 && (test & STDF_TEST_USELESS)) ||
			      (parm >= 0 && (parm & STDF_PARM_USELESS));
	if (test >= 0 && !(test & STDF_TEST_NO_VERDICT))
		add(&verdict->of_test, test & STDF_TEST_FAILED ? TESTER_FAILED : TESTER_PASSED);
	if (part >= 0 && !(part & STDF_PART_NO_VERDICT))
		add(&verdict->of_part,
		    part & (STDF_PART_FAILED | STDF_PART_ABORTED) ? TESTER_FAILED : TESTER_PASSED);
	return 0;
}

int datalog_verdict_read(struct row_verdict *verdict, const struct datalog_columns *columns,
			 const struct csv_reader *csv, bool is_shmoo, struct message *msg)
{
	const int *of = columns->of;
	const char *word = csv_text(csv, of[ROLE_PASS_FAIL]), *bin = csv_text(csv, of[ROLE_BIN]);
	enum tester_verdict said = of_word(word, true);
	int err;

	if (!said && !number_is_missing(word))
		return csv_fail(csv, of[ROLE_PASS_FAIL], msg, "'%.40s' is neither pass nor fail",
				word);
	add(&said, of_free_word(columns->log, csv_text(csv, of[ROLE_STATUS])));
	add(&said, of_fail_flag(csv_text(csv, of[ROLE_FAIL_FLAG])));
	*verdict = (struct row_verdict){};
	add(is_shmoo ? &verdict->of_shmoo : &verdict->of_test, said);
	err = take_flags(verdict, of, csv, msg);
	/* A passed test says nothing of the part's other tests, but a part's own verdict does. */
	if (!columns->is_long && !is_shmoo)
		add(&verdict->of_part, said);
	if (*bin && (!verdict->of_part || columns->log->options.pass_bins))
		verdict->of_part = of_bin(columns->log, bin) ?: verdict->of_part;
	if (!columns->is_long)
		add(&verdict->of_part, verdict->of_test);
	return err;
}
