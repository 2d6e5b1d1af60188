// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/table-file.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/tester-table.h"
#include "model/fmax/sensitivity-method.h"
#include "vfcal/input.h"
#include "vfcal/table-chart.h"
#include "vfcal/table-views.h"

/* A row's results are its entry, and then its chip's flag. */
#define RESULT_FLAG ENTRY_SIZE

enum view { VIEW_ROWS, VIEW_POINTS, VIEW_VOLTAGES, VIEW_LAW };

struct table_job {
	const struct cli *cli;
	enum input_kind kind;
	enum view view;
	bool slopes;
	struct input input;
	struct tester *tester; /* NULL without a profile */
	struct table_writer *writer;
	struct plot *plot;
	size_t n_values;
};

static bool is_drawn(const struct table_job *job)
{
	return job->plot && job->input.n_done <= TABLE_CHART_MAX_CHIPS;
}

static void print_law(struct table_job *job, const struct table_chip *chip)
{
	const struct profile *profile = &job->input.profile;
	size_t n = grid_size(&profile->grid);
	struct fmax_point *points = xcalloc(n, sizeof(*points));

	for (size_t i = 0; i < n; i++) {
		struct fmax_point *point = &points[i];

		point->voltage_v = grid_voltage_v(&profile->grid, i);
		point->temperature_c = grid_temperature_c(&profile->grid, i);
		if (profile->support[VALUE_FMAX][i] != SUPPORT_EXTRAPOLATED)
			point->fmax_mhz = fmax_table_at(chip->table, point->voltage_v,
							point->temperature_c)
						  .fmax_mhz;
	}
	law_print(job->writer, chip->name, points, n, false, profile->nominal_v,
		  profile->nominal_c);
	free(points);
}

/* A part that the tester gave up on has no rows, but must not vanish. */
static void print_empty(struct table_job *job, const struct table_chip *chip)
{
	entry_start(job->writer, chip->name, NAN, NAN, NAN);
	entry_finish(job->writer, (const double[ENTRY_SIZE]){ NAN, NAN, NAN, NAN, NAN }, chip->flag,
		     job->slopes);
}

static void regress_chip(struct table_job *job, const struct chip_rows *rows)
{
	struct fmax_table estimate, *table = &estimate;
	struct table_chip chip = { rows->name,
				   input_estimate(&job->input, job->tester, rows, table), table };

	if (is_drawn(job))
		table_chart_add(job->plot, chip.name, flag_name(chip.flag), table);
	if (job->view == VIEW_POINTS)
		entries_print(job->writer, job->cli, &chip);
	else if (job->view == VIEW_VOLTAGES)
		voltages_print(job->writer, job->cli, &chip);
	else if (job->view == VIEW_LAW)
		print_law(job, &chip);
	else if (!rows->n)
		print_empty(job, &chip);
	for (size_t i = 0; job->view == VIEW_ROWS && i < rows->n; i++) {
		struct reading *row = rows->rows[i];
		double *results = row->values + job->n_values;

		entry_find(results, table, row->voltage_v, row->temperature_c, job->slopes);
		results[RESULT_FLAG] = chip.flag;
	}
}

static void step_chip(struct table_job *job, const struct chip_rows *chip)
{
	struct fmax_point *points = xcalloc(chip->n, sizeof(*points)), nominal = { NAN, NAN };
	double *fmax_mhz = xcalloc(chip->n, sizeof(double));

	readings_order(chip->rows, chip->n);
	sensitivity_method_run(&chip_reader_info(job->input.chips)->layout, chip->rows, chip->n,
			       fmax_mhz);
	for (size_t i = 0; i < chip->n; i++) {
		struct reading *row = chip->rows[i];

		points[i] = (struct fmax_point){ row->voltage_v, row->temperature_c, fmax_mhz[i] };
		row->values[job->n_values + ENTRY_FMAX] = fmax_mhz[i];
		if (!isnan(row->values[VALUE_FMAX]) && (!nominal.fmax_mhz || i <= chip->n / 2))
			nominal = points[i];
	}
	job->input.n_flagged[FLAG_NO_READINGS] += !nominal.fmax_mhz;
	if (is_drawn(job))
		table_chart_add_points(job->plot, chip->name, points, chip->n);
	if (job->view == VIEW_LAW)
		law_print(job->writer, chip->name, points, chip->n, false, nominal.voltage_v,
			  nominal.temperature_c);
	free(fmax_mhz);
	free(points);
}

/* With no lot there is only the law through the measured points, about the middle one. */
static void fit_chip(struct table_job *job, const struct chip_rows *chip)
{
	struct fmax_point *points = xcalloc(chip->n, sizeof(*points)), nominal = { NAN, NAN };
	size_t n = 0;

	for (size_t i = 0; i < chip->n; i++) {
		const struct reading *row = chip->rows[i];

		if (!isnan(row->values[VALUE_FMAX]))
			points[n++] = (struct fmax_point){ row->voltage_v, row->temperature_c,
							   row->values[VALUE_FMAX] };
	}
	if (n)
		nominal = alpha_power_middle(points, n);
	if (is_drawn(job) && n)
		table_chart_add_points(job->plot, chip->name, points, n);
	if (!law_print(job->writer, chip->name, points, n, true, nominal.voltage_v,
		       nominal.temperature_c))
		job->input.n_flagged[FLAG_NO_READINGS]++;
	free(points);
}

static void print_rows(struct table_job *job)
{
	const struct reading *row;

	while ((row = chip_reader_next_row(job->input.chips))) {
		const double *results = row->values + job->n_values;

		entry_start(job->writer, row->chip, row->voltage_v, row->temperature_c,
			    results[ENTRY_FMAX]);
		if (job->tester)
			entry_finish(job->writer, results, (enum flag)results[RESULT_FLAG],
				     job->slopes);
	}
}

static int print_chips(struct table_job *job, struct message *msg)
{
	struct chip_rows chip;
	int err;

	while ((err = input_next(&job->input, &chip, msg)) > 0) {
		if (job->kind == INPUT_WITH_PROFILE)
			regress_chip(job, &chip);
		else if (job->kind == INPUT_FMAX_ALONE)
			fit_chip(job, &chip);
		else if (chip.n)
			step_chip(job, &chip);
		if (job->view == VIEW_ROWS)
			print_rows(job);
	}
	return err;
}

static void open_view(struct table_job *job)
{
	const struct cli *cli = job->cli;

	if (cli_given(cli, "alpha-power")) {
		job->view = VIEW_LAW;
		job->writer = law_open(cli);
	} else if (cli_given(cli, "frequency")) {
		job->view = VIEW_VOLTAGES;
		job->writer = voltages_open(cli);
	} else {
		if (cli_given(cli, "voltage") || cli_given(cli, "temperature"))
			job->view = VIEW_POINTS;
		job->writer = entries_open(cli);
	}
}

int table_file(const struct cli *cli, struct message *msg)
{
	struct table_job job = { cli, .slopes = cli_given(cli, "slopes") };
	const struct chip_reader_info *info;
	int err;

	if (cli_is(cli, "method", "sensitivity"))
		job.kind = INPUT_ALONE;
	else
		job.kind = cli_given(cli, "profile") ? INPUT_WITH_PROFILE : INPUT_FMAX_ALONE;
	err = input_open(&job.input, cli, job.kind, RESULT_FLAG + 1, msg);
	if (err)
		return err;
	info = chip_reader_info(job.input.chips);
	job.n_values = layout_size(&info->layout);
	if (job.kind == INPUT_WITH_PROFILE)
		job.tester = tester_new(&job.input.profile);
	if (cli_given(cli, "plot"))
		job.plot = table_chart_new(info->n_chips);
	open_view(&job);
	err = print_chips(&job, msg);
	table_close(job.writer);
	if (!err && job.kind == INPUT_FMAX_ALONE)
		input_warn(
			"the law only describes these points; a safe value needs the profile of a lot");
	tester_free(job.tester);
	return input_close(&job.input, job.plot, err, msg);
}
