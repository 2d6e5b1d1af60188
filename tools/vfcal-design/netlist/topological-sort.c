// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/topological-sort.h"

#include <stdlib.h>

#include "base/util.h"

enum { UNSEEN, OPEN, DONE };

struct dfs_frame {
	uint32_t node, next;
};

static size_t copy_loop(const struct dfs_frame *stack, size_t depth, uint32_t first, uint32_t *loop)
{
	size_t n = 0;

	do {
		loop[n++] = stack[--depth].node;
	} while (depth && stack[depth].node != first);
	return n;
}

size_t topological_sort(const struct dependencies *graph, uint32_t *order)
{
	struct dfs_frame *stack = xcalloc(graph->n_nodes, sizeof(*stack));
	unsigned char *state = xcalloc(graph->n_nodes, 1);
	size_t n = 0, n_loop = 0;

	for (uint32_t root = 0; root < graph->n_nodes && !n_loop; root++) {
		size_t depth = 0;

		if (state[root] == UNSEEN)
			stack[depth++] = (struct dfs_frame){ root };
		while (depth && !n_loop) {
			struct dfs_frame *top = &stack[depth - 1];
			uint32_t read = graph->reads(graph->context, top->node, top->next++);

			state[top->node] = read == NONE ? DONE : OPEN;
			if (read == NONE)
				order[n++] = stack[--depth].node;
			else if (state[read] == UNSEEN)
				stack[depth++] = (struct dfs_frame){ read };
			else if (state[read] == OPEN && graph->cut)
				graph->cut[top->node] = true;
			else if (state[read] == OPEN)
				n_loop = copy_loop(stack, depth, read, order);
		}
	}
	free(stack);
	free(state);
	return n_loop;
}
