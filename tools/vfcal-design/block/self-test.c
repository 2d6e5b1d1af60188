// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/self-test.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

static uint32_t xorshift(uint32_t x)
{
	x ^= x << 13;
	x ^= x >> 17;
	return x ^ x << 5;
}

/* Returns what the chains' ends held before. */
static uint32_t shift(const struct scan_chains *scan, bool *cells, uint32_t in)
{
	uint32_t out = 0;

	for (size_t i = scan->n_cells - scan->n_chains; i < scan->n_cells; i++)
		out |= (uint32_t)cells[i] << i % scan->n_chains;
	memmove(cells + scan->n_chains, cells, scan->n_cells - scan->n_chains);
	for (size_t chain = 0; chain < scan->n_chains; chain++)
		cells[chain] = in >> chain & 1;
	return out;
}

static void clock_cells(const struct open_logic *logic, bool *cells)
{
	for (size_t i = 0; i < logic->scan->n_cells; i++) {
		uint32_t flop = logic->scan->cells[i];

		cells[i] = netlist_evaluate(&logic->netlist, flop,
					    netlist_cell(&logic->netlist, flop)->next_state,
					    logic->sim.sources, logic->sim.nets);
	}
}

static double latest_capture_ps(const struct open_logic *logic, struct coverage *coverage)
{
	struct link_range into = logic->graph.into[NODE_END];
	double latest_ps = 0;

	for (uint32_t i = into.first; i < into.first + into.n; i++) {
		const struct timing_link *link = &logic->graph.links[i];
		uint32_t net = node_net(link->from);
		struct net_change change = logic->sim.last[net];

		if (link->gate == NONE || isinf(change.time_ps) ||
		    node_edge(link->from) != (logic->sim.nets[net] ? RISE : FALL))
			continue;
		change.time_ps += logic->timing.delay_ps[i];
		latest_ps = fmax(latest_ps, change.time_ps);
		if (coverage)
			coverage_record(coverage, link->gate, change);
	}
	return latest_ps;
}

static double launch_and_capture(struct open_logic *logic, bool *cells, struct coverage *coverage)
{
	open_logic_load(logic, cells);
	event_sim_settle(&logic->sim);
	clock_cells(logic, cells);
	for (size_t i = 0; i < logic->scan->n_cells; i++)
		event_sim_set(&logic->sim, open_logic_source(logic, i), cells[i]);
	event_sim_run(&logic->sim);
	clock_cells(logic, cells);
	return latest_capture_ps(logic, coverage);
}

struct self_test_result self_test_run(struct open_logic *logic, uint32_t seed, size_t n_patterns,
				      struct coverage *coverage)
{
	bool *cells = xcalloc(logic->scan->n_cells, sizeof(bool));
	struct self_test_result result = {};

	for (size_t pattern = 0; pattern <= n_patterns; pattern++) {
		for (size_t i = 0; i < logic->scan->length; i++) {
			uint32_t response = shift(logic->scan, cells, seed);

			if (pattern)
				result.signature = xorshift(result.signature) ^ response;
			seed = xorshift(seed);
		}
		if (pattern < n_patterns)
			result.delay_ps = fmax(result.delay_ps,
					       launch_and_capture(logic, cells, coverage));
	}
	free(cells);
	return result;
}
