// SPDX-License-Identifier: GPL-2.0-only
/* vfcal-design predict: each measured die's Fmax and critical paths. */
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/design.h"
#include "vfcal-design/gates/fmax-monte-carlo.h"
#include "vfcal-design/gates/measurements.h"
#include "vfcal-design/gates/suite-file.h"

struct job {
	struct survey *survey;
	struct forecaster forecaster;
	size_t n_paths;
	struct forecast *forecasts; /* by die */
};

static void take_forecast(void *context, size_t die, struct estimate *estimate)
{
	struct job *job = context;

	forecast_make(&job->forecasts[die], &job->forecaster, estimate, job->n_paths);
}

static bool same_stages(const struct route *one, const struct route *other)
{
	for (size_t k = 0; k < one->n && k < other->n; k++)
		if (one->hops[k].gate != other->hops[k].gate ||
		    one->hops[k].rises != other->hops[k].rises)
			return false;
	return one->n == other->n;
}

/* The cells "measured_as" and "stages". */
static void put_route(struct report *report, const struct job *job, const struct die *die,
		      const struct path *path)
{
	const struct suite *suite = job->forecaster.suite;
	struct route route = forecaster_route(&job->forecaster, path);
	const char *measured = NULL;
	char *stages;

	for (size_t p = 0; p < suite->n_paths && !measured; p++)
		if (die->used[p] && same_stages(&route, &suite->paths[p]))
			measured = suite->paths[p].name;
	stages = suite_stages(suite, &route);
	report_text(report, measured);
	report_text(report, stages);
	free(stages);
	free(route.hops);
}

static void print_paths(const struct cli *cli, const struct job *job)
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

	for (size_t d = 0; d < job->survey->n_dies; d++) {
		const struct forecast *forecast = &job->forecasts[d];

		for (size_t i = 0; i < forecast->paths.n; i++) {
			const struct path *path = &forecast->paths.list[i];

			report_text(report, job->survey->dies[d].name);
			report_number(report, (double)i + 1);
			report_text(report, path_start(job->forecaster.graph, path));
			report_text(report, path_end(job->forecaster.graph, path));
			report_number(report, path_delay_ps(path, job->forecaster.nominal_ps));
			report_number(report, path->delay_ps);
			report_number(report, forecast->suspects[i].sd_ps);
			report_number(report, 100 * forecast->suspects[i].chance);
			put_route(report, job, &job->survey->dies[d], path);
		}
	}
	report_close(report);
}

static void print_fmax(const struct cli *cli, const struct job *job)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT }, { "fmax_mhz", 3 },	   { "low_mhz", 3 },
		{ "high_mhz", 3 },	 { "start", REPORT_TEXT }, { "end", REPORT_TEXT },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (size_t d = 0; d < job->survey->n_dies; d++) {
		const struct forecast *forecast = &job->forecasts[d];

		report_text(report, job->survey->dies[d].name);
		report_number(report, 1e6 / forecast->period_ps);
		report_number(report, 1e6 / forecast->high_ps);
		report_number(report, 1e6 / forecast->low_ps);
		report_text(report, path_start(job->forecaster.graph, forecast->paths.list));
		report_text(report, path_end(job->forecaster.graph, forecast->paths.list));
	}
	report_close(report);
}

static void predict_dies(const struct cli *cli, struct job *job)
{
	job->forecasts = xcalloc(job->survey->n_dies, sizeof(*job->forecasts));
	survey_each(job->survey, take_forecast, job);
	if (cli_given(cli, "critical"))
		print_paths(cli, job);
	else
		print_fmax(cli, job);
	for (size_t d = 0; d < job->survey->n_dies; d++)
		forecast_free(&job->forecasts[d]);
	free(job->forecasts);
}

static int predict_survey(const struct cli *cli, struct survey *survey, struct diag *diag)
{
	struct job job = { survey, .n_paths = (size_t)cli_number(cli, "critical", 1) };
	struct design design;
	int err = design_load(&design, cli->operands.words[0], cli, diag);

	if (err)
		return err;
	err = forecaster_init(&job.forecaster, &design, &survey->suite,
			      cli_text(cli, "gates", NULL), diag);
	if (!err)
		err = survey_learn(survey, cli, NULL, diag);
	if (!err)
		predict_dies(cli, &job);
	forecaster_free(&job.forecaster);
	design_free(&design);
	return err;
}

static int run(const struct cli *cli, struct diag *diag)
{
	return survey_run(cli, predict_survey, diag);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	SURVEY_OPTIONS,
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
