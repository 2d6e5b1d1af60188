// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-verdict.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "io/number.h"
#include "io/stdf-flags.h"

static enum tester_verdict of_word(const char *text, bool is_sure)
{
	/* The first three of each are sure only under a heading such as pass_fail. */
	static const char *const passes[] = { "1",	"true", "yes",	"p", "pass",
					      "passed", "ok",	"good", NULL };
	static const char *const fails[] = { "0",	"false", "no",	"f",	  "fail",
					     "failed",	"ng",	 "bad", "reject", "abort",
					     "aborted", "alarm", NULL };
	size_t first = is_sure ? 0 : 3;
	char plain[HEADING_MAX_PLAIN];

	heading_normalise(plain, text);
	if (*text != '-' && heading_find_word(plain, passes + first) >= 0)
		return TESTER_PASSED;
	return heading_find_word(plain, fails + first) >= 0 ? TESTER_FAILED : TESTER_SILENT;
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
	long test, part;
	int err = read_flags(csv, of[ROLE_TEST_FLAGS], &test, msg) ?:
			  read_flags(csv, of[ROLE_PART_FLAGS], &part, msg);

	if (err)
		return err;
	verdict->is_invalid = test >= 0 && (test & STDF_TEST_USELESS);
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
	add(&said, of_word(csv_text(csv, of[ROLE_STATUS]), false));
	*verdict = (struct row_verdict){};
	add(is_shmoo ? &verdict->of_shmoo : &verdict->of_test, said);
	err = take_flags(verdict, of, csv, msg);
	/* A passed test says nothing of the part's other tests, but a part's own verdict does. */
	if (!columns->is_long && !is_shmoo)
		add(&verdict->of_part, said);
	if (isdigit((unsigned char)*bin) && (!verdict->of_part || columns->log->options.pass_bins))
		verdict->of_part = datalog_bin_passes(columns->log, strtol(bin, NULL, 10)) ?
					   TESTER_PASSED :
					   TESTER_FAILED;
	if (!columns->is_long)
		add(&verdict->of_part, verdict->of_test);
	return err;
}
