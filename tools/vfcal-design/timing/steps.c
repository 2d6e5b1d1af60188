// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/steps.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/timing/exceptions.h"

#define MAX_STEPS (1 << 26)
#define MAX_STATES 16384
/* A multicycle path of 0 leaves no time, which no period can mend. */
#define LEAST_CYCLES 1e-6

struct step_maker {
	struct graph *graph;
	struct path_states states;
	uint64_t (*port_edges)[2]
			      [2]; /* by port, direction and edge: the clock edges of its delays */
	/* A node that is reached in one state stands for itself; else it has only copies. */
	struct reach {
		uint32_t first, n; /* in @reached */
	} * reach; /* by node */
	size_t n_reached;
	struct reached {
		uint32_t state, node;
	} * reached;
	uint32_t *place; /* by state: where in @reached it was last put */
};

static void list_port_edges(struct step_maker *m)
{
	const struct constraints *constraints = m->graph->constraints;
	size_t n_ports = m->graph->netlist->n_ports;

	m->port_edges = xcalloc(n_ports, sizeof(*m->port_edges));
	for (size_t i = 0; i < 4 * n_ports && !constraints->n_clocks; i++)
		m->port_edges[i / 4][i / 2 % 2][i % 2] = 1 << RISE;
	for (size_t i = 0; i < 2 * constraints->n_port_delays; i++) {
		const struct port_delay *delay = &constraints->port_delays[i / 2];

		if (delay->edges >> i % 2 & 1)
			m->port_edges[delay->port][delay->output][i % 2] |=
				1ULL << (2 * delay->clock + delay->clock_falls);
	}
}

/* The clock edges at which @link launches or captures. A clock that is used as data brings its own.
 */
static uint64_t link_edges(const struct step_maker *m, const struct timing_link *link)
{
	const struct clocking *clocking = &m->graph->clocking;
	uint64_t edges = 0;

	if (link->gate != NONE)
		edges = clocking->edges[graph_clock_node(m->graph, link)];
	else if (link->to == NODE_END)
		edges = m->port_edges[link->pin][true][node_edge(link->from)];
	else if (link->pin != NONE)
		edges = clocking->edges[link->to] ?:
				m->port_edges[link->pin][false][node_edge(link->to)];
	return edges & clocking->timed;
}

static void add_step(struct graph *graph, struct timing_step step)
{
	graph->steps = xgrow(graph->steps, graph->n_steps, sizeof(step));
	graph->steps[graph->n_steps++] = step;
}

/* Until name_copies(), the step leads to a place in @m->reached. */
static void arrive(struct step_maker *m, uint32_t from, uint32_t link, uint32_t state)
{
	struct reach *reach = &m->reach[m->graph->links[link].to];
	uint32_t place;

	m->graph->too_large |= state != NONE && state >= MAX_STATES;
	if (state == NONE || m->graph->too_large)
		return;
	place = m->place[state];
	if (place < reach->first || place >= m->n_reached || m->reached[place].state != state) {
		place = m->n_reached++;
		m->reached = xgrow(m->reached, place, sizeof(*m->reached));
		m->reached[place] = (struct reached){ state, m->graph->links[link].to };
		m->place[state] = place;
		reach->n++;
	}
	add_step(m->graph, (struct timing_step){ from, place, link });
}

static void follow_link(struct step_maker *m, uint32_t index)
{
	const struct timing_link *link = &m->graph->links[index];
	struct reach from = m->reach[link->from];

	for (uint64_t left = link->from == NODE_START ? link_edges(m, link) : 0; left;
	     left &= left - 1)
		arrive(m, NODE_START, index,
		       path_state_launch(&m->states, link, __builtin_ctzll(left)));
	for (uint32_t i = from.first; i < from.first + from.n; i++)
		arrive(m, m->reached[i].node, index,
		       path_state_follow(&m->states, m->reached[i].state, link));
}

static void name_copies(struct step_maker *m, uint32_t node)
{
	struct graph *graph = m->graph;
	struct reach reach = m->reach[node];

	for (uint32_t i = reach.first; reach.n > 1 && i < reach.first + reach.n; i++) {
		size_t copy = graph->n_nodes - 2 * graph->netlist->n_nets;

		graph->original = xgrow(graph->original, copy, sizeof(*graph->original));
		graph->original[copy] = node;
		m->reached[i].node = graph->n_nodes++;
	}
	for (size_t i = graph->first_step[graph->into[node].first]; i < graph->n_steps; i++)
		graph->steps[i].to = m->reached[graph->steps[i].to].node;
}

static void capture(struct step_maker *m, uint32_t index)
{
	const struct timing_link *link = &m->graph->links[index];
	struct reach from = m->reach[link->from];

	for (uint32_t i = from.first; i < from.first + from.n; i++) {
		double least = 0;

		for (uint64_t left = link_edges(m, link); left; left &= left - 1) {
			double cycles = path_state_capture(&m->states, m->reached[i].state, link,
							   __builtin_ctzll(left));

			if (cycles > LEAST_CYCLES && (!least || cycles < least))
				least = cycles;
		}
		if (least)
			add_step(m->graph, (struct timing_step){ m->reached[i].node, NODE_END,
								 index, (float)least });
	}
}

static void follow_links(struct step_maker *m)
{
	struct graph *graph = m->graph;

	for (uint32_t i = 0; i < graph->n_links && !graph->too_large; i++) {
		uint32_t node = graph->links[i].to;
		struct link_range into = graph->into[node];

		graph->first_step[i] = graph->n_steps;
		graph->too_large = graph->n_steps > MAX_STEPS;
		if (node == NODE_END) {
			capture(m, i);
			continue;
		}
		if (i == into.first)
			m->reach[node].first = m->n_reached;
		follow_link(m, i);
		if (i == into.first + into.n - 1)
			name_copies(m, node);
	}
}

void steps_add(struct graph *graph)
{
	size_t n_nodes = graph->n_nodes;
	struct step_maker m = { graph, .reach = xcalloc(n_nodes, sizeof(*m.reach)),
				.place = xcalloc(MAX_STATES, sizeof(*m.place)) };

	graph->first_step = xcalloc(graph->n_links + 1, sizeof(*graph->first_step));
	path_states_init(&m.states, graph);
	list_port_edges(&m);
	follow_links(&m);
	if (graph->too_large) {
		graph->n_steps = 0;
		memset(graph->first_step, 0, graph->n_links * sizeof(*graph->first_step));
	}
	graph->first_step[graph->n_links] = graph->n_steps;
	/* No link leads to a copy. */
	graph->into = xreallocarray(graph->into, graph->n_nodes, sizeof(*graph->into));
	memset(graph->into + n_nodes, 0, (graph->n_nodes - n_nodes) * sizeof(*graph->into));
	path_states_free(&m.states);
	free(m.port_edges);
	free(m.reach);
	free(m.reached);
	free(m.place);
}
