// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/constraints.h"

#include <stdlib.h>
#include <string.h>

void constraints_free(struct constraints *constraints)
{
	free(constraints->clocks);
	free(constraints->port_delays);
	free(constraints->exceptions);
	free(constraints->cases);
	free(constraints->latencies);
	free(constraints->uncertainties);
	free(constraints->disabled);
	pool_free(&constraints->pool);
	*constraints = (struct constraints){};
}

static int compare_keys(const void *a, const void *b)
{
	uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;

	return (x > y) - (x < y);
}

static int compare_arcs(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct disabled_arc));
}

static void sort_set(struct object_set *set)
{
	if (set->n)
		qsort(set->keys, set->n, sizeof(*set->keys), compare_keys);
}

void constraints_sort(struct constraints *constraints)
{
	for (size_t i = 0; i < constraints->n_exceptions; i++) {
		struct path_exception *exception = &constraints->exceptions[i];

		sort_set(&exception->from);
		sort_set(&exception->to);
		for (size_t j = 0; j < exception->n_throughs; j++)
			sort_set(&exception->throughs[j]);
	}
	if (constraints->n_disabled)
		qsort(constraints->disabled, constraints->n_disabled,
		      sizeof(*constraints->disabled), compare_arcs);
}

uint32_t constraints_find_clock(const struct constraints *constraints, const char *name)
{
	for (size_t i = 0; i < constraints->n_clocks; i++)
		if (!strcmp(constraints->clocks[i].name, name))
			return i;
	return NONE;
}

bool object_set_has(const struct object_set *set, uint64_t key)
{
	return set->n && bsearch(&key, set->keys, set->n, sizeof(key), compare_keys);
}

static bool is_listed(const struct constraints *constraints, struct disabled_arc arc)
{
	return bsearch(&arc, constraints->disabled, constraints->n_disabled, sizeof(arc),
		       compare_arcs);
}

bool constraints_disable(const struct constraints *constraints, uint32_t gate, uint32_t from,
			 uint32_t to)
{
	return constraints->n_disabled &&
	       (is_listed(constraints, (struct disabled_arc){ gate, from, to }) ||
		is_listed(constraints, (struct disabled_arc){ gate, NONE, from }) ||
		is_listed(constraints, (struct disabled_arc){ gate, NONE, to }));
}
