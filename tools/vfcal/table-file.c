// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/table-file.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/estimator.h"
#include "model/fmax/sensitivity-method.h"
#include "vfcal/input.h"
#include "vfcal/table-chart.h"
#include "vfcal/table-views.h"

/* A row's results are its entry, and then its chip's flag. */
#define RESULT_FLAG ENTRY_SIZE

enum view { VIEW_ROWS, VIEW_POINTS, VIEW_VOLTAGES, VIEW_LAW };

struct job {
	const struct cli *cli;
	enum view view;
	bool slopes;
	struct field field;
	struct tabulator *tabulator; /* NULL for the paper's method */
	struct report *report;
	struct plot *plot;
	size_t n_values;
};

static bool is_drawn(const struct job *job)
{
	return job->plot && job->field.n_done <= TABLE_CHART_MAX_CHIPS;
}

static void print_law(struct job *job, const struct table_chip *chip)
{
	const struct profile *profile = &job->field.profile;
	size_t n = grid_size(&profile->grid);
	struct fmax_point *points = xcalloc(n, sizeof(*points));

	for (size_t i = 0; i < n; i++) {
		struct fmax_point *point = &points[i];

		point->voltage_v = grid_voltage_v(&profile->grid, i);
		point->temperature_c = grid_temperature_c(&profile->grid, i);
		if (profile->reach[VALUE_FMAX][i] != REACH_BEYOND)
			point->fmax_mhz = fmax_table_at(chip->table, point->voltage_v,
							point->temperature_c)
						  .fmax_mhz;
	}
	law_print(job->report, chip->name, points, n, profile->nominal_v, profile->nominal_c);
	free(points);
}

static void regress_chip(struct job *job, const struct chip_rows *rows)
{
	const struct fmax_table *table = tabulator_run(job->tabulator, rows->rows, rows->n);
	struct table_chip chip = { rows->name, field_count(&job->field, table), table };

	if (is_drawn(job))
		table_chart_add(job->plot, chip.name, flag_name(chip.flag), table);
	if (job->view == VIEW_POINTS)
		entries_print(job->report, job->cli, &chip);
	else if (job->view == VIEW_VOLTAGES)
		voltages_print(job->report, job->cli, &chip);
	else if (job->view == VIEW_LAW)
		print_law(job, &chip);
	for (size_t i = 0; job->view == VIEW_ROWS && i < rows->n; i++) {
		struct reading *row = rows->rows[i];
		double *results = row->values + job->n_values;

		entry_find(results, table, row->voltage_v, row->temperature_c, job->slopes);
		results[RESULT_FLAG] = chip.flag;
	}
}

static void step_chip(struct job *job, const struct chip_rows *chip)
{
	struct fmax_point *points = xcalloc(chip->n, sizeof(*points)), nominal = { NAN, NAN };
	double *fmax_mhz = xcalloc(chip->n, sizeof(double));

	stepping_run(&chips_facts(job->field.chips)->layout, chip->rows, chip->n, fmax_mhz);
	for (size_t i = 0; i < chip->n; i++) {
		struct reading *row = chip->rows[i];

		points[i] = (struct fmax_point){ row->voltage_v, row->temperature_c, fmax_mhz[i] };
		row->values[job->n_values + ENTRY_FMAX] = fmax_mhz[i];
		if (!isnan(row->values[VALUE_FMAX]) && (!nominal.fmax_mhz || i <= chip->n / 2))
			nominal = points[i];
	}
	job->field.n_flagged[FLAG_NO_READINGS] += !nominal.fmax_mhz;
	if (is_drawn(job))
		table_chart_add_points(job->plot, chip->name, points, chip->n);
	if (job->view == VIEW_LAW)
		law_print(job->report, chip->name, points, chip->n, nominal.voltage_v,
			  nominal.temperature_c);
	free(fmax_mhz);
	free(points);
}

static void print_rows(struct job *job)
{
	const struct reading *row;

	while ((row = chips_next_row(job->field.chips))) {
		const double *results = row->values + job->n_values;

		entry_start(job->report, row->chip, row->voltage_v, row->temperature_c,
			    results[ENTRY_FMAX]);
		if (job->tabulator)
			entry_finish(job->report, results, (enum flag)results[RESULT_FLAG],
				     job->slopes);
	}
}

static int print_chips(struct job *job, struct diag *diag)
{
	struct chip_rows chip;
	int err;

	while ((err = field_next(&job->field, &chip, diag)) > 0) {
		readings_order(chip.rows, chip.n);
		if (job->tabulator)
			regress_chip(job, &chip);
		else
			step_chip(job, &chip);
		if (job->view == VIEW_ROWS)
			print_rows(job);
	}
	return err;
}

static void open_view(struct job *job)
{
	const struct cli *cli = job->cli;

	if (cli_given(cli, "alpha-power")) {
		job->view = VIEW_LAW;
		job->report = law_open(cli);
	} else if (cli_given(cli, "frequency")) {
		job->view = VIEW_VOLTAGES;
		job->report = voltages_open(cli);
	} else {
		if (cli_given(cli, "voltage") || cli_given(cli, "temperature"))
			job->view = VIEW_POINTS;
		job->report = entries_open(cli);
	}
}

int table_file(const struct cli *cli, struct diag *diag)
{
	struct job job = { cli, .slopes = cli_given(cli, "slopes") };
	bool stepping = cli_is(cli, "method", "sensitivity");
	const struct chips_facts *facts;
	int err;

	err = field_open(&job.field, cli, stepping ? FIELD_ALONE : FIELD_WITH_PROFILE,
			 RESULT_FLAG + 1, diag);
	if (err)
		return err;
	facts = chips_facts(job.field.chips);
	job.n_values = layout_size(&facts->layout);
	if (!stepping)
		job.tabulator = tabulator_new(&job.field.profile);
	if (cli_given(cli, "plot"))
		job.plot = table_chart_new(facts->n_chips);
	open_view(&job);
	err = print_chips(&job, diag);
	report_close(job.report);
	tabulator_free(job.tabulator);
	return field_close(&job.field, job.plot, err, diag);
}
