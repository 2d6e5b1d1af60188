// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/coverage.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

struct path_route {
	uint64_t route;
	size_t path;
};

static int compare_routes(const void *left, const void *right)
{
	const struct path_route *a = left, *b = right;

	return (a->route > b->route) - (a->route < b->route);
}

static const struct timing_link *capture_of(const struct coverage *coverage, size_t index)
{
	const struct path *path = &coverage->paths.list[index];

	return &coverage->design->graph.links[path->links[path->n_links - 1]];
}

void coverage_init(struct coverage *coverage, const struct design *design, double margin,
		   size_t limit)
{
	*coverage = (struct coverage){ design };
	paths_list(&coverage->paths, &design->graph, design->timings[design->nominal].delay_ps,
		   margin, limit);
	coverage->routes = xcalloc(coverage->paths.n, sizeof(*coverage->routes));
	coverage->timed = xcalloc(coverage->paths.n, sizeof(bool));
	coverage->longest_ps = xcalloc(design->netlist.n_gates, sizeof(double));
	for (size_t i = 0; i < coverage->paths.n; i++) {
		const struct path *path = &coverage->paths.list[i];
		uint64_t route = 0;

		for (size_t k = 0; k + 1 < path->n_links; k++)
			route = route_add(route, design->graph.links[path->links[k]].to);
		coverage->routes[i] =
			(struct path_route){ route_add(route, capture_of(coverage, i)->gate), i };
	}
	qsort(coverage->routes, coverage->paths.n, sizeof(*coverage->routes), compare_routes);
}

void coverage_free(struct coverage *coverage)
{
	paths_free(&coverage->paths);
	free(coverage->routes);
	free(coverage->timed);
	free(coverage->longest_ps);
}

void coverage_record(struct coverage *coverage, uint32_t flop, struct net_change change)
{
	struct path_route key = { route_add(change.route, flop) };
	const struct path_route *found = bsearch(&key, coverage->routes, coverage->paths.n,
						 sizeof(key), compare_routes);

	if (found)
		coverage->timed[found->path] = true;
	if (flop < coverage->design->netlist.n_gates)
		coverage->longest_ps[flop] = fmax(coverage->longest_ps[flop], change.time_ps);
}

/* The self-test does not see the output ports. */
static double end_ps(const struct coverage *coverage, size_t path)
{
	uint32_t gate = capture_of(coverage, path)->gate;

	return gate != NONE && coverage->longest_ps[gate] ? coverage->longest_ps[gate] : NAN;
}

struct coverage_totals coverage_sum(const struct coverage *coverage)
{
	const struct netlist *netlist = &coverage->design->netlist;
	bool *seen = xcalloc(netlist->n_gates + netlist->n_ports, sizeof(bool));
	struct coverage_totals totals = { coverage->paths.n };

	for (size_t i = 0; i < coverage->paths.n; i++) {
		const struct timing_link *capture = capture_of(coverage, i);
		size_t end = capture->gate == NONE ? netlist->n_gates + capture->pin :
						     capture->gate;

		totals.n_timed += coverage->timed[i];
		totals.n_ends += !seen[end];
		totals.n_reached += !seen[end] && !isnan(end_ps(coverage, i));
		seen[end] = true;
	}
	free(seen);
	return totals;
}

void coverage_write(FILE *out, const struct coverage *coverage)
{
	static const struct table_column columns[] = {
		{ "start", COLUMN_TEXT }, { "end", COLUMN_TEXT }, { "delay_ps", 2 },
		{ "timed", 0 },		  { "end_timed_ps", 2 },
	};
	struct table_writer *writer = table_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < coverage->paths.n; i++) {
		const struct path *path = &coverage->paths.list[i];

		table_put_text(writer, path_start(&coverage->design->graph, path));
		table_put_text(writer, path_end(&coverage->design->graph, path));
		table_put_number(writer, path->delay_ps);
		table_put_number(writer, coverage->timed[i]);
		table_put_number(writer, end_ps(coverage, i));
	}
	table_close(writer);
}
