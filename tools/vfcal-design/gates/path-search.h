/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This searches for paths that a two-pattern test can time. It looks for several through every
 * link of the timing graph that has any.
 */
#ifndef VFCAL_DESIGN_GATES_PATH_SEARCH_H
#define VFCAL_DESIGN_GATES_PATH_SEARCH_H

#include "base/rng.h"
#include "vfcal-design/timing/longest-paths.h"

struct path_test {
	struct path path;
	uint32_t source;
	uint8_t *second; /* a bit for each source. The first pattern differs only in @source. */
};

struct path_tests {
	size_t n;
	struct path_test *list;
	struct pool pool;
};

static inline bool path_test_bit(const struct path_test *test, size_t source)
{
	return test->second[source / 8] >> source % 8 & 1;
}

/* Go on until there are @wanted, if there are that many; covering the links may take more. */
int path_search(struct path_tests *tests, const struct graph *graph, const float *delay_ps,
		size_t wanted, struct rng *rng, struct message *msg);
void path_tests_free(struct path_tests *tests);

#endif
