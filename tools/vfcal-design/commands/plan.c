// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design plan" chooses the paths to measure on each die, and reports which gates those
 * measurements can resolve.
 */
#include <math.h>

#include "base/file.h"
#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/gates/suite-file.h"
#include "vfcal-design/gates/test-plan.h"
#include "vfcal-design/infer/null-space.h"
#include "vfcal-design/process/placement-file.h"
#include "vfcal-design/util/csv-file.h"

static int save_values(const struct null_space *rank, const char *folder, struct diag *diag)
{
	static const struct report_column columns[] = {
		{ "index", 0 },
		{ "value_ps_per_um", 4 },
		{ "relative", 7 },
	};
	struct output_file file;
	struct report *report = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < rank->n_values; i++) {
		report_number(report, (double)i + 1);
		report_number(report, rank->values_ps_per_um[i]);
		report_number(report, rank->values_ps_per_um[i] / rank->values_ps_per_um[0]);
	}
	return output_file_save(&file, folder, "singular-values.csv", diag);
}

static int save_unresolved(const struct null_space *rank, const struct suite *suite,
			   const char *folder, struct diag *diag)
{
	static const struct report_column columns[] = {
		{ "gate", REPORT_TEXT },
		{ "reason", REPORT_TEXT },
		{ "group", 0 },
	};
	struct output_file file;
	struct report *report = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t g = 0; g < suite->n_gates; g++) {
		long group = rank->groups[g];

		if (group == GROUP_RESOLVED)
			continue;
		report_text(report, suite->gates[g].name);
		report_text(report, group == GROUP_UNMEASURED ? "unmeasured" : "ambiguous");
		report_number(report, group == GROUP_UNMEASURED ? NAN : (double)group);
	}
	return output_file_save(&file, folder, "unresolved.csv", diag);
}

static void summarise(const struct cli *cli, const struct test_plan *plan,
		      const struct null_space *rank)
{
	static const struct report_column columns[] = {
		{ "gates", 0 },
		{ "testable_paths", 0 },
		{ "paths", 0 },
		{ "rank", 0 },
		{ "resolved", 0 },
		{ "ambiguous", 0 },
		{ "groups", 0 },
		{ "unmeasured", 0 },
		{ "expected_error_pct", 1 },
		{ "placement", REPORT_TEXT },
	};
	size_t n = plan->suite.n_gates, resolved = 0, unmeasured = 0;
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (size_t g = 0; g < n; g++) {
		resolved += rank->groups[g] == GROUP_RESOLVED;
		unmeasured += rank->groups[g] == GROUP_UNMEASURED;
	}
	report_number(report, (double)n);
	report_number(report, (double)plan->tests.n);
	report_number(report, (double)plan->suite.n_paths);
	report_number(report, (double)rank->rank);
	report_number(report, (double)resolved);
	report_number(report, (double)(n - resolved - unmeasured));
	report_number(report, (double)rank->n_groups);
	report_number(report, (double)unmeasured);
	report_number(report, 100 * greedy_expected_error(&plan->suite, &plan->how));
	report_text(report, cli_text(cli, "placement", "built-in"));
	report_close(report);
}

static int analyse_rank(const struct cli *cli, const struct test_plan *plan, struct diag *diag)
{
	const char *folder = cli_text(cli, "output", NULL);
	struct null_space rank;
	int err;

	null_space_find(&rank, &plan->suite);
	err = save_values(&rank, folder, diag) ?:
						 save_unresolved(&rank, &plan->suite, folder, diag);
	if (!err)
		summarise(cli, plan, &rank);
	null_space_free(&rank);
	return err;
}

static int plan_design(const struct design *design, const struct cli *cli, struct diag *diag)
{
	const char *folder = cli_text(cli, "output", NULL);
	struct technology technology;
	struct placement placement;
	struct test_plan plan = {};
	struct test_plan_request request = {
		design,
		&technology,
		&placement,
		.budget = (size_t)cli_number(cli, "budget", 0),
		.noise_pct = cli_number(cli, "noise-pct", PLAN_NOISE_PCT),
		.at_random = cli_is(cli, "choose", "random"),
		.seed = (uint64_t)cli_number(cli, "seed", 1),
	};
	int err = technology_load(&technology, cli_text(cli, "technology", NULL), diag) ?:
			  placement_load(&placement, &design->netlist,
					 cli_text(cli, "placement", NULL), diag);

	if (err)
		return err;
	err = file_make_directory(folder, diag) ?: test_plan_make(&plan, &request, diag);
	if (!err)
		err = test_plan_save(&plan, &design->graph, folder, diag);
	if (!err)
		err = analyse_rank(cli, &plan, diag);
	if (!err && !cli_given(cli, "placement"))
		fputs("the placement is the built-in stand-in; for real dies, pass --placement\n",
		      stderr);
	test_plan_free(&plan);
	placement_free(&placement);
	return err;
}

static int run(const struct cli *cli, struct diag *diag)
{
	return design_run(cli, diag, plan_design);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	{ "placement", CLI_TEXT, "FILE", "DEF, or CSV with gate, x_um, y_um (default: built-in)" },
	TECHNOLOGY_OPTION,
	{ "budget", CLI_INTEGER, "N", "the most measurements (default: 1.5 a gate)", .min = 1,
	  .max = SUITE_MAX_PATHS },
	{ "noise-pct", CLI_NUMBER, "P",
	  "the tester's noise, of a path's rms deviation (default: 3)", .min = 0.1, .max = 1000 },
	{ "choose", CLI_CHOICE, "information|random", "how to pick paths (default: information)" },
	{ "seed", CLI_INTEGER, "N", "default: 1", .min = 0, .max = 1e15 },
	{ "output", CLI_TEXT, "DIR", "the folder to write", .required = true, .letter = 'o' },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command plan_command = {
	.name = "plan",
	.operands = "NETLIST",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Choose the paths whose delays say most about each gate, with their tests",
	.examples = "vfcal-design plan core.v --liberty typical.lib --placement core.def -o plan",
	.options = options,
	.run = run,
};
