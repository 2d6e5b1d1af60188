// SPDX-License-Identifier: GPL-2.0-only
/*
 * Traced back from its end, a path mostly follows the latest-arriving link, and takes another
 * link, a sidetrack, at a few places. A heap holds the next paths by the period that they need.
 * Each path that is taken from it adds those that share its tail and take one more sidetrack
 * further back.
 */
#include "vfcal-design/timing/longest-paths.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/arrivals.h"

/* The last @n_shared links of path @parent, then @step, then the longest path back. */
struct sidetrack {
	double period_ps;
	uint32_t parent, n_shared, step;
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
	for (; i && s->heap[(i - 1) / 2].period_ps < sidetrack.period_ps; i = (i - 1) / 2)
		s->heap[i] = s->heap[(i - 1) / 2];
	s->heap[i] = sidetrack;
}

static struct sidetrack pop(struct path_enumeration *s)
{
	struct sidetrack top = s->heap[0], last = s->heap[--s->n_heap];
	size_t i = 0;

	for (size_t child = 1; child < s->n_heap; i = child, child = 2 * i + 1) {
		child += child + 1 < s->n_heap &&
			 s->heap[child + 1].period_ps > s->heap[child].period_ps;
		if (s->heap[child].period_ps <= last.period_ps)
			break;
		s->heap[i] = s->heap[child];
	}
	s->heap[i] = last;
	return top;
}

/* Take the latest step into @node, and offer the others as detours from @path, which has @cycles.
 */
static uint32_t step_back(struct path_enumeration *s, uint32_t node, struct sidetrack path,
			  double cycles)
{
	const struct graph *graph = s->graph;
	size_t first_copy = 2 * graph->netlist->n_nets;
	struct link_range into =
		graph->into[node < first_copy ? node : graph->original[node - first_copy]];
	uint32_t latest = NONE, any = NONE;

	for (uint32_t i = graph->first_step[into.first]; i < graph->first_step[into.first + into.n];
	     i++) {
		const struct timing_step *step = &graph->steps[i];
		double via_ps = (s->arrival_ps[step->from] + s->delay_ps[step->link]) /
				(node == NODE_END ? step->cycles : 1);
		struct sidetrack sidetrack = { path.period_ps -
						       (s->arrival_ps[node] - via_ps) / cycles,
					       path.parent, path.n_shared, i };

		if (step->to != node)
			continue;
		any = i;
		if (latest == NONE && via_ps >= s->arrival_ps[node])
			latest = i;
		else if (sidetrack.period_ps >= s->floor_ps)
			push(s, sidetrack);
	}
	return latest == NONE ? any : latest;
}

static void add_path(struct path_enumeration *s, struct paths *paths, struct sidetrack sidetrack)
{
	uint32_t step = sidetrack.step;
	struct path path = {};

	if (step == NONE)
		step = step_back(s, NODE_END, sidetrack, 1);
	path.cycles = sidetrack.n_shared ? paths->list[sidetrack.parent].cycles :
					   s->graph->steps[step].cycles;
	path.delay_ps = sidetrack.period_ps * path.cycles;
	for (; path.n_links < sidetrack.n_shared; path.n_links++) {
		const struct path *parent = &paths->list[sidetrack.parent];

		s->backward[path.n_links] = parent->links[parent->n_links - 1 - path.n_links];
	}
	for (;;) {
		s->backward[path.n_links++] = s->graph->steps[step].link;
		if (s->graph->steps[step].from == NODE_START)
			break;
		step = step_back(s, s->graph->steps[step].from,
				 (struct sidetrack){ sidetrack.period_ps, paths->n, path.n_links },
				 path.cycles);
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
		push(&s, (struct sidetrack){ critical_ps, .step = NONE });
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

/* The step that takes @link from @node; or NULL. */
static const struct timing_step *step_from(const struct graph *graph, uint32_t node, uint32_t link)
{
	for (uint32_t i = graph->first_step[link]; i < graph->first_step[link + 1]; i++)
		if (graph->steps[i].from == node)
			return &graph->steps[i];
	return NULL;
}

double path_cycles(const struct graph *graph, const struct path *path)
{
	double least = 0;

	for (uint32_t i = graph->first_step[*path->links]; i < graph->first_step[*path->links + 1];
	     i++) {
		const struct timing_step *step = &graph->steps[i];

		for (size_t k = 1; step && k < path->n_links; k++)
			step = step_from(graph, step->to, path->links[k]);
		if (step && (!least || step->cycles < least))
			least = step->cycles;
	}
	return least;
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
