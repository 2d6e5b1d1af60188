/* SPDX-License-Identifier: GPL-2.0-only */
/* A test plan says which paths of a design to measure, and with which pairs of vectors. */
#ifndef VFCAL_DESIGN_GATES_TEST_PLAN_H
#define VFCAL_DESIGN_GATES_TEST_PLAN_H

#include "vfcal-design/design.h"
#include "vfcal-design/gates/path-search.h"
#include "vfcal-design/infer/greedy-selection.h"
#include "vfcal-design/process/placement.h"
#include "vfcal-design/process/technology.h"

#define PLAN_PATHS_PER_GATE 1.5
#define PLAN_NOISE_PCT 3

struct test_plan_request {
	const struct design *design;
	const struct technology *technology;
	const struct placement *placement;
	size_t budget; /* 0 for PLAN_PATHS_PER_GATE */
	double noise_pct;
	bool at_random; /* rather than for information */
	uint64_t seed;
};

struct test_plan {
	struct suite suite;
	struct greedy_options how;
	struct path_tests tests; /* all that were found */
	size_t *order; /* the test of each of the suite's paths */
};

/* @plan is to be freed, whatever comes back. */
int test_plan_make(struct test_plan *plan, const struct test_plan_request *request,
		   struct message *msg);
void test_plan_free(struct test_plan *plan);

/* gates.csv, paths.csv, vectors.csv and bits.csv. */
int test_plan_save(const struct test_plan *plan, const struct graph *graph, const char *folder,
		   struct message *msg);

#endif
