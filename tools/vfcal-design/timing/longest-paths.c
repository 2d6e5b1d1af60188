// SPDX-License-Identifier: GPL-2.0-only
/*
 * Traced back from its end, a path mostly follows the latest-arriving link, and takes another
 * link, a sidetrack, at a few places. A heap holds the next paths by delay. Each path that is
 * taken from it adds those that share its tail and take one more sidetrack further back.
 */
#include "vfcal-design/timing/longest-paths.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/timer.h"

/* The last @n_shared links of path @parent, then @link, then the longest path back. */
struct sidetrack {
	double delay_ps;
	uint32_t parent, n_shared, link;
};

struct path_enumeration {
	const struct graph *graph;
	const float *delay_ps;
	double *arrival_ps, floor_ps;
	size_t n_heap;
	struct sidetrack *heap;
	uint32_t *backward; /* the path being built, last link first */
};

static void push(struct path_enumeration *s, struct sidetrack sidetrack)
{
	size_t i = s->n_heap++;

	s->heap = xgrow(s->heap, i, sizeof(sidetrack));
	for (; i && s->heap[(i - 1) / 2].delay_ps < sidetrack.delay_ps; i = (i - 1) / 2)
		s->heap[i] = s->heap[(i - 1) / 2];
	s->heap[i] = sidetrack;
}

static struct sidetrack pop(struct path_enumeration *s)
{
	struct sidetrack top = s->heap[0], last = s->heap[--s->n_heap];
	size_t i = 0;

	for (size_t child = 1; child < s->n_heap; i = child, child = 2 * i + 1) {
		child += child + 1 < s->n_heap &&
			 s->heap[child + 1].delay_ps > s->heap[child].delay_ps;
		if (s->heap[child].delay_ps <= last.delay_ps)
			break;
		s->heap[i] = s->heap[child];
	}
	s->heap[i] = last;
	return top;
}

/* Take the latest link into @node, and offer the others as detours from @path. */
static uint32_t step_back(struct path_enumeration *s, uint32_t node, struct sidetrack path)
{
	struct link_range into = s->graph->into[node];
	uint32_t latest = NONE;

	for (uint32_t i = into.first; i < into.first + into.n; i++) {
		double via_ps = s->arrival_ps[s->graph->links[i].from] + s->delay_ps[i];
		struct sidetrack sidetrack = { path.delay_ps - (s->arrival_ps[node] - via_ps),
					       path.parent, path.n_shared, i };

		if (latest == NONE && via_ps >= s->arrival_ps[node])
			latest = i;
		else if (sidetrack.delay_ps >= s->floor_ps)
			push(s, sidetrack);
	}
	return latest == NONE ? into.first : latest;
}

static void add_path(struct path_enumeration *s, struct paths *paths, struct sidetrack sidetrack)
{
	struct path path = { sidetrack.delay_ps };
	uint32_t node = NODE_END;

	if (sidetrack.link != NONE) {
		const struct path *parent = &paths->list[sidetrack.parent];

		for (; path.n_links < sidetrack.n_shared; path.n_links++)
			s->backward[path.n_links] =
				parent->links[parent->n_links - 1 - path.n_links];
		s->backward[path.n_links++] = sidetrack.link;
		node = s->graph->links[sidetrack.link].from;
	}
	while (node != NODE_START) {
		uint32_t link =
			step_back(s, node,
				  (struct sidetrack){ path.delay_ps, paths->n, path.n_links });

		s->backward[path.n_links++] = link;
		node = s->graph->links[link].from;
	}
	path.links = pool_alloc(&paths->pool, path.n_links, sizeof(uint32_t));
	for (size_t i = 0; i < path.n_links; i++)
		path.links[i] = s->backward[path.n_links - 1 - i];
	paths->list = xgrow(paths->list, paths->n, sizeof(path));
	paths->list[paths->n++] = path;
}

void paths_list(struct paths *paths, const struct graph *graph, const float *delay_ps,
		double margin, size_t limit)
{
	struct path_enumeration s = { graph, delay_ps, xcalloc(graph->n_nodes, sizeof(double)) };
	double critical_ps = timing_arrivals(graph, delay_ps, s.arrival_ps);

	*paths = (struct paths){};
	s.floor_ps = critical_ps - margin * fabs(critical_ps);
	s.backward = xcalloc(graph->n_nodes, sizeof(uint32_t));
	if (isfinite(critical_ps))
		push(&s, (struct sidetrack){ critical_ps, .link = NONE });
	while (s.n_heap && paths->n < limit)
		add_path(&s, paths, pop(&s));
	paths->more = s.n_heap;
	free(s.arrival_ps);
	free(s.heap);
	free(s.backward);
}

void paths_free(struct paths *paths)
{
	free(paths->list);
	pool_free(&paths->pool);
	*paths = (struct paths){};
}

double path_delay_ps(const struct path *path, const float *delay_ps)
{
	double sum_ps = 0;

	for (size_t i = 0; i < path->n_links; i++)
		sum_ps += delay_ps[path->links[i]];
	return sum_ps;
}

static const char *owner_name(const struct graph *graph, uint32_t index)
{
	const struct timing_link *link = &graph->links[index];

	return link->gate == NONE ? graph->netlist->ports[link->pin].name :
				    graph->netlist->gates[link->gate].name;
}

const char *path_start(const struct graph *graph, const struct path *path)
{
	return owner_name(graph, path->links[0]);
}

const char *path_end(const struct graph *graph, const struct path *path)
{
	return owner_name(graph, path->links[path->n_links - 1]);
}
