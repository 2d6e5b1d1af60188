// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-csv.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/units.h"
#include "base/util.h"
#include "io/datalog-verdict.h"
#include "io/number.h"
#include "io/time-column.h"

#define MAX_TITLE_NAME 64

struct test_column {
	int column;
	struct datalog_test *test;
};

struct csv_datalog {
	struct datalog *log;
	struct tester_file *file;
	struct csv_dialect dialect;
	struct csv_reader *csv;
	struct datalog_columns columns;
	struct test_column *tests;
	size_t n_tests;
	int fmax, vmin, extra[READER_MAX_EXTRA]; /* @vmin only in a tidy table */
	bool is_tidy, is_judged, has_time, has_readings;
	struct time_column time;
	/* From the titles and comments. */
	struct test_conditions header;
	char lot[MAX_TITLE_NAME], wafer[MAX_TITLE_NAME];
	struct touchdown touchdown;
};

static struct csv_score name_columns(void *context, struct heading *headings, char *const *texts,
				     size_t n)
{
	return datalog_columns_find(&((struct csv_datalog *)context)->columns, headings, texts, n);
}

/* Such as "Wafer ID: 7". */
static void take_title_name(const char *line, enum column_role role, char name[MAX_TITLE_NAME])
{
	size_t length = strcspn(line, ":=,;\t");
	const char *value = line + length + strspn(line + length, ":=,;\t \"");
	char key[MAX_TITLE_NAME];

	snprintf(key, sizeof(key), "%.*s", (int)length, line);
	if (datalog_columns_is(key, role))
		snprintf(name, MAX_TITLE_NAME, "%.*s", (int)strcspn(value, ",;\t\""), value);
}

/* The titles must agree with each other. A comment among the rows holds from there on. */
static void remark(void *context, const char *line, bool is_title)
{
	struct csv_datalog *job = context;
	struct test_conditions said = is_title ? job->header : NO_CONDITIONS;

	conditions_from_text(&said, line);
	conditions_fill(&said, &job->header);
	job->header = said;
	take_title_name(line, ROLE_LOT, job->lot);
	take_title_name(line, ROLE_WAFER, job->wafer);
}

static int open_csv(struct csv_datalog *job, struct message *msg)
{
	FILE *text;
	int err = tester_file_text(job->file, &text, msg);

	csv_close(job->csv);
	job->csv = NULL;
	job->header = NO_CONDITIONS;
	return err   ?:
		       csv_open_dialect(&job->csv, lines_from(text, job->file->name), &job->dialect,
					msg);
}

/* Only if no row has any of our quantities is a row with just a chip's identity the header. */
static int find_header(struct csv_datalog *job, struct message *msg)
{
	struct message ignored;
	int err = open_csv(job, msg);

	if (err != -ENOMSG)
		return err;
	job->columns.is_lax = true;
	return open_csv(job, &ignored) ? err : 0;
}

/* Read ahead until a date shows whether the day comes first. Returns 1 if the times can be read. */
static int try_times(struct csv_datalog *job, struct message *msg)
{
	double time_s = NAN;
	int got;

	while (isnan(time_s) && (got = csv_next(job->csv, msg)) > 0)
		if (time_column_read(&job->time, job->csv, &time_s, msg))
			break;
	got = open_csv(job, msg);
	return got ?: isfinite(time_s) || *job->time.ambiguity.text;
}

static bool has_column(const struct csv_datalog *job, const char *name)
{
	return csv_find(job->csv, name) >= 0;
}

static int find_time(struct csv_datalog *job, struct message *msg)
{
	struct datalog *log = job->log;
	bool may_be_log = log->options.as_found && !log->n_tests && job->is_tidy &&
			  !has_column(job, "fmax_mhz") && !has_column(job, "frequency_mhz");
	bool is_named = job->columns.is_long;
	int got;

	if (!log->options.is_log && !may_be_log)
		return 0;
	for (size_t i = 0; i < csv_width(job->csv); i++)
		is_named |= !isnan(job->columns.meanings[i].at.time_s);
	got = time_column_find(&job->time, job->csv, msg);
	if (got)
		return log->options.is_log && !is_named ? got : 0;
	job->time.order = log->options.date_order;
	got = try_times(job, msg);
	if (got < 0)
		return got;
	log->options.is_log |= got;
	job->has_time = log->options.is_log;
	if (job->has_time) {
		log->has_dates |= !job->time.unit_s;
		log->has_elapsed |= job->time.unit_s > 0;
		log->time_unit_s = job->time.unit_s;
	}
	return 0;
}

static void mark(bool *taken, int column)
{
	if (column >= 0)
		taken[column] = true;
}

/* Which columns are no tests. The caller frees the array. */
static bool *find_taken(const struct csv_datalog *job)
{
	bool *taken = xcalloc(csv_width(job->csv), sizeof(bool));

	for (size_t i = 0; i < N_ROLES; i++)
		mark(taken, job->columns.of[i]);
	/* Without a search or a shmoo, it may be Fmax under another name. */
	if (job->columns.of[ROLE_FREQUENCY] >= 0)
		taken[job->columns.of[ROLE_FREQUENCY]] =
			job->columns.is_long ||
			(job->is_tidy && (job->is_judged || has_column(job, "vmin_v")));
	for (size_t i = 0; i < job->log->n_id; i++)
		mark(taken, job->columns.id[i]);
	for (size_t i = 0; i < READER_MAX_EXTRA; i++)
		mark(taken, job->extra[i]);
	for (size_t i = 0; i < csv_width(job->csv); i++) {
		mark(taken, csv_unit_column(job->csv, i));
		taken[i] |= !*csv_heading_text(job->csv, i);
	}
	mark(taken, job->has_time ? job->time.column : -1);
	mark(taken, job->has_time ? job->time.clock : -1);
	return taken;
}

static int check_repeat(const struct csv_datalog *job, int column, struct message *msg)
{
	const struct test_meaning *all = job->columns.meanings;
	const char *name = csv_column_name(job->csv, column);

	for (int i = 0; *name && i < column; i++)
		if (!strcmp(name, all[i].heading.name) &&
		    conditions_are_same(&all[i].at, &all[column].at))
			return csv_fail(job->csv, column, msg,
					"column %d means the same; remove or rename one", i + 1);
	return 0;
}

static int add_test(struct csv_datalog *job, int column, struct message *msg)
{
	struct test_meaning meaning = job->columns.meanings[column];
	struct datalog_test *test;
	int err;

	meaning.heading = *csv_heading(job->csv, column);
	if (csv_unit_column(job->csv, column) >= 0)
		meaning.heading.unit_source = UNIT_WRITTEN;
	if (job->columns.is_long)
		heading_forget(&meaning.heading);
	err = datalog_find_test(job->log, NO_TEST_NUMBER, csv_heading_text(job->csv, column), "",
				&meaning, &test, msg);
	if (err)
		return csv_fail(job->csv, -1, msg, "%s", msg->text);
	job->has_readings |= test->role == TEST_READING;
	if (test->role == TEST_VMIN && job->is_tidy)
		job->vmin = column;
	job->tests = xgrow(job->tests, job->n_tests, sizeof(*job->tests));
	job->tests[job->n_tests++] = (struct test_column){ column, test };
	return 0;
}

static int find_tests(struct csv_datalog *job, struct message *msg)
{
	bool *taken = find_taken(job);
	int err = 0;

	for (int i = 0; !err && i < (int)csv_width(job->csv); i++) {
		err = check_repeat(job, i, msg);
		if (!err && !taken[i])
			err = add_test(job, i, msg);
	}
	free(taken);
	return err;
}

static int check_conditions(const struct csv_datalog *job, struct message *msg)
{
	const struct chip_reader_options *options = &job->log->options;
	struct test_conditions at = datalog_context(job->log, &job->header);
	bool no_voltage = isnan(at.voltage_v) && job->columns.of[ROLE_VOLTAGE] < 0 && job->vmin < 0;
	bool no_temperature = isnan(at.temperature_c) && job->columns.of[ROLE_TEMPERATURE] < 0;

	if (!job->is_tidy || options->is_log || options->as_found ||
	    !(no_voltage || no_temperature))
		return 0;
	return csv_fail(job->csv, -1, msg, "no column %s; name it with --map, or give --test-%s",
			no_voltage ? "voltage_v" : "temperature_c",
			no_voltage ? "voltage" : "temperature");
}

static int find_columns(struct csv_datalog *job, struct message *msg)
{
	const char *const *extra = job->log->options.extra;
	int err;

	job->fmax = csv_find(job->csv, "fmax_mhz");
	job->vmin = -1;
	job->is_tidy = !job->columns.is_long;
	for (size_t i = 0; i < csv_width(job->csv); i++)
		job->is_tidy &= conditions_are_same(&job->columns.meanings[i].at, &NO_CONDITIONS);
	job->log->is_tidy &= job->is_tidy;
	for (enum column_role role = ROLE_PASS_FAIL; role < N_ROLES; role++)
		job->is_judged |= job->columns.of[role] >= 0;
	for (size_t i = 0; i < READER_MAX_EXTRA; i++)
		job->extra[i] = extra && *extra ? csv_find(job->csv, *extra++) : -1;
	err = find_time(job, msg) ?: find_tests(job, msg);
	return err ?: check_conditions(job, msg);
}

static const char *text_of(const struct csv_datalog *job, enum column_role role)
{
	return csv_text(job->csv, job->columns.of[role]);
}

/*
 * A part's number starts again on each wafer, and a retest may get a new one. So a die is known by
 * its place, unless the file has a column for the chip itself.
 */
static int read_label(struct csv_datalog *job, struct part_label *label, struct message *msg)
{
	const int *of = job->columns.of;
	int own = of[ROLE_CHIP] >= 0 ? of[ROLE_CHIP] : of[ROLE_PART_ID];
	const char *id = csv_text(job->csv, own), *x = text_of(job, ROLE_X),
		   *y = text_of(job, ROLE_Y);
	const char *lot = of[ROLE_LOT] >= 0 ? text_of(job, ROLE_LOT) : job->lot;
	const char *wafer = of[ROLE_WAFER] >= 0 ? text_of(job, ROLE_WAFER) : job->wafer;
	bool by_place = of[ROLE_CHIP] < 0 && (*wafer || !*id) && !number_is_missing(x) &&
			!number_is_missing(y) && strcmp(x, "-32768") != 0;
	const char *texts[DATALOG_MAX_ID] = { lot, wafer, by_place ? x : id, by_place ? y : "" },
		   *key;
	size_t n_id = job->log->n_id;

	for (size_t i = 0; i < n_id; i++)
		texts[i] = job->columns.id[i] == COLUMN_FILE ?
				   basename(job->file->name) :
				   csv_text(job->csv, job->columns.id[i]);
	key = datalog_key(job->log, texts, n_id ?: 4);
	if (n_id ? !*key : !by_place && !*id)
		return csv_fail(job->csv, n_id ? -1 : own, msg, "every row needs its chip's name");
	*label = (struct part_label){ { key, n_id ? key : id, lot, wafer, x, y } };
	return 0;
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
	bool is_optional = log->options.is_log || log->options.as_found,
	     is_needed = job->is_tidy && !is_optional;
	int no_voltage, no_temperature;

	*at = datalog_context(log, &job->header);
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
static int read_result(struct csv_datalog *job, int column, const struct heading *as,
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

static int put_test(struct csv_datalog *job, int column, const struct heading *as,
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
	const char *digits = text_of(job, job->columns.of[ROLE_TEST_NUMBER] >= 0 ?
						  ROLE_TEST_NUMBER :
						  ROLE_TEST_NAME);
	bool has_number = *digits && !digits[strspn(digits, "0123456789")];
	const char *name = job->columns.of[ROLE_TEST_NAME] < 0 && !has_number ?
				   digits :
				   text_of(job, ROLE_TEST_NAME);
	struct test_conditions judged_at;
	struct datalog_test *test;
	int err = datalog_find_test(job->log,
				    has_number ? strtoll(digits, NULL, 10) : NO_TEST_NUMBER, name,
				    text_of(job, ROLE_UNIT), NULL, &test, msg);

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
	int err = read_label(job, &label, msg) ?: read_conditions(job, is_search, &at, msg);

	if (!err && job->is_judged)
		err = datalog_verdict_read(&verdict, &job->columns, job->csv, is_shmoo, msg);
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
	if (*notes->title_unit)
		memcpy(counts->csv.title_unit, notes->title_unit, sizeof(notes->title_unit));
	if (job->columns.of[ROLE_VOLTAGE] < 0 && isfinite(job->header.voltage_v))
		counts->from_header.voltage_v = job->header.voltage_v;
	if (job->columns.of[ROLE_TEMPERATURE] < 0 && isfinite(job->header.temperature_c))
		counts->from_header.temperature_c = job->header.temperature_c;
}

static int take_rows(struct csv_datalog *job, struct message *msg)
{
	size_t n_rows = 0;
	int err;

	while ((err = csv_next(job->csv, msg)) > 0 && !(err = take_row(job, msg)))
		n_rows++;
	if (!err && !n_rows)
		return csv_fail(job->csv, -1, msg, "no rows below the header");
	take_notes(job);
	return err;
}

int datalog_read_csv(struct datalog *log, struct tester_file *file, struct message *msg)
{
	struct csv_datalog job = { log, file, { name_columns, remark, &job }, .columns.log = log };
	int err = find_header(&job, msg) ?: find_columns(&job, msg);

	if (!err)
		err = take_rows(&job, msg);
	csv_close(job.csv);
	free(job.columns.meanings);
	free(job.tests);
	touchdown_free(&job.touchdown);
	return err;
}
