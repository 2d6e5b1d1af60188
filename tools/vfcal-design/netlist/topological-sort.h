/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This sorts a graph topologically, or finds a loop in it. The depth-first search does not
 * recurse, so deep logic cannot overflow the stack.
 */
#ifndef VFCAL_DESIGN_NETLIST_TOPOLOGICAL_SORT_H
#define VFCAL_DESIGN_NETLIST_TOPOLOGICAL_SORT_H

#include <stdbool.h>

#include "vfcal-design/util/name-map.h"

struct dependencies {
	size_t n_nodes;
	/* The @i-th node that @node reads, or NONE after the last. */
	uint32_t (*reads)(const void *context, uint32_t node, size_t i);
	const void *context;
	/* If not NULL, this is set for each node that closes a loop, and the sort goes on. */
	bool *cut;
};

/*
 * Fill @order with every node, each after those that it reads, and return 0.
 * If there is a loop, fill @order with the loop's nodes instead and return how many they are.
 */
size_t topological_sort(const struct dependencies *graph, uint32_t *order);

#endif
