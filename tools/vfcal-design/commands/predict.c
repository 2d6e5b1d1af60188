// SPDX-License-Identifier: GPL-2.0-only
/* "vfcal-design predict" prints each measured die's Fmax or its critical paths. */
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/design.h"
#include "vfcal-design/gates/fmax-monte-carlo.h"
#include "vfcal-design/gates/measurements.h"
#include "vfcal-design/gates/suite-file.h"

struct prediction_job {
	struct measurements *measured;
	struct die_timer timer;
	size_t n_paths;
	struct fmax_prediction *predictions; /* by die */
};

static void take_prediction(void *context, size_t die, struct die_estimate *estimate)
{
	struct prediction_job *job = context;

	fmax_predict(&job->predictions[die], &job->timer, estimate, job->n_paths);
}

static bool same_stages(const struct suite_path *one, const struct suite_path *other)
{
	for (size_t k = 0; k < one->n && k < other->n; k++)
		if (one->stages[k].gate != other->stages[k].gate ||
		    one->stages[k].rises != other->stages[k].rises)
			return false;
	return one->n == other->n;
}

/* The cells "measured_as" and "stages". */
static void put_path(struct table_writer *writer, const struct prediction_job *job,
		     const struct measured_die *die, const struct path *path)
{
	const struct suite *suite = job->timer.suite;
	struct suite_path row = die_timer_suite_path(&job->timer, path);
	const char *measured_as = NULL;
	char *stages;

	for (size_t p = 0; p < suite->n_paths && !measured_as; p++)
		if (die->used[p] && same_stages(&row, &suite->paths[p]))
			measured_as = suite->paths[p].name;
	stages = suite_stages(suite, &row);
	table_put_text(writer, measured_as);
	table_put_text(writer, stages);
	free(stages);
	free(row.stages);
}

static void print_paths(const struct cli *cli, const struct prediction_job *job)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "rank", 0 },
		{ "start", COLUMN_TEXT },
		{ "end", COLUMN_TEXT },
		{ "nominal_ps", 2 },
		{ "delay_ps", 2 },
		{ "sd_ps", 2 },
		{ "critical_pct", 1 },
		{ "measured_as", COLUMN_TEXT },
		{ "stages", COLUMN_TEXT },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (size_t d = 0; d < job->measured->n_dies; d++) {
		const struct fmax_prediction *prediction = &job->predictions[d];

		for (size_t i = 0; i < prediction->paths.n; i++) {
			const struct path *path = &prediction->paths.list[i];

			table_put_text(writer, job->measured->dies[d].name);
			table_put_number(writer, (double)i + 1);
			table_put_text(writer, path_start(job->timer.graph, path));
			table_put_text(writer, path_end(job->timer.graph, path));
			table_put_number(writer, path_delay_ps(path, job->timer.nominal_ps));
			table_put_number(writer, path->delay_ps);
			table_put_number(writer, prediction->criticalities[i].sd_ps);
			table_put_number(writer, 100 * prediction->criticalities[i].probability);
			put_path(writer, job, &job->measured->dies[d], path);
		}
	}
	table_close(writer);
}

static void print_fmax(const struct cli *cli, const struct prediction_job *job)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT }, { "fmax_mhz", 3 },	   { "low_mhz", 3 },
		{ "high_mhz", 3 },	 { "start", COLUMN_TEXT }, { "end", COLUMN_TEXT },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (size_t d = 0; d < job->measured->n_dies; d++) {
		const struct fmax_prediction *prediction = &job->predictions[d];

		table_put_text(writer, job->measured->dies[d].name);
		table_put_number(writer, 1e6 / prediction->period_ps);
		table_put_number(writer, 1e6 / prediction->high_ps);
		table_put_number(writer, 1e6 / prediction->low_ps);
		table_put_text(writer, path_start(job->timer.graph, prediction->paths.list));
		table_put_text(writer, path_end(job->timer.graph, prediction->paths.list));
	}
	table_close(writer);
}

static void predict_dies(const struct cli *cli, struct prediction_job *job)
{
	job->predictions = xcalloc(job->measured->n_dies, sizeof(*job->predictions));
	measurements_estimate_dies(job->measured, take_prediction, job);
	if (cli_given(cli, "critical"))
		print_paths(cli, job);
	else
		print_fmax(cli, job);
	for (size_t d = 0; d < job->measured->n_dies; d++)
		fmax_prediction_free(&job->predictions[d]);
	free(job->predictions);
}

static int predict_from_dies(const struct cli *cli, struct measurements *measured,
			     struct message *msg)
{
	struct prediction_job job = { measured, .n_paths = (size_t)cli_number(cli, "critical", 1) };
	struct design design;
	int err = design_load(&design, cli, msg);

	if (err)
		return err;
	err = die_timer_init(&job.timer, &design, &measured->suite, cli_text(cli, "gates", NULL),
			     msg);
	if (!err)
		err = measurements_learn(measured, cli, NULL, msg);
	if (!err)
		predict_dies(cli, &job);
	die_timer_free(&job.timer);
	return design_close(&design, err);
}

static int run(const struct cli *cli, struct message *msg)
{
	return measurements_run(cli, predict_from_dies, msg);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	MEASUREMENT_OPTIONS,
	{ "critical", CLI_INTEGER, "N", "list each die's N slowest paths instead", .min = 1,
	  .max = 10000 },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command predict_command = {
	.name = "predict",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Predict each measured die's Fmax and critical paths",
	.examples =
		"vfcal-design predict core.v --liberty typical.lib --gates gates.csv --paths paths.csv --delays delays.csv",
	.options = options,
	.run = run,
};
