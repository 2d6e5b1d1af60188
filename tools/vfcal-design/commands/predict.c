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
static void put_path(struct report *report, const struct prediction_job *job,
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
	report_text(report, measured_as);
	report_text(report, stages);
	free(stages);
	free(row.stages);
}

static void print_paths(const struct cli *cli, const struct prediction_job *job)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT },
		{ "rank", 0 },
		{ "start", REPORT_TEXT },
		{ "end", REPORT_TEXT },
		{ "nominal_ps", 2 },
		{ "delay_ps", 2 },
		{ "sd_ps", 2 },
		{ "critical_pct", 1 },
		{ "measured_as", REPORT_TEXT },
		{ "stages", REPORT_TEXT },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (size_t d = 0; d < job->measured->n_dies; d++) {
		const struct fmax_prediction *prediction = &job->predictions[d];

		for (size_t i = 0; i < prediction->paths.n; i++) {
			const struct path *path = &prediction->paths.list[i];

			report_text(report, job->measured->dies[d].name);
			report_number(report, (double)i + 1);
			report_text(report, path_start(job->timer.graph, path));
			report_text(report, path_end(job->timer.graph, path));
			report_number(report, path_delay_ps(path, job->timer.nominal_ps));
			report_number(report, path->delay_ps);
			report_number(report, prediction->criticalities[i].sd_ps);
			report_number(report, 100 * prediction->criticalities[i].probability);
			put_path(report, job, &job->measured->dies[d], path);
		}
	}
	report_close(report);
}

static void print_fmax(const struct cli *cli, const struct prediction_job *job)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT }, { "fmax_mhz", 3 },	   { "low_mhz", 3 },
		{ "high_mhz", 3 },	 { "start", REPORT_TEXT }, { "end", REPORT_TEXT },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (size_t d = 0; d < job->measured->n_dies; d++) {
		const struct fmax_prediction *prediction = &job->predictions[d];

		report_text(report, job->measured->dies[d].name);
		report_number(report, 1e6 / prediction->period_ps);
		report_number(report, 1e6 / prediction->high_ps);
		report_number(report, 1e6 / prediction->low_ps);
		report_text(report, path_start(job->timer.graph, prediction->paths.list));
		report_text(report, path_end(job->timer.graph, prediction->paths.list));
	}
	report_close(report);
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
			     struct diag *diag)
{
	struct prediction_job job = { measured, .n_paths = (size_t)cli_number(cli, "critical", 1) };
	struct design design;
	int err = design_load(&design, cli->operands.words[0], cli, diag);

	if (err)
		return err;
	err = die_timer_init(&job.timer, &design, &measured->suite, cli_text(cli, "gates", NULL),
			     diag);
	if (!err)
		err = measurements_learn(measured, cli, NULL, diag);
	if (!err)
		predict_dies(cli, &job);
	die_timer_free(&job.timer);
	design_free(&design);
	return err;
}

static int run(const struct cli *cli, struct diag *diag)
{
	return measurements_run(cli, predict_from_dies, diag);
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
	.operands = "NETLIST",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Predict each measured die's Fmax and critical paths",
	.examples =
		"vfcal-design predict core.v --liberty typical.lib --gates gates.csv --paths paths.csv --delays delays.csv",
	.options = options,
	.run = run,
};
