// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/test-plan.h"

#include <math.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/util.h"
#include "cli/progress.h"
#include "vfcal-design/gates/suite-file.h"
#include "vfcal-design/gates/suite-from-design.h"
#include "vfcal-design/util/csv-file.h"

#define CANDIDATES_PER_PATH 6

static size_t choose_at_random(size_t n, size_t budget, struct rng *rng, size_t *order)
{
	for (size_t i = 0; i < n; i++) {
		size_t other = rng_next(rng) % (i + 1);

		order[i] = order[other];
		order[other] = i;
	}
	return n < budget ? n : budget;
}

static void choose(struct test_plan *plan, const struct test_plan_request *request, struct rng *rng)
{
	struct suite pool = { plan->suite.n_gates, plan->tests.n, plan->suite.gates,
			      xcalloc(plan->tests.n, sizeof(struct suite_path)) };
	size_t n;

	for (size_t i = 0; i < pool.n_paths; i++)
		pool.paths[i] = suite_path_from_design(&request->design->graph,
						       &plan->tests.list[i].path);
	plan->order = xcalloc(pool.n_paths, sizeof(*plan->order));
	n = request->at_random ?
		    choose_at_random(pool.n_paths, plan->how.budget, rng, plan->order) :
		    greedy_choose_paths(&pool, &plan->how, plan->order);
	progress_end();
	for (size_t p = 0; p < n; p++) {
		suite_add_path(&plan->suite, &pool.paths[plan->order[p]]);
		plan->suite.paths[p].name = xasprintf("p%zu", p);
	}
	for (size_t i = 0; i < pool.n_paths; i++)
		free(pool.paths[i].stages);
	free(pool.paths);
}

int test_plan_make(struct test_plan *plan, const struct test_plan_request *request,
		   struct message *msg)
{
	const struct design *design = request->design;
	const struct technology *technology = request->technology;
	const float *delay_ps = design->timings[design->nominal].delay_ps;
	size_t n_gates = design->netlist.n_gates;
	struct rng rng = { request->seed };
	int err;

	*plan = (struct test_plan){};
	if (n_gates > SUITE_MAX_GATES)
		return message_fail(msg, -E2BIG,
				    "%s: more than %d gates; take it a block at a time",
				    design->netlist.file, SUITE_MAX_GATES);
	if (!technology->delay_per_um || !technology->length_sd_um)
		return message_fail(
			msg, -EINVAL,
			"the technology's delay_per_um or length_sd_um is 0, so no path would show anything");
	plan->how = (struct greedy_options){
		.noise_share = request->noise_pct / 100,
		.budget = request->budget ?: (size_t)ceil(PLAN_PATHS_PER_GATE * (double)n_gates),
		.progress = progress_show,
	};
	err = path_search(&plan->tests, &design->graph, delay_ps,
			  CANDIDATES_PER_PATH *
				  (plan->how.budget > n_gates ? plan->how.budget : n_gates),
			  &rng, msg);
	if (err)
		return err;
	suite_from_design(&plan->suite, &design->graph, delay_ps, request->placement,
			  technology->delay_per_um);
	plan->how.model = model_from_technology(technology, &plan->suite);
	choose(plan, request, &rng);
	return 0;
}

void test_plan_free(struct test_plan *plan)
{
	suite_free(&plan->suite);
	path_tests_free(&plan->tests);
	free(plan->order);
}

/* As Verilog writes a constant, so that no spreadsheet takes it for a number. */
static void put_vector(struct table_writer *writer, const struct path_test *test, size_t n,
		       bool first)
{
	char *text = xcalloc(n + 24, 1), *bits = text + sprintf(text, "%zu'b", n);

	for (size_t i = 0; i < n; i++)
		bits[i] = "01"[path_test_bit(test, i) ^ (first && i == test->source)];
	table_put_text(writer, text);
	free(text);
}

static int save_vectors(const struct test_plan *plan, const struct graph *graph, const char *folder,
			struct message *msg)
{
	static const struct table_column columns[] = {
		{ "path", COLUMN_TEXT },  { "start", COLUMN_TEXT },  { "end", COLUMN_TEXT },
		{ "first", COLUMN_TEXT }, { "second", COLUMN_TEXT },
	};
	struct output_file file;
	struct table_writer *writer = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t p = 0; p < plan->suite.n_paths; p++) {
		const struct path_test *test = &plan->tests.list[plan->order[p]];

		table_put_text(writer, plan->suite.paths[p].name);
		table_put_text(writer, path_start(graph, &test->path));
		table_put_text(writer, path_end(graph, &test->path));
		put_vector(writer, test, netlist_n_sources(graph->netlist), true);
		put_vector(writer, test, netlist_n_sources(graph->netlist), false);
	}
	return output_file_save(&file, folder, "vectors.csv", msg);
}

static int save_bits(const struct netlist *netlist, const char *folder, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "place", 0 },
		{ "kind", COLUMN_TEXT },
		{ "name", COLUMN_TEXT },
	};
	struct output_file file;
	struct table_writer *writer = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < netlist_n_sources(netlist); i++) {
		table_put_number(writer, (double)i);
		table_put_text(writer, i < netlist->n_inputs ? "input" : "state");
		table_put_text(writer, netlist_source_name(netlist, i));
	}
	return output_file_save(&file, folder, "bits.csv", msg);
}

int test_plan_save(const struct test_plan *plan, const struct graph *graph, const char *folder,
		   struct message *msg)
{
	return file_make_directory(folder, msg)		      ?:
		       suite_save(&plan->suite, folder, msg)  ?:
		       save_vectors(plan, graph, folder, msg) ?:
		       save_bits(graph->netlist, folder, msg);
}
