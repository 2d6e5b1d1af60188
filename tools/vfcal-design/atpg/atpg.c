// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/atpg.h"

#include <stdlib.h>

#include "base/rng.h"
#include "base/util.h"
#include "cli/progress.h"
#include "vfcal-design/atpg/compaction.h"
#include "vfcal-design/atpg/fault-sim.h"
#include "vfcal-design/atpg/miter.h"

#define RANDOM_BLOCKS 64
/* For the faults that join a vector after its first. */
#define MAX_JOINS 400
#define MAX_REFUSALS 60

static const struct miter_effort quick = { 4, 100 }, thorough = { SIZE_MAX, ATPG_MAX_CONFLICTS };

struct test_generator {
	struct fault_sim sim;
	struct miter miter;
	struct rng rng;
	uint64_t *bits;
	size_t n_left;
	struct target_fault {
		const struct stuck_at *fault;
		uint64_t detectors;
	} * left; /* the hardest first */
};

static void generator_init(struct test_generator *g, const struct fault_list *faults,
			   const struct circuit *circuit, uint64_t seed)
{
	*g = (struct test_generator){
		.rng = { seed },
		.bits = xcalloc(circuit->n_bits, sizeof(uint64_t)),
		.left = xcalloc(faults->n, sizeof(struct target_fault)),
	};
	fault_sim_init(&g->sim, circuit);
	miter_init(&g->miter, circuit);
}

static void generator_free(struct test_generator *g)
{
	fault_sim_free(&g->sim);
	miter_free(&g->miter);
	free(g->bits);
	free(g->left);
}

/* Load the simulator with 64 random fillings of the vector's open bits. */
static void fill(struct test_generator *g)
{
	for (size_t bit = 0; bit < g->sim.circuit->n_bits; bit++) {
		unsigned char known = g->miter.known[FIRST_BIT + bit];

		g->bits[bit] = known == MITER_OPEN ? rng_next(&g->rng) : -(uint64_t)known;
	}
	fault_sim_load(&g->sim, g->bits);
}

static enum sat_result start_vector(struct test_generator *g, const struct stuck_at *fault)
{
	enum sat_result result;

	miter_clear(&g->miter);
	result = miter_add(&g->miter, fault, quick);
	return result == SAT_UNKNOWN ? miter_add(&g->miter, fault, thorough) : result;
}

/* Hardness is below 1 for a fault that random vectors find, and else the bits that it needs. */
void atpg_screen(struct fault_list *faults, const struct circuit *circuit, uint64_t seed)
{
	struct stuck_at *fault, *end = faults->list + faults->n;
	struct test_generator g;

	generator_init(&g, faults, circuit, seed);
	for (int block = 1; block <= RANDOM_BLOCKS; block++) {
		fill(&g);
		for (fault = faults->list; fault < end; fault++) {
			bool wanted = fault->status == FAULT_OPEN && !fault->hardness;
			int n = wanted ? __builtin_popcountll(fault_sim_detects(&g.sim, fault)) : 0;

			if (n)
				fault->hardness = block / (n * (RANDOM_BLOCKS + 1.0));
		}
	}
	for (fault = faults->list; fault < end; fault++) {
		enum sat_result result;

		if (fault->status != FAULT_OPEN || fault->hardness)
			continue;
		progress_show("hard faults", fault - faults->list, faults->n);
		result = start_vector(&g, fault);
		fault->hardness = 1 + g.miter.n_fixed;
		if (result != SAT_YES)
			fault->status = result == SAT_NO ? FAULT_REDUNDANT : FAULT_ABORTED;
	}
	progress_end();
	generator_free(&g);
}

static void join_faults(struct test_generator *g)
{
	size_t n_joined = 0, n_refused = 0;

	for (size_t i = 1; i < g->n_left && n_joined < MAX_JOINS && n_refused < MAX_REFUSALS; i++) {
		size_t n_solved = g->miter.n_solved;

		if (miter_add(&g->miter, g->left[i].fault, quick) == SAT_YES)
			n_joined++;
		else
			n_refused += g->miter.n_solved - n_solved;
	}
}

/* The filling that detects most, a hard fault counting for more. */
static int best_filling(struct test_generator *g)
{
	double scores[LANES] = {};
	int best = 0;

	for (struct target_fault *target = g->left; target < g->left + g->n_left; target++) {
		target->detectors = fault_sim_detects(&g->sim, target->fault);
		for (uint64_t left = target->detectors; left; left &= left - 1)
			scores[__builtin_ctzll(left)] += 1.0 /
							 __builtin_popcountll(target->detectors);
	}
	for (int lane = 1; lane < LANES; lane++)
		best = scores[lane] > scores[best] ? lane : best;
	return best;
}

static void add_vector(struct test_generator *g, struct vectors *vectors)
{
	size_t row = vectors_add(vectors), kept = 0;
	int lane;

	if (start_vector(g, g->left->fault) == SAT_YES)
		join_faults(g);
	fill(g);
	lane = best_filling(g);
	for (size_t bit = 0; bit < vectors->n_bits; bit++)
		vectors_set(vectors, row, bit, g->bits[bit] >> lane & 1);
	/* The first has had its turn; if the solver gave up on it, grading shows that. */
	for (size_t i = 1; i < g->n_left; i++)
		if (!(g->left[i].detectors >> lane & 1))
			g->left[kept++] = g->left[i];
	g->n_left = kept;
}

static int hardest_first(const void *a, const void *b)
{
	const struct stuck_at *x = ((const struct target_fault *)a)->fault;
	const struct stuck_at *y = ((const struct target_fault *)b)->fault;

	if (x->hardness != y->hardness)
		return x->hardness > y->hardness ? -1 : 1;
	return (x > y) - (x < y);
}

void atpg_generate(struct vectors *vectors, const struct fault_list *faults,
		   const struct circuit *circuit, uint64_t seed)
{
	struct test_generator g;
	size_t n_targets;

	*vectors = (struct vectors){ .n_bits = circuit->n_bits };
	generator_init(&g, faults, circuit, ~seed);
	for (size_t i = 0; i < faults->n; i++)
		if (faults->list[i].status == FAULT_OPEN)
			g.left[g.n_left++].fault = &faults->list[i];
	qsort(g.left, g.n_left, sizeof(*g.left), hardest_first);
	for (n_targets = g.n_left; g.n_left;) {
		progress_show("faults detected", n_targets - g.n_left, n_targets);
		add_vector(&g, vectors);
	}
	progress_end();
	compact_vectors(vectors, faults, &g.sim);
	generator_free(&g);
}

void atpg_grade(struct fault_list *faults, const struct circuit *circuit,
		const struct vectors *vectors)
{
	struct fault_sim sim;

	fault_sim_init(&sim, circuit);
	for (size_t block = 0; block < vectors_n_blocks(vectors); block++) {
		uint64_t used = first_lanes(vectors->n - block * LANES);

		fault_sim_load(&sim, vectors_block(vectors, block));
		for (struct stuck_at *fault = faults->list; fault < faults->list + faults->n;
		     fault++)
			if (fault->status != FAULT_DETECTED &&
			    fault_sim_detects(&sim, fault) & used)
				fault->status = FAULT_DETECTED;
	}
	fault_sim_free(&sim);
}
