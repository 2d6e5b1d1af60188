// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal convert' prints a tester's files as the tidy table that the other commands see. */
#include <stdint.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "io/number.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"

#define MAX_FIXED_COLUMNS 16

static const char *const field_names[N_PART_FIELDS] = {
	[PART_ID] = "part_id", [PART_LOT] = "lot", [PART_WAFER] = "wafer",
	[PART_X] = "x",	       [PART_Y] = "y",
};

struct convert_job {
	const struct chip_reader_info *info;
	const struct datalog *log;
	struct table_writer *writer;
	struct table_column *columns;
	size_t n_columns, n_values, n_label_columns;
	struct value_name names[MAX_VALUES];
	bool has_time, has_field[N_PART_FIELDS];
	double time_unit_s;
};

static void add_column(struct convert_job *job, bool is_wanted, const char *name, int decimals)
{
	if (is_wanted)
		job->columns[job->n_columns++] = (struct table_column){ name, decimals };
}

static void add_time_column(struct convert_job *job)
{
	static const struct {
		const char *name;
		double unit_s;
	} units[] = { { "time_s", 1 },
		      { "time", 0 },
		      { "time_h", 3600 },
		      { "time_days", SECONDS_PER_DAY },
		      { "age_years", SECONDS_PER_YEAR } };
	size_t i = ARRAY_SIZE(units) - 1;

	while (i && units[i].unit_s != job->info->time_unit_s)
		i--;
	job->has_time = job->log->options.is_log || job->log->has_elapsed;
	job->time_unit_s = units[i].unit_s;
	add_column(job, job->has_time, units[i].name,
		   job->time_unit_s ? COLUMN_EXACT : COLUMN_TEXT);
}

static void find_columns(struct convert_job *job)
{
	const struct datalog *log = job->log;
	const struct part_store_info *parts = part_store_info(log->parts);

	job->n_values = layout_size(&job->info->layout);
	job->columns = xcalloc(MAX_FIXED_COLUMNS + job->n_values + job->info->n_others,
			       sizeof(*job->columns));
	add_column(job, true, "chip", COLUMN_TEXT);
	add_time_column(job);
	add_column(job, true, "voltage_v", COLUMN_EXACT);
	add_column(job, true, "temperature_c", COLUMN_EXACT);
	for (size_t i = 0; i < job->n_values; i++) {
		job->names[i] = layout_name(&job->info->layout, i);
		add_column(job, job->info->has_column[i], job->names[i].text, COLUMN_EXACT);
	}
	add_column(job, log->has_searches || log->has_shmoo, "frequency_mhz", COLUMN_EXACT);
	add_column(job, log->has_searches, "vmin_v", COLUMN_EXACT);
	add_column(job, log->has_shmoo, "pass", COLUMN_TEXT);
	add_column(job, log->has_tuned, "tuned", 0);
	for (size_t i = PART_ID; i < N_PART_FIELDS; i++) {
		job->has_field[i] = parts->has_field[i] && (i != PART_ID || !parts->ids_name_chips);
		add_column(job, job->has_field[i], field_names[i], COLUMN_TEXT);
		job->n_label_columns += job->has_field[i];
	}
	job->n_label_columns += log->has_verdicts;
	add_column(job, log->has_verdicts, "part_result", COLUMN_TEXT);
	for (size_t i = 0; i < job->info->n_others; i++)
		add_column(job, true, job->info->others[i], COLUMN_EXACT);
}

/* @sign is '<', '>' or 0. */
static void put_bound(struct table_writer *writer, char sign, double value)
{
	char text[32];

	if (!sign) {
		table_put_number(writer, value);
		return;
	}
	snprintf(text, sizeof(text), "%c%.10g", sign, value);
	table_put_text(writer, isinf(value) ? "FAIL" : text);
}

static void put_readings(const struct convert_job *job, const struct reading *row)
{
	double mhz = row->fmax_above_mhz ?: row->fmax_below_mhz ?: row->values[VALUE_FMAX];
	bool at_frequency = row->searched || row->shmoo;
	struct table_writer *writer = job->writer;

	table_put_number(writer, row->searched ? NAN : row->voltage_v);
	table_put_number(writer, row->temperature_c);
	if (job->info->has_column[VALUE_FMAX] && at_frequency)
		table_put_number(writer, NAN);
	else if (job->info->has_column[VALUE_FMAX])
		put_bound(writer,
			  row->fmax_above_mhz ? '>' :
			  row->fmax_below_mhz ? '<' :
						'\0',
			  mhz);
	for (size_t i = VALUE_DELAY; i < job->n_values; i++)
		if (job->info->has_column[i])
			table_put_number(writer, row->values[i]);
	if (job->log->has_searches || job->log->has_shmoo)
		table_put_number(writer, at_frequency ? mhz : NAN);
	if (job->log->has_searches && row->searched)
		put_bound(writer,
			  row->fmax_above_mhz ? '<' :
			  row->fmax_below_mhz ? '>' :
						'\0',
			  row->voltage_v);
	else if (job->log->has_searches)
		table_put_number(writer, NAN);
	if (job->log->has_shmoo)
		table_put_text(writer, !row->shmoo ? NULL : row->fmax_above_mhz ? "pass" : "fail");
	if (job->log->has_tuned)
		table_put_number(writer, row->tuned);
}

/* A wafer map has negative coordinates, which as text would be quoted against spreadsheets. */
static void put_field(struct table_writer *writer, enum part_field field, const char *text)
{
	char mark = '.';
	double number;

	if (field >= PART_X && !number_parse_cell(text, &mark, &number))
		table_put_fixed(writer, number, number == rint(number) ? 0 : COLUMN_EXACT);
	else
		table_put_text(writer, *text ? text : NULL);
}

static void put_label(const struct convert_job *job, const struct chip_rows *chip)
{
	for (size_t i = PART_ID; i < N_PART_FIELDS; i++)
		if (job->has_field[i])
			put_field(job->writer, i, chip->label->fields[i]);
	if (job->log->has_verdicts)
		table_put_text(job->writer, chip->failed ? "fail" : "pass");
}

static void put_row(const struct convert_job *job, const struct chip_rows *chip,
		    const struct reading *row, bool is_first)
{
	struct table_writer *writer = job->writer;

	if (is_first || !table_repeat(writer, 1))
		table_put_text(writer, chip->name);
	if (job->has_time && job->time_unit_s)
		table_put_number(writer, row->time_s / job->time_unit_s);
	else if (job->has_time)
		table_put_time(writer, row->time_s);
	put_readings(job, row);
	if (is_first || !table_repeat(writer, job->n_label_columns))
		put_label(job, chip);
	for (size_t i = 0; i < job->info->n_others; i++)
		table_put_number(writer, row->values[job->n_values + i]);
}

/* A part with no results gets one row with nothing in it. */
static struct reading *empty_row(size_t n_values)
{
	struct reading *row = xcalloc(1, sizeof(*row) + n_values * sizeof(double));

	*row = (struct reading){ .voltage_v = NAN, .temperature_c = NAN, .time_s = NAN };
	for (size_t i = 0; i < n_values; i++)
		row->values[i] = NAN;
	return row;
}

static int print_table(const struct cli *cli, struct chip_reader *reader, struct message *msg)
{
	struct convert_job job = { chip_reader_info(reader), chip_reader_datalog(reader) };
	struct reading *empty;
	struct chip_rows chip;
	int err;

	find_columns(&job);
	empty = empty_row(job.n_values + job.info->n_others);
	job.writer = table_open(stdout, cli_given(cli, "format") ? cli_format(cli) : FORMAT_CSV,
				job.columns, job.n_columns);
	while ((err = chip_reader_next(reader, &chip, msg)) > 0) {
		for (size_t i = 0; i < chip.n; i++)
			put_row(&job, &chip, chip.rows[i], !i);
		if (!chip.n)
			put_row(&job, &chip, empty, true);
	}
	table_close(job.writer);
	free(job.columns);
	free(empty);
	return err;
}

static void put_test(struct table_writer *writer, const struct datalog_test *test)
{
	const char *name = test->summary_name ?: test->name;

	table_put_number(writer, test->number == NO_TEST_NUMBER ? NAN : (double)test->number);
	table_put_text(writer, *name ? name : NULL);
	table_put_text(writer, *test->unit ? test->unit : NULL);
	table_put_text(writer, test->role == TEST_OTHER ? NULL : test->meaning.heading.name);
	table_put_number(writer, test->meaning.at.voltage_v);
	table_put_number(writer, test->meaning.at.temperature_c);
	table_put_number(writer, (double)test->n_results);
	table_put_number(writer, (double)test->n_missing);
	table_put_number(writer, test->low);
	table_put_number(writer, test->high);
}

static int list_tests(const struct cli *cli, struct chip_reader *reader, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "number", 0 },
		{ "test", COLUMN_TEXT },
		{ "unit", COLUMN_TEXT },
		{ "reading", COLUMN_TEXT },
		{ "voltage_v", COLUMN_EXACT },
		{ "temperature_c", COLUMN_EXACT },
		{ "results", 0 },
		{ "missing", 0 },
		{ "least", COLUMN_EXACT },
		{ "most", COLUMN_EXACT },
	};
	const struct datalog *log = chip_reader_datalog(reader);
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));
	struct chip_rows chip;
	int err;

	for (size_t i = 0; i < log->n_tests; i++)
		put_test(writer, log->tests[i]);
	table_close(writer);
	/* The retests are counted as the chips are read. */
	while ((err = chip_reader_next(reader, &chip, msg)) > 0)
		;
	return err;
}

static int convert(const struct cli *cli, struct message *msg)
{
	struct chip_reader_options options = {
		.as_found = true,
		.is_log = cli_given(cli, "log"),
		.others = cli_given(cli, "all") ? OTHERS_KEPT : OTHERS_IF_ALONE,
	};
	struct chip_reader *reader;
	int err = input_reader_options(cli, &options, msg);

	input_more_files(cli, &options);
	if (!err)
		err = chip_reader_open(&reader, cli->operands.words[0],
				       (const char *const[]){ NULL }, &options, msg);
	if (err)
		return err;
	err = cli_given(cli, "list") ? list_tests(cli, reader, msg) : print_table(cli, reader, msg);
	chip_reader_close(reader);
	return err;
}

static const struct cli_option options[] = {
	{ "list", CLI_FLAG, .help = "print the tests, and what each is read as" },
	{ "all", CLI_FLAG, .help = "add a column for each test that is none of vfcal's readings" },
	{ "log", CLI_FLAG, .help = "keep every result, with its time, as 'vfcal aging' does" },
	INPUT_OPTIONS,
	PART_OPTIONS,
	{ "date-order", CLI_CHOICE, "dmy|mdy", "how to read a date such as 01/02/2024" },
	{ "format", CLI_CHOICE, "text|csv|json",
	  "how to print the data (default: csv; text for --list)" },
	{},
};

const struct cli_command convert_command = {
	.name = "convert",
	.operands = "FILE...",
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.summary = "Print STDF or a datalog as a tidy table, or list its tests",
	.details =
		"FILE is STDF V4 or CSV, and may be packed with gzip; - is standard input. A test\n"
		"named like FMAX_0.90V_25C or RO_PATH0_0.90V_-40C needs no option. If no test is\n"
		"understood, all are printed. fit, table, bin and aging read the same files.",
	.examples =
		"vfcal convert wafer.stdf.gz --list\n"
		"vfcal convert cold.stdf hot.stdf --tests tests.csv\n"
		"vfcal convert wafer.stdf --map fmax=1270 --test-voltage 1.1 --test-temperature 25",
	.options = options,
	.run = convert,
};
