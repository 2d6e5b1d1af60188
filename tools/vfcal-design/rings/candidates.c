// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/candidates.h"

#include <gsl/gsl_sort_double.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/clocking.h"

#define ENDS_BY_LIBRARY 8
#define ENDS_BY_CHIP 24

double ring_path_period_ps(const struct ring *ring, const float *delay_ps)
{
	double sum_ps = 0;

	for (size_t i = 0; i < path_stages(&ring->path); i++)
		sum_ps += delay_ps[ring->path.links[i + 1]] + delay_ps[ring->opposite_links[i]];
	return sum_ps;
}

struct terminal ring_entry(const struct ring *ring, const struct graph *graph)
{
	const struct timing_link *link = &graph->links[ring->path.links[1]];

	return (struct terminal){ link->gate, link->pin };
}

uint32_t ring_exit(const struct ring *ring, const struct graph *graph)
{
	return node_net(graph->links[ring->path.links[ring->path.n_links - 1]].from);
}

static uint32_t other_edge(uint32_t node)
{
	return node <= NODE_END ? node : node ^ 1;
}

/* The link that the opposite edge takes; NONE if the library gives that no delay. */
static uint32_t opposite_link(const struct graph *graph, uint32_t index)
{
	const struct timing_link *link = &graph->links[index];
	struct link_range into = graph->into[other_edge(link->to)];

	for (uint32_t i = into.first; i < into.first + into.n; i++)
		if (graph->links[i].from == other_edge(link->from) &&
		    graph->links[i].gate == link->gate && graph->links[i].pin == link->pin &&
		    graph->links[i].clock == link->clock)
			return i;
	return NONE;
}

/* The same for both edges of a path, and for all captures of one net. */
static const char *signature(struct pool *pool, const struct graph *graph, const struct path *path)
{
	struct rng hash = {};

	for (size_t i = 1; i <= path_stages(path); i++) {
		const struct timing_link *link = &graph->links[path->links[i]];

		hash.state = rng_next(&hash) ^ (uint64_t)node_net(link->to) << 8 ^ link->pin << 1 ^
			     ((link->from ^ link->to) & 1);
	}
	return pool_printf(pool, "%" PRIx64, rng_next(&hash));
}

static void measure(struct ring *ring, const struct path *opposite,
		    const struct process_model *process)
{
	for (size_t point = 0; point < process->grid.n_points; point++) {
		const struct timing *timing = &process->timings[point];
		double delay_ps = fmax(path_delay_ps(&ring->path, timing->delay_ps),
				       path_delay_ps(opposite, timing->delay_ps));

		ring->criticality = fmax(ring->criticality,
					 delay_ps / ring->path.cycles / timing->critical_ps);
		if (point == process->grid.nominal)
			ring->path.delay_ps = delay_ps;
	}
}

void candidates_init(struct candidates *c, const struct graph *graph)
{
	*c = (struct candidates){};
	c->clock_logic = clocking_fan_in(graph);
}

/* A multiplexer or a tap there would add skew. */
static bool touches_a_clock(const struct candidates *c, const struct graph *graph,
			    const struct path *path)
{
	for (size_t i = 0; i <= path_stages(path); i++)
		if (c->clock_logic[node_net(graph->links[path->links[i]].to)])
			return true;
	return false;
}

static void add_ring(struct candidates *c, const struct process_model *process,
		     const struct path *path)
{
	const struct graph *graph = &process->design->graph;
	struct ring ring = { *path };
	struct path opposite = *path;

	/* A ring must follow a path that limits the chosen clock. */
	ring.path.cycles = path_cycles(graph, path);
	if (!ring.path.cycles || touches_a_clock(c, graph, path))
		return;
	ring.path.links = pool_copy(&c->pool, path->links, path->n_links, sizeof(uint32_t));
	opposite.links = pool_alloc(&c->pool, path->n_links, sizeof(uint32_t));
	for (size_t i = 0; i < path->n_links; i++) {
		opposite.links[i] = opposite_link(graph, path->links[i]);
		if (opposite.links[i] == NONE)
			return;
	}
	ring.opposite_links = opposite.links + 1;
	ring.inverts = node_edge(graph->links[path->links[0]].to) !=
		       node_edge(graph->links[path->links[path->n_links - 1]].from);
	measure(&ring, &opposite, process);
	c->rings = xgrow(c->rings, c->n, sizeof(ring));
	c->rings[c->n++] = ring;
}

static enum sat_result try_path(struct candidates *c, const struct process_model *process,
				struct sensitiser *sensitiser, const struct path *path)
{
	const char *name = signature(&c->pool, sensitiser->graph, path);
	uint32_t result = name_map_find(&c->seen, name);

	if (result != NONE)
		return result;
	result = path_stages(path) ? sensitise_path(sensitiser, path, ANY_LEVEL) : SAT_NO;
	name_map_add(&c->seen, name, result);
	if (result == SAT_YES)
		add_ring(c, process, path);
	return result;
}

void candidates_list(struct candidates *c, const struct process_model *process,
		     struct sensitiser *sensitiser, double margin, size_t limit)
{
	const struct design *design = process->design;
	struct paths paths;

	paths_list(&paths, &design->graph, design->timings[design->nominal].delay_ps, margin,
		   limit);
	c->n_listed = paths.n;
	c->more = paths.more;
	for (size_t i = 0; i < paths.n; i++) {
		enum sat_result result = try_path(c, process, sensitiser, &paths.list[i]);

		c->n_false += result == SAT_NO;
		c->n_undecided += result == SAT_UNKNOWN;
	}
	paths_free(&paths);
}

/* The latest capture of a net that is not yet @done; or NONE. */
static uint32_t latest_capture(const struct graph *graph, const float *delay_ps,
			       const double *arrival_ps, const bool *done)
{
	struct link_range into = graph->into[NODE_END];
	double latest_ps = -INFINITY;
	uint32_t latest = NONE;

	for (uint32_t i = into.first; i < into.first + into.n; i++) {
		double period_ps = timing_capture_period_ps(graph, delay_ps, arrival_ps, i);
		uint32_t node = graph->links[i].from;

		if (!done[node_net(node)] && period_ps > latest_ps &&
		    graph->netlist->nets[node_net(node)].kind == NET_LOGIC) {
			latest_ps = period_ps;
			latest = i;
		}
	}
	return latest;
}

struct candidate_tracer {
	struct candidates *candidates;
	const struct process_model *process;
	struct sensitiser *sensitiser;
	bool *done; /* by net */
};

static void trace_latest(const struct candidate_tracer *t, const float *delay_ps,
			 const double *arrival_ps)
{
	const struct graph *graph = t->sensitiser->graph;
	uint32_t capture = latest_capture(graph, delay_ps, arrival_ps, t->done);
	struct path path;

	if (capture == NONE)
		return;
	t->done[node_net(graph->links[capture].from)] = true;
	if (sensitise_trace(t->sensitiser, capture, delay_ps, arrival_ps, &path))
		try_path(t->candidates, t->process, t->sensitiser, &path);
}

/* Chips spread the ends over the die, and over the paths that variation makes critical. */
static void trace_point(struct candidates *c, const struct process_model *process,
			struct sensitiser *sensitiser, size_t point)
{
	const struct graph *graph = sensitiser->graph;
	const float *delay_ps = process->timings[point].delay_ps;
	struct candidate_tracer t = { c, process, sensitiser,
				      xcalloc(graph->netlist->n_nets, sizeof(bool)) };
	double *arrival_ps = xcalloc(graph->n_nodes, sizeof(double));

	timing_arrivals(graph, delay_ps, arrival_ps);
	for (int i = 0; i < ENDS_BY_LIBRARY; i++)
		trace_latest(&t, delay_ps, arrival_ps);
	for (int i = 0; i < ENDS_BY_CHIP; i++) {
		struct virtual_chip chip;

		virtual_chip_make(&chip, process, point, CHIPS_TRACING, i);
		virtual_chip_time(&chip, point, 0);
		trace_latest(&t, chip.delay_ps, chip.arrival_ps);
		virtual_chip_free(&chip);
	}
	free(arrival_ps);
	free(t.done);
}

void candidates_trace(struct candidates *c, const struct process_model *process,
		      struct sensitiser *sensitiser)
{
	const struct corner_grid *grid = &process->grid;

	for (size_t point = 0; point < grid->n_points; point++)
		if (point == grid->nominal || point == 0 || point == grid->n_points - 1 ||
		    point == grid->n_points - grid->n_voltages)
			trace_point(c, process, sensitiser, point);
}

double candidates_narrow(struct candidates *c, double margin, size_t at_least)
{
	double *criticalities = xcalloc(c->n, sizeof(double)), least;
	size_t n;

	for (size_t i = 0; i < c->n; i++)
		criticalities[i] = c->rings[i].criticality;
	gsl_sort(criticalities, 1, c->n);
	least = fmin(1 - margin, criticalities[c->n > at_least ? c->n - at_least : 0]);
	free(criticalities);
	n = c->n;
	c->n = 0;
	for (size_t i = 0; i < n; i++)
		if (c->rings[i].criticality >= least)
			c->rings[c->n++] = c->rings[i];
	return least;
}

static bool same_ends(const struct ring *a, const struct ring *b, const struct graph *graph)
{
	return ring_entry(a, graph).gate == ring_entry(b, graph).gate &&
	       ring_exit(a, graph) == ring_exit(b, graph);
}

void candidates_thin(struct candidates *c, const struct graph *graph, size_t limit)
{
	size_t n_distinct = 0;

	for (size_t i = 0; i < c->n && n_distinct < limit; i++) {
		struct ring ring = c->rings[i];
		size_t j = 0;

		while (j < n_distinct && !same_ends(&ring, &c->rings[j], graph))
			j++;
		if (j < n_distinct)
			continue;
		c->rings[i] = c->rings[n_distinct];
		c->rings[n_distinct++] = ring;
	}
	c->n = c->n < limit ? c->n : limit;
}

void candidates_free(struct candidates *c)
{
	free(c->rings);
	free(c->clock_logic);
	name_map_free(&c->seen);
	pool_free(&c->pool);
}
