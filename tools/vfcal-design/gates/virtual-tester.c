// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/virtual-tester.h"

#include <stdlib.h>

#include "base/file.h"
#include "base/util.h"
#include "cli/progress.h"
#include "vfcal-design/gates/die-timer.h"
#include "vfcal-design/gates/suite-file.h"
#include "vfcal-design/gates/test-plan.h"
#include "vfcal-design/process/spatial-variation.h"
#include "vfcal-design/util/csv-file.h"

#define MAX_ROWS 30000000

struct virtual_tester {
	const struct cli *cli;
	const char *folder;
	size_t n_dies;
	struct technology technology;
	struct die_timer timer;
	struct output_file delays, truth, fmax;
};

/* As the suite has it, from the corner of the box around its gates. */
static struct placement placement_of(const struct suite *suite)
{
	struct bounding_box box = suite_bounding_box(suite);
	struct placement placement = { suite->n_gates, xcalloc(suite->n_gates, sizeof(double)),
				       xcalloc(suite->n_gates, sizeof(double)), box.width_um,
				       box.height_um };

	for (size_t g = 0; g < suite->n_gates; g++) {
		placement.x_um[g] = suite->gates[g].x_um - box.x_um;
		placement.y_um[g] = suite->gates[g].y_um - box.y_um;
	}
	return placement;
}

static void measure(struct virtual_tester *tester, const char *chip, const double *variation_um,
		    struct rng *rng)
{
	const struct suite *suite = tester->timer.suite;
	double noise_ps = cli_number(tester->cli, "noise-pct", PLAN_NOISE_PCT) / 100 *
			  suite_rms_ps(suite, variation_um);

	for (const struct suite_path *row = suite->paths; row < suite->paths + suite->n_paths;
	     row++) {
		table_put_text(tester->delays.writer, chip);
		table_put_text(tester->delays.writer, row->name);
		table_put_number(tester->delays.writer,
				 row->nominal_ps + suite_excess_ps(suite, row, variation_um) +
					 noise_ps * rng_gaussian(rng));
	}
}

static void write_truth(struct virtual_tester *tester, const char *chip, const double *variation_um)
{
	const struct die_timer *timer = &tester->timer;
	float *delay_ps = xcalloc(timer->graph->n_links, sizeof(float));
	struct paths slowest;
	struct suite_path row;
	char *stages;

	for (size_t g = 0; g < timer->suite->n_gates; g++) {
		table_put_text(tester->truth.writer, chip);
		table_put_text(tester->truth.writer, timer->suite->gates[g].name);
		table_put_number(tester->truth.writer, variation_um[g]);
	}
	die_timer_link_delays(timer, variation_um, delay_ps);
	paths_list(&slowest, timer->graph, delay_ps, 1, 1);
	row = die_timer_suite_path(timer, slowest.list);
	stages = suite_stages(timer->suite, &row);
	table_put_text(tester->fmax.writer, chip);
	table_put_number(tester->fmax.writer, 1e6 / path_period_ps(slowest.list));
	table_put_text(tester->fmax.writer, stages);
	free(stages);
	free(row.stages);
	paths_free(&slowest);
	free(delay_ps);
}

/* Each die has streams of its own, so it depends on neither the paths nor the noise. */
static void make_dies(struct virtual_tester *tester)
{
	struct placement placement = placement_of(tester->timer.suite);
	struct rng lot = { (uint64_t)cli_number(tester->cli, "seed", 1) };
	struct rng visit = { (uint64_t)cli_number(tester->cli, "noise-seed", 1) };
	double *variation_um = xcalloc(placement.n, sizeof(double));

	for (size_t d = 0; d < tester->n_dies; d++) {
		struct rng die = { rng_next(&lot) }, noise = { rng_next(&lot) + rng_next(&visit) };
		char *chip = xasprintf("D%zu", d);

		progress_show("measuring dies", d + 1, tester->n_dies);
		variation_regional(&tester->technology, &placement, &die, variation_um);
		variation_add_random(&tester->technology, &placement, &die, variation_um);
		for (size_t g = 0; g < placement.n; g++)
			variation_um[g] *= tester->technology.length_sd_um;
		measure(tester, chip, variation_um, &noise);
		write_truth(tester, chip, variation_um);
		free(chip);
	}
	progress_end();
	free(variation_um);
	placement_free(&placement);
}

static int save_dies(struct virtual_tester *tester, struct message *msg)
{
	static const struct table_column columns[][3] = {
		{ { "chip", COLUMN_TEXT }, { "path", COLUMN_TEXT }, { "delay_ps", 3 } },
		{ { "chip", COLUMN_TEXT }, { "gate", COLUMN_TEXT }, { "variation_um", 7 } },
		{ { "chip", COLUMN_TEXT }, { "fmax_mhz", 3 }, { "stages", COLUMN_TEXT } },
	};
	static const char *const names[] = { "delays.csv", "truth.csv", "fmax-truth.csv" };
	struct output_file *files[] = { &tester->delays, &tester->truth, &tester->fmax };
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		output_file_open(files[i], columns[i], ARRAY_SIZE(columns[i]));
	make_dies(tester);
	/* Saving is also what frees a memfile. */
	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		err = output_file_save(files[i], tester->folder, names[i], msg) ?: err;
	return err;
}

static void summarise(const struct virtual_tester *tester)
{
	static const struct table_column columns[] = { { "dies", 0 },
						       { "gates", 0 },
						       { "paths", 0 } };
	struct table_writer *writer = cli_table(tester->cli, columns, ARRAY_SIZE(columns));

	table_put_number(writer, (double)tester->n_dies);
	table_put_number(writer, (double)tester->timer.suite->n_gates);
	table_put_number(writer, (double)tester->timer.suite->n_paths);
	table_close(writer);
}

static int take_suite(struct virtual_tester *tester, const struct design *design,
		      const struct suite *suite, const char *path, struct message *msg)
{
	size_t most = MAX_ROWS / (suite->n_gates + suite->n_paths);

	if (tester->n_dies > most)
		return message_fail(msg, -E2BIG,
				    "more than %d rows; make at most %zu chips with each seed",
				    MAX_ROWS, most);
	return die_timer_init(&tester->timer, design, suite, path, msg);
}

static int follow_plan(struct virtual_tester *tester, const struct design *design,
		       struct suite *suite, struct message *msg)
{
	const char *folder = cli_text(tester->cli, "plan", NULL);
	char *gates = xasprintf("%s/gates.csv", folder), *paths = xasprintf("%s/paths.csv", folder);
	int err = suite_load(suite, gates, paths, msg);

	if (!err)
		err = take_suite(tester, design, suite, gates, msg);
	free(gates);
	free(paths);
	return err ?: file_make_directory(tester->folder, msg);
}

/* The paths do not follow the seed, so that lots can be compared and dies identified. */
static int make_plan(struct virtual_tester *tester, const struct design *design,
		     struct test_plan *plan, struct message *msg)
{
	struct placement placement;
	struct test_plan_request request = { design, &tester->technology, &placement,
					     .noise_pct = PLAN_NOISE_PCT, .seed = 1 };
	int err;

	placement_builtin(&placement, &design->netlist);
	err = test_plan_make(plan, &request, msg);
	if (!err)
		err = take_suite(tester, design, &plan->suite, design->netlist.file, msg);
	if (!err)
		err = test_plan_save(plan, &design->graph, tester->folder, msg);
	if (!err)
		fprintf(stderr,
			"the placement is the built-in stand-in; for another, run plan and pass --plan\n");
	placement_free(&placement);
	return err;
}

bool virtual_tester_wanted(const struct cli *cli)
{
	return cli_given(cli, "path-delays") || cli_given(cli, "plan") ||
	       cli_given(cli, "noise-pct") || cli_given(cli, "noise-seed");
}

int virtual_tester_run(const struct cli *cli, size_t n_dies, struct message *msg)
{
	struct virtual_tester tester = { cli, cli_text(cli, "output", NULL), n_dies };
	struct test_plan plan = {};
	struct design design;
	int err;

	if (!cli_given(cli, "path-delays") && !cli_given(cli, "plan"))
		return message_fail(msg, CLI_USAGE,
				    "--noise-pct and --noise-seed go with --path-delays or --plan");
	err = technology_load(&tester.technology, cli_text(cli, "technology", NULL), msg);
	if (!err)
		err = design_load(&design, cli, msg);
	if (err)
		return err;
	err = cli_given(cli, "plan") ? follow_plan(&tester, &design, &plan.suite, msg) :
				       make_plan(&tester, &design, &plan, msg);
	if (!err)
		err = save_dies(&tester, msg);
	if (!err)
		summarise(&tester);
	die_timer_free(&tester.timer);
	test_plan_free(&plan);
	return design_close(&design, err);
}
