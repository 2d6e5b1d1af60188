// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-head.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

static struct csv_score name_columns(void *context, struct heading *headings, char *const *texts,
				     size_t n)
{
	return datalog_columns_find(&((struct csv_datalog *)context)->columns, headings, texts, n);
}

static void remark(void *context, const char *line, bool is_title)
{
	titles_take_line(&((struct csv_datalog *)context)->titles, line, is_title);
}

static int take_title(void *context, const struct csv_cells *cells, bool in_rows)
{
	struct csv_datalog *job = context;

	return titles_take_row(&job->titles, &job->columns, cells, in_rows);
}

static int open_csv(struct csv_datalog *job, struct message *msg)
{
	FILE *text;
	int err = tester_file_text(job->file, &text, msg);

	csv_close(job->csv);
	job->csv = NULL;
	job->titles = (struct datalog_titles){ NO_CONDITIONS };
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

	while (isnan(time_s) && csv_next(job->csv, msg) > 0)
		if (time_column_read(&job->time, job->csv, &time_s, msg))
			break;
	return open_csv(job, msg) ?: isfinite(time_s) || *job->time.ambiguity.text;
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
	struct test_conditions at = datalog_context(job->log, &job->titles.at);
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

int datalog_head_open(struct csv_datalog *job, struct datalog *log, struct tester_file *file,
		      struct message *msg)
{
	*job = (struct csv_datalog){
		log, file, { name_columns, remark, take_title, job }, .columns.log = log
	};
	return find_header(job, msg) ?: find_columns(job, msg);
}

void datalog_head_close(struct csv_datalog *job)
{
	csv_close(job->csv);
	free(job->columns.meanings);
	free(job->tests);
	long_tests_free(&job->long_tests);
	touchdown_free(&job->touchdown);
}
