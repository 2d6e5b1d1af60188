/* SPDX-License-Identifier: GPL-2.0-only */
/* Gather paths that a two-pattern test can time, several through every link that has any. */
#ifndef VFCAL_DESIGN_GATES_PATH_SEARCH_H
#define VFCAL_DESIGN_GATES_PATH_SEARCH_H

#include "base/rng.h"
#include "vfcal-design/timing/longest-paths.h"

struct test {
	struct path path;
	uint32_t source;
	uint8_t *second; /* a bit for each source. The first pattern differs only in @source. */
};

struct tests {
	size_t n;
	struct test *list;
	struct pool pool;
};

static inline bool test_bit(const struct test *test, size_t source)
{
	return test->second[source / 8] >> source % 8 & 1;
}

/* Go on until there are @wanted, if there are that many; covering the links may take more. */
int hunt(struct tests *tests, const struct graph *graph, const float *delay_ps, size_t wanted,
	 struct rng *rng, struct diag *diag);
void tests_free(struct tests *tests);

#endif
