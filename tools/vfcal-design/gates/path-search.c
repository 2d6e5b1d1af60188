// SPDX-License-Identifier: GPL-2.0-only
/*
 * Most structural paths are false, so the search starts from vectors and sees which paths they
 * time. Random vectors cover the easy links, and the SAT solver covers the hard ones. Mutations of
 * the vectors that reach rarely covered links then find more paths near those links.
 */
#include "vfcal-design/gates/path-search.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "cli/progress.h"
#include "vfcal-design/gates/path-atpg.h"
#include "vfcal-design/gates/transition-sim.h"
#include "vfcal-design/sat/frame.h"

#define LANES 64
#define FIRST_QUOTA 6
#define MAX_QUOTA 400
#define MAX_TESTS 1000000
/* A sweep has about a trial for each link. Stop when one adds less than this share. */
#define LEAST_GAIN 0.04
#define MAX_SWEEPS 40
/* The solver may fail this often, and again this often for each success. */
#define FREE_FAILURES 100
#define FAILURES_PER_SUCCESS 4
/* An enable toggles half the design, and half the links lead back to it. Limit such trials. */
#define WIDE_TRIAL_GATES 2000
#define WIDE_TRIALS_PER_SWEEP 8

struct path_searcher {
	struct path_tests *tests;
	const struct graph *graph;
	struct rng *rng;
	struct transition_sim *sim;
	size_t n_sources;
	char *fixed; /* by source: 'x', or the value that keeps resets off */
	uint64_t *sources, *nets;
	struct transition_test pattern;
	struct name_map seen;
	uint32_t quota; /* a path is kept if a link of it has fewer paths than this */
	uint32_t *counts, *examples; /* by link: its paths, and one of them */
	uint8_t *wide_trials; /* by source, in this sweep */
};

static size_t below(struct rng *rng, size_t n)
{
	return rng_next(rng) % n;
}

static bool is_new(struct path_searcher *searcher, const struct path *path)
{
	struct rng hash = {};
	char key[20];

	for (size_t i = 0; i < path->n_links; i++)
		hash.state = rng_next(&hash) + path->links[i];
	snprintf(key, sizeof(key), "%llx", (unsigned long long)hash.state);
	if (name_map_find(&searcher->seen, key) != NONE)
		return false;
	name_map_add(&searcher->seen, pool_strdup(&searcher->tests->pool, key), 0);
	return true;
}

static void keep(void *context, const struct path *path)
{
	struct path_searcher *searcher = context;
	const struct transition_test *pattern = &searcher->pattern;
	struct path_tests *tests = searcher->tests;
	struct path_test test = { *path, pattern->source };
	bool needed = false;

	for (size_t i = 0; i < path->n_links; i++)
		needed |= searcher->counts[path->links[i]] < searcher->quota;
	/* A wire from port to port, or to a flip-flop, says nothing of any gate. */
	if (!needed || (!path_stages(path) && searcher->graph->links[*path->links].gate == NONE) ||
	    tests->n == MAX_TESTS || !is_new(searcher, path))
		return;
	test.path.links = pool_copy(&tests->pool, path->links, path->n_links, sizeof(uint32_t));
	test.second = pool_alloc(&tests->pool, searcher->n_sources / 8 + 1, 1);
	for (size_t i = 0; i < searcher->n_sources; i++)
		test.second[i / 8] |=
			(i == test.source ? pattern->to : pattern->sources[i] >> pattern->lane & 1)
			<< i % 8;
	for (size_t i = 0; i < path->n_links; i++)
		if (!below(searcher->rng, ++searcher->counts[path->links[i]]))
			searcher->examples[path->links[i]] = tests->n;
	tests->list = xgrow(tests->list, tests->n, sizeof(test));
	tests->list[tests->n++] = test;
}

static void try_source(struct path_searcher *searcher, unsigned int lane, uint32_t source)
{
	for (int to = 0; to < 2 && searcher->fixed[source] == 'x'; to++) {
		searcher->pattern = (struct transition_test){ searcher->sources, searcher->nets,
							      lane, source, to };
		if (transition_sim_run(searcher->sim, &searcher->pattern, keep, searcher) >
			    WIDE_TRIAL_GATES &&
		    searcher->wide_trials[source] < WIDE_TRIALS_PER_SWEEP)
			searcher->wide_trials[source]++;
	}
}

static void try_rationed(struct path_searcher *searcher, unsigned int lane, uint32_t source)
{
	if (searcher->wide_trials[source] < WIDE_TRIALS_PER_SWEEP)
		try_source(searcher, lane, source);
}

/* Where @vector has no 'x' it overrules the sources' words. */
static void simulate(struct path_searcher *searcher, const char *vector)
{
	for (size_t i = 0; i < searcher->n_sources; i++)
		if (vector[i] != 'x')
			searcher->sources[i] = vector[i] == '1' ? UINT64_MAX : 0;
	netlist_simulate(searcher->graph->netlist, searcher->sources, searcher->nets);
}

static uint32_t source_behind(struct path_searcher *searcher, uint32_t link)
{
	const struct graph *graph = searcher->graph;

	while (graph->links[link].from != NODE_START) {
		struct link_range into = graph->into[graph->links[link].from];

		link = into.first + below(searcher->rng, into.n);
	}
	/* No vector sets an opaque net, so any source will do for that. */
	return launch_source(graph, link) == NONE ? 0 : launch_source(graph, link);
}

/* Of a few links, the one with the fewest paths; those with none have no vector to vary. */
static uint32_t rare_link(struct path_searcher *searcher)
{
	uint32_t best = below(searcher->rng, searcher->graph->n_links);

	for (int i = 0; i < 4 && searcher->counts[best]; i++) {
		uint32_t link = below(searcher->rng, searcher->graph->n_links);

		if (searcher->counts[link] && searcher->counts[link] < searcher->counts[best])
			best = link;
	}
	return best;
}

/* From lane to lane, a half, a quarter, an eighth or a sixteenth of the bits are flipped. */
static uint64_t flips(struct rng *rng)
{
	uint64_t word = rng_next(rng);

	for (int i = 1; i < 4; i++)
		word &= rng_next(rng) | UINT64_MAX >> i * LANES / 4;
	return word;
}

static void try_mutants(struct path_searcher *searcher)
{
	uint32_t links[LANES], parents[LANES];

	for (size_t i = 0; i < searcher->n_sources; i++)
		searcher->sources[i] = flips(searcher->rng);
	for (unsigned int lane = 0; lane < LANES; lane++) {
		const struct path_test *parent;

		links[lane] = rare_link(searcher);
		parents[lane] = source_behind(searcher, links[lane]);
		if (!searcher->tests->n)
			continue;
		parent = &searcher->tests->list[searcher->counts[links[lane]] ?
							searcher->examples[links[lane]] :
							below(searcher->rng, searcher->tests->n)];
		parents[lane] = parent->source;
		for (size_t i = 0; i < searcher->n_sources; i++)
			searcher->sources[i] ^= (uint64_t)path_test_bit(parent, i) << lane;
	}
	simulate(searcher, searcher->fixed);
	for (unsigned int lane = 0; lane < LANES; lane++) {
		try_rationed(searcher, lane, parents[lane]);
		try_rationed(searcher, lane, source_behind(searcher, links[lane]));
	}
}

static void sweep_until_saturated(struct path_searcher *searcher)
{
	for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
		size_t before = searcher->tests->n;

		memset(searcher->wide_trials, 0, searcher->n_sources);
		for (size_t i = 0; i < searcher->graph->n_links / LANES + 16; i++)
			try_mutants(searcher);
		progress_show("finding testable paths", searcher->tests->n, 0);
		if ((double)(searcher->tests->n - before) <= LEAST_GAIN * (double)before)
			break;
	}
}

static bool solve_for(struct path_searcher *searcher, struct path_atpg *atpg, uint32_t link)
{
	char *vector = xstrdup(searcher->fixed);
	uint32_t source;

	if (path_atpg_solve(atpg, link, vector, &source) == SAT_YES) {
		for (size_t i = 0; i < searcher->n_sources; i++)
			searcher->sources[i] = rng_next(searcher->rng);
		simulate(searcher, vector);
		for (unsigned int lane = 0; lane < 4; lane++)
			try_source(searcher, lane, source);
	}
	free(vector);
	return searcher->counts[link];
}

/* In random order, so that one hopeless block does not use up the solver's allowance. */
static void solve_for_the_rest(struct path_searcher *searcher)
{
	const struct graph *graph = searcher->graph;
	uint32_t *order = xcalloc(graph->n_links, sizeof(*order));
	struct path_atpg *atpg = path_atpg_new(graph);
	long allowance = FREE_FAILURES;

	for (uint32_t link = 0; link < graph->n_links; link++) {
		size_t other = below(searcher->rng, link + 1);

		order[link] = order[other];
		order[other] = link;
	}
	for (size_t i = 0; i < graph->n_links && allowance; i++) {
		const struct timing_link *link = &graph->links[order[i]];

		if (searcher->counts[order[i]] || link->from == NODE_START || link->to == NODE_END)
			continue;
		progress_show("solving for hard links", i + 1, graph->n_links);
		allowance += solve_for(searcher, atpg, order[i]) ? FAILURES_PER_SUCCESS : -1;
	}
	path_atpg_free(atpg);
	free(order);
}

/* Fix the sources that reach any flip-flop's clear or preset, at values that keep those off. */
static bool hold_resets(const struct netlist *netlist, char *fixed)
{
	struct frame frame;
	struct sat sat;
	bool held;

	sat_init(&sat);
	frame_init(&frame, &sat, netlist);
	for (size_t i = 0; i < 2 * netlist->n_flops; i++) {
		const struct cell *cell = netlist_cell(netlist, netlist->flops[i / 2]);
		const struct logic *reset = i % 2 ? cell->preset : cell->clear;

		if (reset)
			sat_clause(&sat,
				   &(int){ -frame_logic(&frame, netlist->flops[i / 2], reset) }, 1);
	}
	held = sat_solve(&sat, NULL, 0, -1) == SAT_YES;
	if (held)
		frame_vector(&frame, fixed);
	frame_free(&frame);
	sat_free(&sat);
	return held;
}

static void gather(struct path_searcher *searcher, size_t wanted)
{
	size_t before = 0;

	sweep_until_saturated(searcher);
	solve_for_the_rest(searcher);
	sweep_until_saturated(searcher);
	while (searcher->tests->n < wanted && searcher->tests->n > before &&
	       searcher->quota < MAX_QUOTA) {
		before = searcher->tests->n;
		searcher->quota *= 2;
		sweep_until_saturated(searcher);
	}
	progress_end();
}

int path_search(struct path_tests *tests, const struct graph *graph, const float *delay_ps,
		size_t wanted, struct rng *rng, struct message *msg)
{
	const struct netlist *netlist = graph->netlist;
	struct path_searcher searcher = { tests,
					  graph,
					  rng,
					  transition_sim_new(graph, delay_ps),
					  netlist_n_sources(netlist),
					  .quota = FIRST_QUOTA };
	struct pool *pool = &tests->pool;
	const char *trouble = NULL;

	*tests = (struct path_tests){};
	searcher.fixed = pool_alloc(pool, searcher.n_sources + 1, 1);
	searcher.sources = pool_alloc(pool, searcher.n_sources, sizeof(uint64_t));
	searcher.wide_trials = pool_alloc(pool, searcher.n_sources, 1);
	searcher.nets = pool_alloc(pool, netlist->n_nets, sizeof(uint64_t));
	searcher.counts = pool_alloc(pool, graph->n_links, sizeof(uint32_t));
	searcher.examples = pool_alloc(pool, graph->n_links, sizeof(uint32_t));
	if (hold_resets(netlist, searcher.fixed))
		gather(&searcher, wanted);
	else
		trouble = "no vector keeps every flip-flop out of reset";
	name_map_free(&searcher.seen);
	transition_sim_free(searcher.sim);
	if (tests->n)
		return 0;
	return message_fail(msg, -EINVAL, "%s: %s", netlist->file,
			    trouble ?: "no path through a gate can be timed by changing one input");
}

void path_tests_free(struct path_tests *tests)
{
	free(tests->list);
	pool_free(&tests->pool);
}
