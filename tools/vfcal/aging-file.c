// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging-file.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/time-column.h"
#include "vfcal/aging-chart.h"
#include "vfcal/input.h"

#define N_RESULTS ((sizeof(struct aging_row) + sizeof(double) - 1) / sizeof(double))
#define N_FORECAST_COLUMNS 3

struct job {
	const struct cli *cli;
	struct field field;
	struct correction correction;
	struct report *report;
	struct plot *plot;
	double margin_ps;
};

static struct aging_row *result_of(const struct job *job, const struct reading *row)
{
	return (struct aging_row *)(row->values + layout_size(&job->field.profile.layout));
}

/* As the log gave it: a date, or a number in its own unit. */
static void print_time(const struct job *job, double time_s)
{
	double unit_s = chips_facts(job->field.chips)->time_unit_s;

	if (unit_s)
		report_number(job->report, time_s / unit_s);
	else
		report_time(job->report, round(time_s));
}

/* A forecast is not good to ten digits. */
static void print_forecast(const struct job *job, double time_years)
{
	double grain_s = chips_facts(job->field.chips)->time_unit_s / 100 ?: 86400;

	print_time(job, round(time_years * SECONDS_PER_YEAR / grain_s) * grain_s);
}

static void print_outvoted(const struct job *job, unsigned int outvoted)
{
	const struct layout *layout = &job->field.profile.layout;
	char text[MAX_SENSORS * 8] = "", *end = text;

	for (size_t i = 0; i < layout->n_sensors; i++)
		if (outvoted >> i & 1)
			end += sprintf(end, "%stv%u", end == text ? "" : " ", layout->sensor_id[i]);
	report_text(job->report, outvoted ? text : NULL);
}

static void print_row(const struct job *job, const struct reading *row)
{
	static const char *const flags[] = {
		[AGING_NO_DELAY] = "no-delay",
		[AGING_NO_CONDITIONS] = "no-conditions",
		[AGING_OUT_OF_RANGE] = "out-of-range",
		[AGING_OUTLIER] = "outlier",
	};
	const struct aging_row *result = result_of(job, row);

	report_text(job->report, row->chip);
	print_time(job, row->time_s);
	report_number(job->report, result->voltage_v);
	report_number(job->report, result->temperature_c);
	report_number(job->report, result->corrected_ps);
	report_number(job->report, result->aging_ps);
	report_text(job->report, flags[result->use]);
	print_outvoted(job, result->outvoted);
}

static void print_summary(const struct job *job, const char *chip, const struct aging *aging)
{
	struct trend_range wear = aging_interval_ps(aging, aging->trend.last_years), times;
	struct trend_jump jump = aging_jump_ps(aging);

	report_text(job->report, chip);
	report_number(job->report, wear.best);
	/* Rounded outward, so that the verdict and the printed interval agree. */
	report_number(job->report,
		      aging->trend.aging ? fmax(wear.low, 0.1) : floor(wear.low * 10) / 10);
	report_number(job->report, ceil(wear.high * 10) / 10);
	report_text(job->report, aging->trend.aging ? "aging" : "undetected");
	report_number(job->report, (double)(aging->n_used - aging->trend.n_outliers));
	report_number(job->report, jump.size);
	print_time(job, jump.time_years * SECONDS_PER_YEAR);
	if (isnan(job->margin_ps))
		return;
	times = aging_forecast(aging, job->margin_ps);
	print_forecast(job, times.best);
	print_forecast(job, times.low);
	print_forecast(job, times.high);
}

static bool is_summary(const struct job *job)
{
	return cli_given(job->cli, "summary") || !isnan(job->margin_ps);
}

static void run_chip(struct job *job, const struct chip_rows *chip)
{
	double sensor_wear = cli_number(job->cli, "sensor-wear", 100 * AGING_SENSOR_WEAR) / 100;
	const struct reading *row;
	struct aging aging;

	readings_order_by_time(chip->rows, chip->n);
	aging_run(&aging, &job->correction, chip->rows, chip->n, sensor_wear);
	for (size_t i = 0; i < chip->n; i++)
		*result_of(job, chip->rows[i]) = aging.rows[i];
	job->field.n_flagged[FLAG_PARTLY_USED] += aging.n_used - aging.trend.n_outliers < chip->n;
	job->field.n_flagged[FLAG_UNANCHORED] += aging.unanchored;
	if (job->plot && job->field.n_done <= AGING_CHART_MAX_CHIPS)
		aging_chart_add(job->plot, chip->name, chip->rows, &aging, job->margin_ps);
	if (is_summary(job))
		print_summary(job, chip->name, &aging);
	while (!is_summary(job) && (row = chips_next_row(job->field.chips)))
		print_row(job, row);
	aging_free(&aging);
}

static struct report *open_report(const struct job *job)
{
	static const struct report_column rows[] = {
		{ "chip", REPORT_TEXT }, { "time", REPORT_TEXT },     { "voltage_v", 4 },
		{ "temperature_c", 2 },	 { "corrected_ps", 1 },	      { "aging_ps", 1 },
		{ "flag", REPORT_TEXT }, { "outvoted", REPORT_TEXT },
	};
	static const struct report_column summary[] = {
		{ "chip", REPORT_TEXT },
		{ "aging_ps", 1 },
		{ "low_ps", 1 },
		{ "high_ps", 1 },
		{ "verdict", REPORT_TEXT },
		{ "readings", 0 },
		{ "jump_ps", 1 },
		{ "jump_time", REPORT_TEXT },
		{ "runs_out", REPORT_TEXT },
		{ "earliest", REPORT_TEXT },
		{ "latest", REPORT_TEXT },
	};

	if (!is_summary(job))
		return cli_report(job->cli, rows, ARRAY_SIZE(rows));
	return cli_report(job->cli, summary,
			  ARRAY_SIZE(summary) - (isnan(job->margin_ps) ? N_FORECAST_COLUMNS : 0));
}

static enum correction_method method_of(const struct cli *cli)
{
	if (cli_is(cli, "method", "linear"))
		return CORRECTION_LINEAR;
	return cli_is(cli, "method", "quadratic") ? CORRECTION_QUADRATIC : CORRECTION_REFINED;
}

int aging_file(const struct cli *cli, struct diag *diag)
{
	struct job job = { cli, .margin_ps = cli_number(cli, "margin-ps", NAN) };
	struct chip_rows chip;
	int err = field_open(&job.field, cli, FIELD_LOG, N_RESULTS, diag);

	if (err)
		return err;
	correction_init(&job.correction, &job.field.profile, method_of(cli));
	if (cli_given(cli, "plot"))
		job.plot = aging_chart_new(chips_facts(job.field.chips)->n_chips);
	job.report = open_report(&job);
	while ((err = field_next(&job.field, &chip, diag)) > 0)
		run_chip(&job, &chip);
	report_close(job.report);
	correction_free(&job.correction);
	return field_close(&job.field, job.plot, err, diag);
}
