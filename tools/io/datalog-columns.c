// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-columns.h"

#include <limits.h>
#include <string.h>
#include <sys/param.h>

#include "base/util.h"

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Our own name for a column, or its letters and digits. Of two columns, the earlier word wins. */
static const char *const *const spellings[N_ROLES] = {
	[ROLE_CHIP] = WORDS("chip"),
	[ROLE_PART_ID] = WORDS("partid", "ecid", "serial", "serialno", "serialnumber", "sn",
			       "dutid", "dieid", "deviceid", "unitid", "dut", "die", "part", "pid",
			       "device", "serialnum", "dutno", "dieno", "deviceno", "unitno",
			       "chipno", "sampleid"),
	[ROLE_LOT] = WORDS("lot", "lotid", "lotno", "lotnumber", "lotnum", "lotname"),
	[ROLE_WAFER] = WORDS("wafer", "waferid", "waferno", "wafernum", "wafernumber", "wafername",
			     "waferslot"),
	[ROLE_X] = WORDS("xcoord", "diex", "x", "xloc", "xpos", "diecol", "col"),
	[ROLE_Y] = WORDS("ycoord", "diey", "y", "yloc", "ypos", "dierow", "row"),
	[ROLE_VOLTAGE] = WORDS("voltage_v"),
	[ROLE_TEMPERATURE] = WORDS("temperature_c"),
	[ROLE_FREQUENCY] = WORDS("frequency_mhz"),
	[ROLE_AGE] = WORDS("age_years"),
	[ROLE_TUNED] = WORDS("tuned"),
	[ROLE_TEST_NAME] = WORDS("testname", "testtxt", "testnam", "tname", "parameter",
				 "parametername", "param", "test", "testitem"),
	[ROLE_TEST_NUMBER] = WORDS("testnum", "testnumber", "testno", "testid", "tnum"),
	[ROLE_VALUE] = WORDS("value", "measuredvalue", "measured", "measurement", "meas", "reading",
			     "result", "testresult"),
	[ROLE_CONDITIONS] = WORDS("conditions", "condition", "testconditions", "testcondition"),
	[ROLE_UNIT] = WORDS("unit", "units", "uom"),
	[ROLE_PASS_FAIL] = WORDS("pass", "passfail", "pf", "passed", "passfg", "passflag",
				 "ispass"),
	[ROLE_STATUS] = WORDS("partresult", "verdict", "status", "result", "testresult",
			      "overallresult", "finalresult", "overall", "partstatus", "teststatus",
			      "outcome", "disposition"),
	[ROLE_FAIL_FLAG] = WORDS("fail", "failed", "failflag", "isfail"),
	[ROLE_TEST_FLAGS] = WORDS("testflg", "testflag", "testflags"),
	[ROLE_PARM_FLAGS] = WORDS("parmflg", "parmflag", "parmflags"),
	[ROLE_PART_FLAGS] = WORDS("partflg", "partflag", "partflags"),
	[ROLE_BIN] = WORDS("hardbin", "hbin", "hwbin", "hardbinno", "hardbinnum", "hbinno",
			   "hbinnum", "bin", "binno", "binnum", "binnumber", "softbin", "sbin",
			   "swbin", "softbinno", "softbinnum", "sbinno", "sbinnum"),
};

/* What follows the word for a result in "Value (GHz)" or "result_mhz", or NULL. */
static const char *unit_after(const char *plain, const char *word)
{
	size_t n = strlen(word);

	return !strncmp(plain, word, n) && heading_is_unit(plain + n) &&
			       (plain[n + 1] || plain[n] == 'v') ?
		       plain + n :
		       NULL;
}

static int rank(const struct heading *heading, enum column_role role)
{
	int place = heading_find_word(heading->name, spellings[role]);

	for (int i = 0; place < 0 && role == ROLE_VALUE && spellings[role][i]; i++)
		if (unit_after(heading->plain, spellings[role][i]))
			place = i;
	return place >= 0 ? place : heading_find_word(heading->plain, spellings[role]);
}

bool datalog_columns_is(const char *heading, enum column_role role)
{
	struct heading parsed;

	heading_parse(&parsed, heading);
	return rank(&parsed, role) >= 0;
}

static int find_role(const struct datalog_columns *columns, size_t n, enum column_role role)
{
	int best = -1, best_rank = INT_MAX;

	for (int i = 0; i < (int)n; i++) {
		int place = rank(&columns->meanings[i].heading, role);

		if (role == ROLE_STATUS && columns->is_long && i == columns->of[ROLE_VALUE])
			continue;
		if (place >= 0 && place < best_rank) {
			best = i;
			best_rank = place;
		}
	}
	return best;
}

static void find_roles(struct datalog_columns *columns, size_t n)
{
	int *of = columns->of;

	for (enum column_role role = 0; role <= ROLE_UNIT; role++)
		of[role] = find_role(columns, n, role);
	columns->is_long = of[ROLE_VALUE] >= 0 &&
			   (of[ROLE_TEST_NAME] >= 0 || of[ROLE_TEST_NUMBER] >= 0);
	/* Beside columns of readings, these are only remarks. */
	for (size_t i = 0; i < n; i++)
		columns->is_long &= !heading_is_reading(&columns->meanings[i].heading) ||
				    !strcmp(columns->meanings[i].heading.plain, "step");
	for (enum column_role role = ROLE_TEST_NAME; !columns->is_long && role <= ROLE_UNIT; role++)
		of[role] = -1;
	for (enum column_role role = ROLE_PASS_FAIL; role < N_ROLES; role++)
		of[role] = find_role(columns, n, role);
	if (columns->is_long) {
		const struct heading *value = &columns->meanings[of[ROLE_VALUE]].heading;
		const char *word = spellings[ROLE_VALUE][rank(value, ROLE_VALUE)];

		columns->value_unit = unit_after(value->plain, word) ?: "";
	}
}

/* A name in --id is a heading, or another word for what a column holds, or "file". */
static int find_id(const struct datalog_columns *columns, char *const *texts, size_t n,
		   const char *name)
{
	for (size_t i = 0; i < n; i++)
		if (test_name_is(texts[i], name))
			return (int)i;
	for (enum column_role role = ROLE_CHIP; role <= ROLE_Y; role++)
		if (datalog_columns_is(name, role))
			return columns->of[role];
	return test_name_is("file", name) ? COLUMN_FILE : -1;
}

static void want(struct csv_score *score, bool found, const char *name, bool is_mapped)
{
	score->n_found += found;
	if (found || score->missing)
		return;
	score->missing = name;
	score->is_mapped = is_mapped;
}

static void want_identity(struct datalog_columns *columns, char *const *texts, size_t n,
			  struct csv_score *score)
{
	const struct datalog *log = columns->log;
	const int *of = columns->of;

	for (size_t i = 0; i < log->n_id; i++) {
		columns->id[i] = find_id(columns, texts, n, log->id[i]);
		want(score, columns->id[i] != -1, log->id[i], true);
	}
	if (!log->n_id)
		want(score,
		     of[ROLE_CHIP] >= 0 || of[ROLE_PART_ID] >= 0 ||
			     (of[ROLE_X] >= 0 && of[ROLE_Y] >= 0),
		     "chip", false);
}

/* In a long datalog, or among several files, --map may name a test that is not in this header. */
static void want_mapped(const struct datalog_columns *columns, char *const *texts, size_t n,
			struct csv_score *score)
{
	const struct datalog *log = columns->log;

	for (size_t i = 0; !columns->is_long && !log->options.n_more && i < log->map.n; i++) {
		const struct test_rule *rule = &log->map.rules[i];
		bool found = false;

		for (size_t k = 0; rule->is_option && k < n; k++)
			found |= test_rule_matches(rule, NO_TEST_NUMBER, texts[k]);
		if (rule->is_option)
			want(score, found, rule->test, true);
	}
}

struct csv_score datalog_columns_find(struct datalog_columns *columns, struct heading *headings,
				      char *const *texts, size_t n)
{
	struct csv_score score = {};
	size_t n_quantities = 0, n_numbers = 0;

	columns->meanings = xreallocarray(columns->meanings, n, sizeof(*columns->meanings));
	for (size_t i = 0; i < n; i++) {
		test_map_find(&columns->log->map, NO_TEST_NUMBER, texts[i], &columns->meanings[i]);
		headings[i] = columns->meanings[i].heading;
		n_numbers += *texts[i] && !texts[i][strspn(texts[i], "0123456789.-")];
	}
	find_roles(columns, n);
	for (int i = 0; i < (int)n; i++) {
		if (heading_is_reading(&headings[i]) || heading_is_condition(&headings[i]))
			n_quantities++;
		/* Other tables' quantities, such as "rise", are here tests in any unit. */
		else if (headings[i].units && i != columns->of[ROLE_FREQUENCY] &&
			 i != columns->of[ROLE_AGE])
			heading_forget(&headings[i]);
	}
	want_mapped(columns, texts, n, &score);
	want_identity(columns, texts, n, &score);
	/* "Serial,17,Temp,25" is a title. */
	want(&score, columns->is_long || (n_quantities && !n_numbers) || (columns->is_lax && n > 1),
	     "voltage_v", false);
	score.n_found += n_quantities;
	score.is_wide = columns->of[ROLE_VOLTAGE] < 0;
	score.label_column =
		MAX(0, columns->of[columns->of[ROLE_CHIP] >= 0 ? ROLE_CHIP : ROLE_PART_ID]);
	return score;
}
