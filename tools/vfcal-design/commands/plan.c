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

static int save_values(const struct null_space *rank, const char *folder, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "index", 0 },
		{ "value_ps_per_um", 4 },
		{ "relative", 7 },
	};
	struct output_file file;
	struct table_writer *writer = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < rank->n_values; i++) {
		table_put_number(writer, (double)i + 1);
		table_put_number(writer, rank->values_ps_per_um[i]);
		table_put_number(writer, rank->values_ps_per_um[i] / rank->values_ps_per_um[0]);
	}
	return output_file_save(&file, folder, "singular-values.csv", msg);
}

static int save_unresolved(const struct null_space *rank, const struct suite *suite,
			   const char *folder, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "gate", COLUMN_TEXT },
		{ "reason", COLUMN_TEXT },
		{ "group", 0 },
	};
	struct output_file file;
	struct table_writer *writer = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t g = 0; g < suite->n_gates; g++) {
		long group = rank->groups[g];

		if (group == GROUP_RESOLVED)
			continue;
		table_put_text(writer, suite->gates[g].name);
		table_put_text(writer, group == GROUP_UNMEASURED ? "unmeasured" : "ambiguous");
		table_put_number(writer, group == GROUP_UNMEASURED ? NAN : (double)group);
	}
	return output_file_save(&file, folder, "unresolved.csv", msg);
}

static void summarise(const struct cli *cli, const struct test_plan *plan,
		      const struct null_space *rank)
{
	static const struct table_column columns[] = {
		{ "gates", 0 },
		{ "testable_paths", 0 },
		{ "paths", 0 },
		{ "rank", 0 },
		{ "resolved", 0 },
		{ "ambiguous", 0 },
		{ "groups", 0 },
		{ "unmeasured", 0 },
		{ "expected_error_pct", 1 },
		{ "placement", COLUMN_TEXT },
	};
	size_t n = plan->suite.n_gates, resolved = 0, unmeasured = 0;
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (size_t g = 0; g < n; g++) {
		resolved += rank->groups[g] == GROUP_RESOLVED;
		unmeasured += rank->groups[g] == GROUP_UNMEASURED;
	}
	table_put_number(writer, (double)n);
	table_put_number(writer, (double)plan->tests.n);
	table_put_number(writer, (double)plan->suite.n_paths);
	table_put_number(writer, (double)rank->rank);
	table_put_number(writer, (double)resolved);
	table_put_number(writer, (double)(n - resolved - unmeasured));
	table_put_number(writer, (double)rank->n_groups);
	table_put_number(writer, (double)unmeasured);
	table_put_number(writer, 100 * greedy_expected_error(&plan->suite, &plan->how));
	table_put_text(writer, cli_text(cli, "placement", "built-in"));
	table_close(writer);
}

static int analyse_rank(const struct cli *cli, const struct test_plan *plan, struct message *msg)
{
	const char *folder = cli_text(cli, "output", NULL);
	struct null_space rank;
	int err;

	null_space_find(&rank, &plan->suite);
	err = save_values(&rank, folder, msg) ?: save_unresolved(&rank, &plan->suite, folder, msg);
	if (!err)
		summarise(cli, plan, &rank);
	null_space_free(&rank);
	return err;
}

static int plan_design(const struct design *design, const struct cli *cli, struct message *msg)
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
	int err = technology_load(&technology, cli_text(cli, "technology", NULL), msg) ?:
			  placement_load(&placement, &design->netlist,
					 cli_text(cli, "placement", NULL), msg);

	if (err)
		return err;
	err = file_make_directory(folder, msg) ?: test_plan_make(&plan, &request, msg);
	if (!err)
		err = test_plan_save(&plan, &design->graph, folder, msg);
	if (!err)
		err = analyse_rank(cli, &plan, msg);
	if (!err && !cli_given(cli, "placement"))
		fputs("the placement is the built-in stand-in; for real dies, pass --placement\n",
		      stderr);
	test_plan_free(&plan);
	placement_free(&placement);
	return err;
}

static int run(const struct cli *cli, struct message *msg)
{
	return design_run(cli, msg, plan_design);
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
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Choose the paths whose delays say most about each gate, with their tests",
	.examples = "vfcal-design plan core.v --liberty typical.lib --placement core.def -o plan",
	.options = options,
	.run = run,
};
