// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-csv.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/units.h"
#include "io/datalog-head.h"
#include "io/datalog-verdict.h"
#include "io/number.h"

static const char *text_of(const struct csv_datalog *job, enum column_role role)
{
	return csv_text(job->csv, job->columns.of[role]);
}

/* A spreadsheet saves a merged cell in its first row only. The other rows' parts would be mixed. */
static int check_filled(const struct csv_datalog *job, enum column_role role, bool *had_text,
			struct message *msg)
{
	bool has_text = *text_of(job, role);

	if (*had_text && !has_text)
		return csv_fail(
			job->csv, job->columns.of[role], msg,
			"empty, unlike the rows above; fill merged cells down, or give --id");
	*had_text = has_text;
	return 0;
}

/* A spreadsheet takes a long serial number for a number, and saves it as 1.23457E+14. */
static bool is_rounded_name(const char *id)
{
	return isdigit((unsigned char)*id) && (id[1] == '.' || id[1] == ',') && strstr(id, "E+");
}

/*
 * A part's number starts again on each wafer, and a retest may get a new one. So a die is known by
 * its place, unless the file has a column for the chip itself.
 */
static int read_label(struct csv_datalog *job, struct part_label *label, struct message *msg)
{
	const int *of = job->columns.of;
	int own = of[ROLE_CHIP] >= 0 ? of[ROLE_CHIP] : of[ROLE_PART_ID];
	char plain[3][PLAIN_INTEGER_BYTES];
	const char *id = csv_text(job->csv, own);
	const char *x = text_of(job, ROLE_X), *y = text_of(job, ROLE_Y);
	const char *lot = of[ROLE_LOT] >= 0 ? text_of(job, ROLE_LOT) : job->titles.lot;
	const char *wafer = of[ROLE_WAFER] >= 0 ? text_of(job, ROLE_WAFER) : job->titles.wafer;
	bool by_place = of[ROLE_CHIP] < 0 && (*wafer || !*id) && !number_is_missing(x) &&
			!number_is_missing(y) && strcmp(x, "-32768") != 0;
	const char *texts[DATALOG_MAX_ID] = { lot, datalog_plain_integer(wafer, plain[0]),
					      by_place ? datalog_plain_integer(x, plain[1]) : id,
					      by_place ? datalog_plain_integer(y, plain[2]) : "" };
	const char *key;
	size_t n_id = job->log->n_id;

	for (size_t i = 0; i < n_id; i++)
		texts[i] = job->columns.id[i] == COLUMN_FILE ?
				   basename(job->file->name) :
				   csv_text(job->csv, job->columns.id[i]);
	key = datalog_key(job->log, texts, n_id ?: 4);
	if (n_id ? !*key : !by_place && !*id)
		return csv_fail(job->csv, n_id ? -1 : own, msg, "every row needs its chip's name");
	if (!n_id && !by_place && is_rounded_name(id))
		return csv_fail(
			job->csv, own, msg,
			"a spreadsheet has rounded the name '%.40s'; save the column as text", id);
	*label = (struct part_label){ { key, n_id ? key : id, lot, wafer, x, y } };
	if (n_id || of[ROLE_CHIP] >= 0)
		return 0;
	return check_filled(job, ROLE_LOT, &job->had_lot, msg) ?:
		       check_filled(job, ROLE_WAFER, &job->had_wafer, msg);
}

/* A column overrules the options and the header. Returns 1 if the tester could not measure it. */
static int read_condition(struct csv_datalog *job, enum column_role role, bool is_needed,
			  double *condition, struct message *msg)
{
	int column = job->columns.of[role], got;
	double value;

	if (column < 0)
		return 0;
	got = csv_reading(job->csv, column, csv_heading(job->csv, column), &value, msg);
	if (got || !isnan(value))
		*condition = value;
	if (!got && is_needed && isnan(*condition))
		return csv_fail(job->csv, column, msg, "every row needs a value here");
	return got;
}

/* One cell may hold them all, as in "VDD=0.9V, T=25C". */
static int read_settings(const struct csv_datalog *job, struct test_conditions *at,
			 struct message *msg)
{
	const char *text = text_of(job, ROLE_CONDITIONS);
	struct test_conditions said;
	char rest[TEST_MAX_NAME];

	if (!*text)
		return 0;
	conditions_from_name(&said, rest, text);
	if (!datalog_are_possible(&said))
		return csv_fail(job->csv, job->columns.of[ROLE_CONDITIONS], msg,
				"the conditions in '%.40s' are unclear or impossible", text);
	at->voltage_v = isnan(said.voltage_v) ? at->voltage_v : said.voltage_v;
	at->temperature_c = isnan(said.temperature_c) ? at->temperature_c : said.temperature_c;
	return 0;
}

static int read_time(struct csv_datalog *job, double *time_s, struct message *msg)
{
	int age = job->columns.of[ROLE_AGE], err;

	if (job->has_time) {
		err = time_column_read(&job->time, job->csv, time_s, msg);
		if (!err && isnan(*time_s))
			return message_fail(msg, -EINVAL, "%s", job->time.ambiguity.text);
		return err;
	}
	if (age < 0)
		return 0;
	err = csv_number(job->csv, age, time_s, msg);
	*time_s *= SECONDS_PER_YEAR;
	job->log->has_elapsed = true;
	job->log->time_unit_s = SECONDS_PER_YEAR;
	return err;
}

static int read_conditions(struct csv_datalog *job, bool is_search, struct test_conditions *at,
			   struct message *msg)
{
	struct datalog *log = job->log;
	const int *of = job->columns.of;
	bool is_optional = log->options.is_log || log->options.as_found;
	/* A part that the tester gave up on has a verdict, and no point. */
	bool is_untested = job->is_judged && !*text_of(job, ROLE_VOLTAGE) &&
			   !*text_of(job, ROLE_TEMPERATURE);
	bool is_needed = job->is_tidy && !is_optional && !is_untested;
	int no_voltage, no_temperature;

	*at = datalog_context(log, &job->titles.at);
	if (of[ROLE_VOLTAGE] < 0 && isfinite(job->titles.at.voltage_v))
		datalog_note_header(log, job->titles.at.voltage_v, NAN);
	if (of[ROLE_TEMPERATURE] < 0 && isfinite(job->titles.at.temperature_c))
		datalog_note_header(log, NAN, job->titles.at.temperature_c);
	if (job->columns.is_long && read_settings(job, at, msg))
		return -EINVAL;
	no_voltage = read_condition(job, ROLE_VOLTAGE, is_needed && !is_search, &at->voltage_v,
				    msg);
	if (no_voltage < 0)
		return no_voltage;
	no_temperature = read_condition(job, ROLE_TEMPERATURE, is_needed, &at->temperature_c, msg);
	if (no_temperature < 0)
		return no_temperature;
	if (is_search)
		at->voltage_v = NAN;
	if (is_optional)
		log->counts.n_missing += no_voltage + no_temperature;
	else
		log->counts.n_unplaced_rows += no_voltage || no_temperature;
	return read_time(job, &at->time_s, msg);
}

/* A search that found no edge gives the end of its range, or only says that it failed. */
static inline int read_result(struct csv_datalog *job, int column, const struct heading *as,
			      const struct row_verdict *verdict, struct test_result *result,
			      struct message *msg)
{
	const char *text = csv_text(job->csv, column);
	int got;

	*result = (struct test_result){ NAN, .is_no_reading = verdict->is_invalid && *text };
	if (verdict->is_invalid || !*text)
		return 0;
	if (*text > '9' && !strcasecmp(text, "fail")) {
		*result = (struct test_result){ INFINITY, '<' };
		return 0;
	}
	got = csv_reading(job->csv, column, as, &result->value, msg);
	/* A part that has failed may read anything. */
	if (got > 0 || (got == -ERANGE &&
			(verdict->of_part == TESTER_FAILED || verdict->of_test == TESTER_FAILED))) {
		*result = (struct test_result){ NAN, .is_no_reading = true };
		return 0;
	}
	if (*text == '<' || *text == '>')
		result->bound = *text;
	if (!got && result->bound && isnan(result->value))
		return csv_fail(job->csv, column, msg, "a bound needs its number, as in <400");
	return got;
}

/* A cell that is none of ours may hold anything, and has no say in the file's decimal mark. */
static void put_other(struct csv_datalog *job, int column, struct datalog_test *test,
		      const struct test_conditions *at)
{
	struct test_result result = { NAN };

	if (job->log->options.as_found)
		result.value = csv_peek_number(job->csv, column);
	datalog_put(job->log, &job->touchdown, test, at, &result);
}

static inline int put_test(struct csv_datalog *job, int column, const struct heading *as,
			   struct datalog_test *test, const struct test_conditions *at,
			   const struct row_verdict *verdict, struct message *msg)
{
	struct test_result result;
	int err;

	if (test->role == TEST_OTHER || test->role == TEST_CONDITION) {
		put_other(job, column, test, at);
		return 0;
	}
	err = read_result(job, column, as, verdict, &result, msg);
	if (!err)
		datalog_put(job->log, &job->touchdown, test, at, &result);
	return err;
}

static int read_frequency(struct csv_datalog *job, struct test_conditions *at, struct message *msg)
{
	return csv_number(job->csv, job->columns.of[ROLE_FREQUENCY], &at->frequency_mhz, msg);
}

static int put_long(struct csv_datalog *job, struct test_conditions *at,
		    const struct row_verdict *verdict, struct message *msg)
{
	struct test_conditions judged_at;
	struct datalog_test *test;
	int err = long_tests_find(&job->long_tests, &job->columns, job->csv, &test, msg);

	if (err)
		return csv_fail(job->csv, -1, msg, "%s", msg->text);
	if (test->role == TEST_VMIN)
		err = read_frequency(job, at, msg);
	err = err   ?:
		      put_test(job, job->columns.of[ROLE_VALUE], &test->meaning.heading, test, at,
			       verdict, msg);
	judged_at = job->touchdown.has_reading ? job->touchdown.first : *at;
	test->has_failed |= verdict->of_test == TESTER_FAILED;
	job->log->has_verdicts |= verdict->of_test != TESTER_SILENT;
	/* A pass matters only if it may overrule a failure. */
	if (verdict->of_test && (test->has_failed || job->log->options.retest == RETEST_FIRST))
		touchdown_verdict(&job->touchdown, &judged_at, (long)test->index,
				  verdict->of_test == TESTER_FAILED);
	return err;
}

static int put_wide(struct csv_datalog *job, const struct test_conditions *at,
		    const struct row_verdict *verdict, struct message *msg)
{
	struct datalog *log = job->log;
	int err = 0;

	/* A row with no readings asks for the estimate at its point. */
	if (job->is_tidy && !job->has_readings && isnan(at->frequency_mhz))
		touchdown_result(&job->touchdown, at, CELL_EMPTY, NAN);
	for (const struct test_column *cell = job->tests;
	     !err && cell && cell < job->tests + job->n_tests; cell++)
		if (cell->column != job->vmin || isnan(at->voltage_v))
			err = put_test(job, cell->column, csv_heading(job->csv, cell->column),
				       cell->test, at, verdict, msg);
	/* One point of a shmoo is a bound on Fmax. */
	if (verdict->of_shmoo) {
		touchdown_result(&job->touchdown, at,
				 verdict->of_shmoo == TESTER_PASSED ? CELL_FMAX_ABOVE :
								      CELL_FMAX_BELOW,
				 at->frequency_mhz);
		log->columns[0].is_present = true;
		log->has_shmoo = true;
	}
	return err;
}

static int put_extras(struct csv_datalog *job, struct message *msg)
{
	for (size_t i = 0; i < READER_MAX_EXTRA; i++) {
		double value;
		int got;

		if (job->extra[i] < 0)
			continue;
		got = csv_reading(job->csv, job->extra[i], csv_heading(job->csv, job->extra[i]),
				  &value, msg);
		if (got < 0)
			return got;
		job->log->counts.n_missing += got;
		touchdown_put(&job->touchdown, datalog_extra_tag(job->log, i), value);
	}
	return 0;
}

static int take_row(struct csv_datalog *job, struct message *msg)
{
	bool at_frequency = job->is_tidy && *text_of(job, ROLE_FREQUENCY);
	bool is_search = at_frequency && !*text_of(job, ROLE_VOLTAGE) &&
			 *csv_text(job->csv, job->vmin);
	bool is_shmoo = at_frequency && !is_search &&
			number_is_missing(csv_text(job->csv, job->fmax));
	struct touchdown *touchdown = &job->touchdown;
	const char *tuned = text_of(job, ROLE_TUNED);
	struct row_verdict verdict = {};
	struct test_conditions at;
	struct part_label label;
	int err = 0;

	if (job->is_judged)
		err = datalog_verdict_read(&verdict, &job->columns, job->csv, is_shmoo, msg);
	/* Some testers end the row at the part's first failure. */
	if (!err && (verdict.of_part != TESTER_FAILED || job->columns.is_long))
		err = csv_check_whole(job->csv, msg);
	if (!err)
		err = read_label(job, &label, msg) ?: read_conditions(job, is_search, &at, msg);
	if (!err && (is_search || verdict.of_shmoo))
		err = read_frequency(job, &at, msg);
	if (err)
		return err;
	touchdown_begin(touchdown, csv_line(job->csv));
	if (*tuned && strcmp(tuned, "0") != 0) {
		touchdown_put(touchdown, CELL_TUNED, 1);
		job->log->has_tuned = true;
	}
	err = put_extras(job, msg);
	if (!err)
		err = job->columns.is_long ? put_long(job, &at, &verdict, msg) :
					     put_wide(job, &at, &verdict, msg);
	if (verdict.of_part) {
		touchdown_verdict(touchdown,
				  touchdown->has_reading && !job->columns.is_long ?
					  &touchdown->first :
					  &at,
				  job->columns.is_long ? ANY_TEST : WHOLE_PART,
				  verdict.of_part == TESTER_FAILED);
		job->log->has_verdicts = true;
	}
	return err ?: part_store_add(job->log->parts, &label, touchdown, msg);
}

static void take_notes(const struct csv_datalog *job)
{
	struct datalog_counts *counts = &job->log->counts;
	const struct csv_notes *notes = csv_notes(job->csv);

	if (!counts->csv.n_limit_rows)
		memcpy(counts->csv.limit_row, notes->limit_row, sizeof(notes->limit_row));
	counts->csv.n_limit_rows += notes->n_limit_rows;
	counts->csv.n_titles += notes->n_titles;
	counts->csv.title_unit = notes->title_unit ?: counts->csv.title_unit;
}

/* A spreadsheet pads its rows with empty columns, which are not worth a word. */
static void count_nameless(const struct csv_datalog *job)
{
	for (size_t i = 0; i < csv_width(job->csv); i++)
		job->log->counts.n_nameless += !*csv_heading_text(job->csv, i) &&
					       *csv_text(job->csv, (int)i);
}

static int take_rows(struct csv_datalog *job, struct message *msg)
{
	size_t n_rows = 0;
	int err;

	while ((err = csv_next(job->csv, msg)) > 0 && !(err = take_row(job, msg)))
		if (!n_rows++)
			count_nameless(job);
	if (!err && !n_rows)
		return csv_fail(job->csv, -1, msg, "no rows below the header");
	take_notes(job);
	return err;
}

int datalog_read_csv(struct datalog *log, struct tester_file *file, struct message *msg)
{
	struct csv_datalog job;
	int err = datalog_head_open(&job, log, file, msg) ?: take_rows(&job, msg);

	datalog_head_close(&job);
	return err;
}
