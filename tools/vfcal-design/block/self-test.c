// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/self-test.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

#define BINS 512

/* The periods that capture a wrong value. Each span is filed under the bin after its start. */
struct failing_spans {
	double bin_ps;
	double end_ps[BINS];
	double latest_ps; /* this alone counts the fragile ones */
};

static void add_span(struct failing_spans *spans, struct net_change change)
{
	size_t bin = (size_t)fmin(ceil(change.since_ps / spans->bin_ps), BINS - 1);

	if (!change.fragile)
		spans->end_ps[bin] = fmax(spans->end_ps[bin], change.time_ps);
	spans->latest_ps = fmax(spans->latest_ps, change.time_ps);
}

static void sum_spans(const struct failing_spans *spans, struct self_test_result *result)
{
	result->delay_ps = spans->latest_ps;
	for (size_t bin = 0; bin < BINS && bin * spans->bin_ps <= result->failing_ps; bin++)
		result->failing_ps = fmax(result->failing_ps, spans->end_ps[bin]);
}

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

static void record_captures(const struct open_logic *logic, struct failing_spans *spans,
			    struct coverage *coverage)
{
	struct link_range into = logic->graph.into[NODE_END];

	for (uint32_t i = into.first; i < into.first + into.n; i++) {
		const struct timing_link *link = &logic->graph.links[i];
		uint32_t net = node_net(link->from);
		struct net_change change = logic->sim.last[net];

		if (link->gate == NONE || isinf(change.time_ps) ||
		    node_edge(link->from) != (logic->sim.nets[net] ? RISE : FALL))
			continue;
		change.time_ps += logic->timing.delay_ps[i];
		add_span(spans, change);
		if (coverage)
			coverage_record(coverage, link->gate, change);
	}
}

static void launch_and_capture(struct open_logic *logic, bool *cells)
{
	open_logic_load(logic, cells);
	event_sim_settle(&logic->sim);
	clock_cells(logic, cells);
	for (size_t i = 0; i < logic->scan->n_cells; i++)
		event_sim_set(&logic->sim, open_logic_source(logic, i), cells[i]);
	event_sim_run(&logic->sim);
	clock_cells(logic, cells);
}

struct self_test_result self_test_run(struct open_logic *logic, uint32_t seed, size_t n_patterns,
				      struct coverage *coverage)
{
	bool *cells = xcalloc(logic->scan->n_cells, sizeof(bool));
	struct failing_spans spans = { fmax(logic->timing.critical_ps, 1) / BINS };
	struct self_test_result result = {};

	for (size_t pattern = 0; pattern <= n_patterns; pattern++) {
		for (size_t i = 0; i < logic->scan->length; i++) {
			uint32_t response = shift(logic->scan, cells, seed);

			if (pattern)
				result.signature = xorshift(result.signature) ^ response;
			seed = xorshift(seed);
		}
		if (pattern == n_patterns)
			break;
		launch_and_capture(logic, cells);
		record_captures(logic, &spans, coverage);
	}
	sum_spans(&spans, &result);
	free(cells);
	return result;
}
