/* SPDX-License-Identifier: GPL-2.0-only */
/* Say what a test or a column measures: by the user's map if it is in there, or else by its name.
 */
#ifndef VFCAL_IO_TEST_MAP_H
#define VFCAL_IO_TEST_MAP_H

#include <stddef.h>

#include "base/message.h"
#include "io/conditions.h"
#include "io/heading-units.h"

#define NO_TEST_NUMBER (-1LL)

struct test_meaning {
	struct heading heading;
	struct test_conditions at;
	bool is_mapped; /* even if to nothing */
};

struct test_rule {
	char *test; /* a name, a pattern with * and ?, or a number */
	struct test_meaning meaning;
	bool is_option; /* of --map, so it must match, and displaces others of its name */
	bool is_used;
};

struct test_map {
	size_t n;
	struct test_rule *rules;
};

/* @pair is "OURS=YOURS". */
void test_map_add(struct test_map *map, const char *pair);
/* A CSV file with the columns test and reading, and optionally the conditions. */
int test_map_load(struct test_map *map, const char *path, struct message *msg);
void test_map_free(struct test_map *map);

bool test_rule_matches(const struct test_rule *rule, long long number, const char *name);
/* Marks the rule that it follows as used. */
void test_map_find(struct test_map *map, long long number, const char *name,
		   struct test_meaning *meaning);
/* The first rule of --map that has not been used, or NULL. */
const struct test_rule *test_map_unused(const struct test_map *map);

/* Is @name what the user typed as @wanted, in any case and with any punctuation? */
bool test_name_is(const char *name, const char *wanted);

#endif
