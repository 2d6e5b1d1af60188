// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging-file.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "vfcal/aging-chart.h"
#include "vfcal/input.h"

#define N_RESULTS ((sizeof(struct aging_row) + sizeof(double) - 1) / sizeof(double))
#define N_FORECAST_COLUMNS 3

struct aging_job {
	const struct cli *cli;
	struct input input;
	struct tv_correction correction;
	struct table_writer *writer;
	struct plot *plot;
	double margin_ps;
};

static struct aging_row *result_of(const struct aging_job *job, const struct reading *row)
{
	return (struct aging_row *)(row->values + layout_size(&job->input.profile.layout));
}

/* As the log gave it: a date, or a number in its own unit. */
static void print_time(const struct aging_job *job, double time_s)
{
	double unit_s = chip_reader_info(job->input.chips)->time_unit_s;

	if (unit_s)
		table_put_number(job->writer, time_s / unit_s);
	else
		table_put_time(job->writer, round(time_s));
}

/* A forecast is not good to ten digits. */
static void print_forecast(const struct aging_job *job, double time_years)
{
	double grain_s = chip_reader_info(job->input.chips)->time_unit_s / 100 ?: SECONDS_PER_DAY;

	print_time(job, round(time_years * SECONDS_PER_YEAR / grain_s) * grain_s);
}

static void print_outvoted(const struct aging_job *job, unsigned int outvoted)
{
	const struct layout *layout = &job->input.profile.layout;
	char text[MAX_SENSORS * 8] = "", *end = text;

	for (size_t i = 0; i < layout->n_sensors; i++)
		if (outvoted >> i & 1)
			end += sprintf(end, "%stv%u", end == text ? "" : " ", layout->sensor_id[i]);
	table_put_text(job->writer, outvoted ? text : NULL);
}

static void print_row(const struct aging_job *job, const struct reading *row)
{
	static const char *const flags[] = {
		[AGING_NO_DELAY] = "no-delay",
		[AGING_NO_CONDITIONS] = "no-conditions",
		[AGING_OUT_OF_RANGE] = "out-of-range",
		[AGING_OUTLIER] = "outlier",
	};
	const struct aging_row *result = result_of(job, row);

	table_put_text(job->writer, row->chip);
	print_time(job, row->time_s);
	table_put_number(job->writer, result->voltage_v);
	table_put_number(job->writer, result->temperature_c);
	table_put_number(job->writer, result->corrected_ps);
	table_put_number(job->writer, result->aging_ps);
	table_put_text(job->writer, flags[result->use]);
	print_outvoted(job, result->outvoted);
}

static void print_summary(const struct aging_job *job, const char *chip, const struct aging *aging)
{
	struct trend_range wear = aging_interval_ps(aging, aging->trend.last_years), times;
	struct trend_jump jump = aging_jump_ps(aging);

	table_put_text(job->writer, chip);
	table_put_number(job->writer, wear.best);
	/* Rounded outward, so that the verdict and the printed interval agree. */
	table_put_number(job->writer,
			 aging->trend.aging ? fmax(wear.low, 0.1) : floor(wear.low * 10) / 10);
	table_put_number(job->writer, ceil(wear.high * 10) / 10);
	table_put_text(job->writer, aging->trend.aging ? "aging" : "undetected");
	table_put_number(job->writer, (double)(aging->n_used - aging->trend.n_outliers));
	table_put_number(job->writer, jump.size);
	print_time(job, jump.time_years * SECONDS_PER_YEAR);
	if (isnan(job->margin_ps))
		return;
	times = aging_forecast(aging, job->margin_ps);
	print_forecast(job, times.best);
	print_forecast(job, times.low);
	print_forecast(job, times.high);
}

static bool is_summary(const struct aging_job *job)
{
	return cli_given(job->cli, "summary") || !isnan(job->margin_ps);
}

static void run_chip(struct aging_job *job, const struct chip_rows *chip)
{
	double sensor_wear = cli_number(job->cli, "sensor-wear", 100 * AGING_SENSOR_WEAR) / 100;
	const struct reading *row;
	struct aging aging;

	readings_order_by_time(chip->rows, chip->n);
	aging_run(&aging, &job->correction, chip->rows, chip->n, sensor_wear);
	for (size_t i = 0; i < chip->n; i++)
		*result_of(job, chip->rows[i]) = aging.rows[i];
	job->input.n_flagged[FLAG_PARTLY_USED] += aging.n_used - aging.trend.n_outliers < chip->n;
	job->input.n_flagged[FLAG_UNANCHORED] += aging.unanchored;
	if (job->plot && job->input.n_done <= AGING_CHART_MAX_CHIPS)
		aging_chart_add(job->plot, chip->name, chip->rows, &aging, job->margin_ps);
	if (is_summary(job))
		print_summary(job, chip->name, &aging);
	while (!is_summary(job) && (row = chip_reader_next_row(job->input.chips)))
		print_row(job, row);
	aging_free(&aging);
}

static struct table_writer *open_report(const struct aging_job *job)
{
	static const struct table_column rows[] = {
		{ "chip", COLUMN_TEXT }, { "time", COLUMN_TEXT },     { "voltage_v", 4 },
		{ "temperature_c", 2 },	 { "corrected_ps", 1 },	      { "aging_ps", 1 },
		{ "flag", COLUMN_TEXT }, { "outvoted", COLUMN_TEXT },
	};
	static const struct table_column summary[] = {
		{ "chip", COLUMN_TEXT },
		{ "aging_ps", 1 },
		{ "low_ps", 1 },
		{ "high_ps", 1 },
		{ "verdict", COLUMN_TEXT },
		{ "readings", 0 },
		{ "jump_ps", 1 },
		{ "jump_time", COLUMN_TEXT },
		{ "runs_out", COLUMN_TEXT },
		{ "earliest", COLUMN_TEXT },
		{ "latest", COLUMN_TEXT },
	};

	if (!is_summary(job))
		return cli_table(job->cli, rows, ARRAY_SIZE(rows));
	return cli_table(job->cli, summary,
			 ARRAY_SIZE(summary) - (isnan(job->margin_ps) ? N_FORECAST_COLUMNS : 0));
}

static enum correction_method method_of(const struct cli *cli)
{
	if (cli_is(cli, "method", "linear"))
		return CORRECTION_LINEAR;
	return cli_is(cli, "method", "quadratic") ? CORRECTION_QUADRATIC : CORRECTION_REFINED;
}

int aging_file(const struct cli *cli, struct message *msg)
{
	struct aging_job job = { cli, .margin_ps = cli_number(cli, "margin-ps", NAN) };
	struct chip_rows chip;
	int err = input_open(&job.input, cli, INPUT_LOG, N_RESULTS, msg);

	if (err)
		return err;
	tv_correction_init(&job.correction, &job.input.profile, method_of(cli));
	if (cli_given(cli, "plot"))
		job.plot = aging_chart_new(chip_reader_info(job.input.chips)->n_chips);
	job.writer = open_report(&job);
	while ((err = input_next(&job.input, &chip, msg)) > 0)
		run_chip(&job, &chip);
	table_close(job.writer);
	tv_correction_free(&job.correction);
	return input_close(&job.input, job.plot, err, msg);
}
