// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/seed-search.h"

#include <math.h>
#include <stdlib.h>

#include "base/rng.h"
#include "base/util.h"
#include "vfcal-design/block/self-test.h"

#define MAX_SEEDS 256
/* Gates times patterns, over all the seeds of the first round. */
#define EFFORT 2500000
/* The delay's correction sees all of a jump, but Fmax only rests less well on a shorter path. */
#define SPREAD_POWER 4

struct seed_trial {
	uint32_t seed;
	double least, most; /* of the self-test's delay over the critical path's, so far */
};

static double merit(const struct seed_trial *trial)
{
	/* Any path is better than none. */
	return trial->most ? trial->least * pow(trial->least / trial->most, SPREAD_POWER) : -1;
}

static int compare_trials(const void *left, const void *right)
{
	const struct seed_trial *a = left, *b = right;

	if (merit(a) != merit(b))
		return merit(a) > merit(b) ? -1 : 1;
	return (a->seed > b->seed) - (a->seed < b->seed);
}

static void try_corner(struct seed_trial *trials, size_t n, struct open_logic *logic, size_t corner,
		       size_t n_patterns)
{
	double critical_ps = fmax(logic->selection->process.design->timings[corner].critical_ps, 1);

	open_logic_time(logic, corner);
	for (struct seed_trial *trial = trials; trial < trials + n; trial++) {
		struct self_test_result result = self_test_run(logic, trial->seed, n_patterns,
							       NULL);

		trial->least = fmin(trial->least, result.failing_ps / critical_ps);
		trial->most = fmax(trial->most, result.delay_ps / critical_ps);
	}
	qsort(trials, n, sizeof(*trials), compare_trials);
}

/* Successive halving, over the grid's four extremes and its nominal point. */
uint32_t seed_search(struct open_logic *logic, size_t n_patterns)
{
	const struct corner_grid *grid = &logic->selection->process.grid;
	const size_t points[] = { 0, grid->n_points - 1, grid->n_voltages - 1,
				  grid->n_points - grid->n_voltages, grid->nominal };
	size_t n = 1 + EFFORT / n_patterns / logic->netlist.n_gates;
	bool tried[LIBRARY_MAX_FILES] = {};
	struct seed_trial trials[MAX_SEEDS];
	struct rng rng = {};

	n = n < MAX_SEEDS ? n : MAX_SEEDS;
	for (size_t i = 0; i < MAX_SEEDS; i++)
		trials[i] = (struct seed_trial){ (uint32_t)rng_next(&rng) | 1, INFINITY, 0 };
	for (size_t i = 0; i < ARRAY_SIZE(points) && n > 1; i++) {
		size_t corner = grid->corners[points[i]];

		if (tried[corner])
			continue;
		tried[corner] = true;
		try_corner(trials, n, logic, corner, n_patterns);
		/* One corner shows no spread. */
		if (i)
			n = (n + 1) / 2;
	}
	return trials->seed;
}
