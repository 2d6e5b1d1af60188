// SPDX-License-Identifier: GPL-2.0-only
/*
 * Most structural paths are false, so we go from vectors to paths. Random vectors cover the easy
 * links, the solver the hard ones, and mutants of the vectors for rare links add their neighbours.
 */
#include "vfcal-design/gates/path-search.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/progress.h"
#include "base/util.h"
#include "vfcal-design/gates/path-atpg.h"
#include "vfcal-design/gates/transition-sim.h"
#include "vfcal-design/sat/frame.h"

#define LANES 64
#define FIRST_QUOTA 6
#define MAX_QUOTA 400
#define MAX_TESTS 1000000
/* A sweep has about a trial for each link. Stop when one adds less than this share. */
#define DRY 0.04
#define MAX_SWEEPS 40
/* The solver may fail this often, and again this often for each success. */
#define FREE_FAILURES 100
#define FAILURES_PER_SUCCESS 4
/* An enable stirs half the design, and half the links lead back to it. Such trials are rationed. */
#define WIDE_TRIAL_GATES 2000
#define WIDE_TRIALS_PER_SWEEP 8

struct hunter {
	struct tests *tests;
	const struct graph *graph;
	struct rng *rng;
	struct ripple *ripple;
	size_t n_sources;
	char *fixed; /* by source: 'x', or the value that keeps resets off */
	uint64_t *sources, *nets;
	struct pattern pattern;
	struct names seen;
	uint32_t quota; /* a path is kept if a link of it has fewer paths than this */
	uint32_t *counts, *examples; /* by link: its paths, and one of them */
	uint8_t *wide_trials; /* by source, in this sweep */
};

static size_t below(struct rng *rng, size_t n)
{
	return rng_next(rng) % n;
}

static bool is_new(struct hunter *hunter, const struct path *path)
{
	struct rng hash = {};
	char key[20];

	for (size_t i = 0; i < path->n_links; i++)
		hash.state = rng_next(&hash) + path->links[i];
	snprintf(key, sizeof(key), "%llx", (unsigned long long)hash.state);
	if (names_find(&hunter->seen, key) != NONE)
		return false;
	names_add(&hunter->seen, pool_text(&hunter->tests->pool, key, strlen(key)), 0);
	return true;
}

static void keep(void *context, const struct path *path)
{
	struct hunter *hunter = context;
	const struct pattern *pattern = &hunter->pattern;
	struct tests *tests = hunter->tests;
	struct test test = { *path, pattern->source };
	bool needed = false;

	for (size_t i = 0; i < path->n_links; i++)
		needed |= hunter->counts[path->links[i]] < hunter->quota;
	/* A wire from port to port, or to a flip-flop, says nothing of any gate. */
	if (!needed || (!path_stages(path) && hunter->graph->links[*path->links].gate == NONE) ||
	    tests->n == MAX_TESTS || !is_new(hunter, path))
		return;
	test.path.links = pool_copy(&tests->pool, path->links, path->n_links, sizeof(uint32_t));
	test.second = pool_alloc(&tests->pool, hunter->n_sources / 8 + 1, 1);
	for (size_t i = 0; i < hunter->n_sources; i++)
		test.second[i / 8] |=
			(i == test.source ? pattern->to : pattern->sources[i] >> pattern->lane & 1)
			<< i % 8;
	for (size_t i = 0; i < path->n_links; i++)
		if (!below(hunter->rng, ++hunter->counts[path->links[i]]))
			hunter->examples[path->links[i]] = tests->n;
	tests->list = xgrow(tests->list, tests->n, sizeof(test));
	tests->list[tests->n++] = test;
}

static void try_source(struct hunter *hunter, unsigned int lane, uint32_t source)
{
	for (int to = 0; to < 2 && hunter->fixed[source] == 'x'; to++) {
		hunter->pattern = (struct pattern){ hunter->sources, hunter->nets, lane, source,
						    to };
		if (ripple_run(hunter->ripple, &hunter->pattern, keep, hunter) > WIDE_TRIAL_GATES &&
		    hunter->wide_trials[source] < WIDE_TRIALS_PER_SWEEP)
			hunter->wide_trials[source]++;
	}
}

static void try_rationed(struct hunter *hunter, unsigned int lane, uint32_t source)
{
	if (hunter->wide_trials[source] < WIDE_TRIALS_PER_SWEEP)
		try_source(hunter, lane, source);
}

/* Where @vector has no 'x' it overrules the sources' words. */
static void simulate(struct hunter *hunter, const char *vector)
{
	for (size_t i = 0; i < hunter->n_sources; i++)
		if (vector[i] != 'x')
			hunter->sources[i] = vector[i] == '1' ? UINT64_MAX : 0;
	netlist_simulate(hunter->graph->netlist, hunter->sources, hunter->nets);
}

static uint32_t source_behind(struct hunter *hunter, uint32_t link)
{
	const struct graph *graph = hunter->graph;

	while (graph->links[link].from != NODE_START) {
		struct span into = graph->into[graph->links[link].from];

		link = into.first + below(hunter->rng, into.n);
	}
	return launch_source(graph, link);
}

/* Of a few links, the one with the fewest paths; those with none have no vector to vary. */
static uint32_t rare_link(struct hunter *hunter)
{
	uint32_t best = below(hunter->rng, hunter->graph->n_links);

	for (int i = 0; i < 4 && hunter->counts[best]; i++) {
		uint32_t link = below(hunter->rng, hunter->graph->n_links);

		if (hunter->counts[link] && hunter->counts[link] < hunter->counts[best])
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

static void try_mutants(struct hunter *hunter)
{
	uint32_t links[LANES], parents[LANES];

	for (size_t i = 0; i < hunter->n_sources; i++)
		hunter->sources[i] = flips(hunter->rng);
	for (unsigned int lane = 0; lane < LANES; lane++) {
		const struct test *parent;

		links[lane] = rare_link(hunter);
		parents[lane] = source_behind(hunter, links[lane]);
		if (!hunter->tests->n)
			continue;
		parent = &hunter->tests->list[hunter->counts[links[lane]] ?
						      hunter->examples[links[lane]] :
						      below(hunter->rng, hunter->tests->n)];
		parents[lane] = parent->source;
		for (size_t i = 0; i < hunter->n_sources; i++)
			hunter->sources[i] ^= (uint64_t)test_bit(parent, i) << lane;
	}
	simulate(hunter, hunter->fixed);
	for (unsigned int lane = 0; lane < LANES; lane++) {
		try_rationed(hunter, lane, parents[lane]);
		try_rationed(hunter, lane, source_behind(hunter, links[lane]));
	}
}

static void sweep_until_dry(struct hunter *hunter)
{
	for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
		size_t before = hunter->tests->n;

		memset(hunter->wide_trials, 0, hunter->n_sources);
		for (size_t i = 0; i < hunter->graph->n_links / LANES + 16; i++)
			try_mutants(hunter);
		progress_show("finding testable paths", hunter->tests->n, 0);
		if ((double)(hunter->tests->n - before) <= DRY * (double)before)
			break;
	}
}

static bool solve_for(struct hunter *hunter, struct target *target, uint32_t link)
{
	char *vector = xstrdup(hunter->fixed);
	uint32_t source;

	if (target_solve(target, link, vector, &source) == SAT_YES) {
		for (size_t i = 0; i < hunter->n_sources; i++)
			hunter->sources[i] = rng_next(hunter->rng);
		simulate(hunter, vector);
		for (unsigned int lane = 0; lane < 4; lane++)
			try_source(hunter, lane, source);
	}
	free(vector);
	return hunter->counts[link];
}

/* In random order, so that one hopeless block does not use up the solver's allowance. */
static void solve_for_the_rest(struct hunter *hunter)
{
	const struct graph *graph = hunter->graph;
	uint32_t *order = xcalloc(graph->n_links, sizeof(*order));
	struct target *target = target_new(graph);
	long allowance = FREE_FAILURES;

	for (uint32_t link = 0; link < graph->n_links; link++) {
		size_t other = below(hunter->rng, link + 1);

		order[link] = order[other];
		order[other] = link;
	}
	for (size_t i = 0; i < graph->n_links && allowance; i++) {
		const struct link *link = &graph->links[order[i]];

		if (hunter->counts[order[i]] || link->from == NODE_START || link->to == NODE_END)
			continue;
		progress_show("solving for hard links", i + 1, graph->n_links);
		allowance += solve_for(hunter, target, order[i]) ? FAILURES_PER_SUCCESS : -1;
	}
	target_free(target);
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

static void gather(struct hunter *hunter, size_t wanted)
{
	size_t before = 0;

	sweep_until_dry(hunter);
	solve_for_the_rest(hunter);
	sweep_until_dry(hunter);
	while (hunter->tests->n < wanted && hunter->tests->n > before &&
	       hunter->quota < MAX_QUOTA) {
		before = hunter->tests->n;
		hunter->quota *= 2;
		sweep_until_dry(hunter);
	}
	progress_end();
}

int hunt(struct tests *tests, const struct graph *graph, const float *delay_ps, size_t wanted,
	 struct rng *rng, struct diag *diag)
{
	const struct netlist *netlist = graph->netlist;
	struct hunter hunter = { tests,
				 graph,
				 rng,
				 ripple_new(graph, delay_ps),
				 netlist_n_sources(netlist),
				 .quota = FIRST_QUOTA };
	struct pool *pool = &tests->pool;
	const char *trouble = NULL;

	*tests = (struct tests){};
	hunter.fixed = pool_alloc(pool, hunter.n_sources + 1, 1);
	hunter.sources = pool_alloc(pool, hunter.n_sources, sizeof(uint64_t));
	hunter.wide_trials = pool_alloc(pool, hunter.n_sources, 1);
	hunter.nets = pool_alloc(pool, netlist->n_nets, sizeof(uint64_t));
	hunter.counts = pool_alloc(pool, graph->n_links, sizeof(uint32_t));
	hunter.examples = pool_alloc(pool, graph->n_links, sizeof(uint32_t));
	if (hold_resets(netlist, hunter.fixed))
		gather(&hunter, wanted);
	else
		trouble = "no vector keeps every flip-flop out of reset";
	names_free(&hunter.seen);
	ripple_free(hunter.ripple);
	if (tests->n)
		return 0;
	return diag_fail(diag, -EINVAL, "%s: %s", netlist->file,
			 trouble ?: "no path through a gate can be timed by changing one input");
}

void tests_free(struct tests *tests)
{
	free(tests->list);
	pool_free(&tests->pool);
}
