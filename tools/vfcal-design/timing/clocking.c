// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/clocking.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

/* Edges that are closer than this share of the shorter period are at the same time. */
#define SAME_TIME 1e-3
#define MAX_LAUNCHES 256

static uint64_t edges_of(uint32_t clock)
{
	return 3ULL << 2 * clock;
}

/* A clock that is declared on a net replaces those that reach it. */
static void spread(struct graph *graph)
{
	struct clocking *c = &graph->clocking;
	bool *declared = xcalloc(graph->netlist->n_nets, sizeof(bool));

	memset(c->edges, 0, graph->n_nodes * sizeof(*c->edges));
	for (uint32_t i = 0; i < c->n; i++) {
		for (size_t k = 0; k < c->clocks[i].n_nets; k++) {
			uint32_t net = c->clocks[i].nets[k];

			declared[net] = true;
			for (int edge = RISE; edge <= FALL && graph->level[net] < 0; edge++)
				c->edges[node_of(net, edge)] |= 1ULL << (2 * i + edge);
		}
	}
	for (size_t i = 0; i < graph->n_links; i++) {
		const struct timing_link *link = &graph->links[i];

		if (c->edges[link->from] && !declared[node_net(link->to)])
			c->edges[link->to] |= c->edges[link->from];
	}
	free(declared);
}

struct register_count clocking_count(const struct graph *graph, uint64_t edges)
{
	enum { NO_REGISTER, MISSED, REACHED };
	unsigned char *states = xcalloc(graph->netlist->n_gates, 1);
	struct register_count count = { .first_missed = NONE };

	for (size_t i = 0; i < graph->n_links; i++) {
		const struct timing_link *link = &graph->links[i];
		uint32_t node;

		if (link->clock == NONE || states[link->gate] == REACHED ||
		    (link->from != NODE_START &&
		     !netlist_cell(graph->netlist, link->gate)->next_state))
			continue;
		node = graph_clock_node(graph, link);
		if (graph->level[node_net(node)] < 0)
			states[link->gate] = graph->clocking.edges[node] & edges ? REACHED : MISSED;
	}
	for (uint32_t gate = 0; gate < graph->netlist->n_gates; gate++) {
		count.reached += states[gate] == REACHED;
		if (states[gate] == MISSED && !count.missed++)
			count.first_missed = gate;
	}
	free(states);
	return count;
}

static bool sounds_like_a_clock(const char *name)
{
	return strcasestr(name, "clk") || strcasestr(name, "clock") || !strcasecmp(name, "ck");
}

static void assume_clock(struct clocking *c, const char *name, uint32_t *net)
{
	c->clocks[c->n++] = (struct clock){ name, 1, { 0, 0.5 }, !!net, net, NONE, NONE };
}

bool *clocking_fan_in(const struct graph *graph)
{
	bool *leads = xcalloc(graph->netlist->n_nets, sizeof(bool));

	for (size_t i = 0; i < graph->n_links; i++)
		if (graph->links[i].clock != NONE)
			leads[node_net(graph_clock_node(graph, &graph->links[i]))] = true;
	for (size_t i = graph->n_links; i--;)
		if (graph->links[i].from != NODE_START)
			leads[node_net(graph->links[i].from)] |=
				leads[node_net(graph->links[i].to)];
	return leads;
}

/* Each input from which logic leads to a clock pin; those with a clock's name come first. */
static void list_candidates(struct graph *graph)
{
	const struct netlist *netlist = graph->netlist;
	bool *leads = clocking_fan_in(graph);

	for (int named = 1; named >= 0 && !graph->clocking.n; named--) {
		for (size_t i = 0; i < netlist->n_ports && graph->clocking.n < MAX_CLOCKS; i++) {
			struct port *port = &netlist->ports[i];

			if ((!port->output || port->inout) && leads[port->net] &&
			    graph->level[port->net] < 0 && sounds_like_a_clock(port->name) == named)
				assume_clock(&graph->clocking, port->name, &port->net);
		}
	}
	free(leads);
}

static uint32_t root_of(const struct graph *graph, uint32_t index)
{
	const struct clocking *c = &graph->clocking;

	for (size_t depth = 0; depth < c->n; depth++) {
		const struct clock *clock = &c->clocks[index];
		uint64_t at_source = clock->source_net == NONE ?
					     0 :
					     c->edges[node_of(clock->source_net, RISE)] &
						     ~edges_of(index);

		if (clock->master != NONE)
			index = clock->master;
		else if (at_source)
			index = __builtin_ctzll(at_source) / 2;
	}
	return index;
}

static uint64_t family_of(const struct graph *graph, uint32_t root)
{
	uint64_t edges = 0;

	for (uint32_t i = 0; i < graph->clocking.n; i++)
		if (root_of(graph, i) == root)
			edges |= edges_of(i);
	return edges;
}

/*
 * The one that, with those generated from it, clocks most; of equals, the one with the plainer
 * name.
 */
static uint32_t busiest_clock(const struct graph *graph)
{
	const struct clocking *c = &graph->clocking;
	uint32_t best = 0;
	size_t most = 0;

	for (uint32_t i = 0; i < c->n && c->n > 1; i++) {
		size_t n = clocking_count(graph, family_of(graph, i)).reached;

		if (n > most ||
		    (n && n == most && strlen(c->clocks[i].name) < strlen(c->clocks[best].name))) {
			most = n;
			best = i;
		}
	}
	return best;
}

static void assume_port(struct graph *graph, const char *name)
{
	for (size_t i = 0; i < graph->netlist->n_ports && !graph->clocking.n; i++) {
		struct port *port = &graph->netlist->ports[i];

		if ((!port->output || port->inout) && !strcmp(port->name, name))
			assume_clock(&graph->clocking, port->name, &port->net);
	}
}

static void assume_one_clock(struct graph *graph)
{
	const char *wanted = graph->constraints->wanted_clock;
	struct clocking *c = &graph->clocking;

	if (wanted) {
		assume_port(graph, wanted);
		return;
	}
	list_candidates(graph);
	/* Where nothing is clocked, an input called just this is still meant as the clock. */
	if (!c->n)
		assume_port(graph, "clk");
	if (!c->n)
		assume_clock(c, "virtual", NULL);
	if (c->n > 1) {
		spread(graph);
		c->clocks[0] = c->clocks[busiest_clock(graph)];
		c->n = 1;
	}
}

/* A clock from another source keeps step if no group parts them, and one period divides the other.
 */
static bool keeps_step(const struct graph *graph, uint32_t index)
{
	const struct clocking *c = &graph->clocking;
	uint32_t root = root_of(graph, index), own = root_of(graph, c->chosen);
	double ratio = c->clocks[root].period_ps / c->clocks[own].period_ps;

	ratio = fmax(ratio, 1 / ratio);
	return root == own ||
	       (!(c->clocks[own].apart >> root & 1) && fabs(ratio - round(ratio)) < SAME_TIME);
}

void clocking_find(struct graph *graph)
{
	const struct constraints *constraints = graph->constraints;
	struct clocking *c = &graph->clocking;

	c->clocks = xcalloc(MAX_CLOCKS, sizeof(*c->clocks));
	c->edges = xcalloc(graph->n_nodes, sizeof(*c->edges));
	for (; c->n < constraints->n_clocks; c->n++)
		c->clocks[c->n] = constraints->clocks[c->n];
	if (!c->n)
		assume_one_clock(graph);
	spread(graph);
	if (constraints->n_clocks && constraints->wanted_clock)
		c->chosen = constraints_find_clock(constraints, constraints->wanted_clock);
	else
		c->chosen = c->n ? busiest_clock(graph) : NONE;
	for (uint32_t i = 0; i < c->n && c->chosen != NONE; i++)
		if (keeps_step(graph, i))
			c->timed |= edges_of(i);
}

double clocking_period(const struct clocking *clocking, unsigned int edge)
{
	return clocking->clocks[edge / 2].period_ps / clocking->clocks[clocking->chosen].period_ps;
}

double clocking_cycles(const struct clocking *clocking, unsigned int launch, unsigned int capture)
{
	const struct clock *from = &clocking->clocks[launch / 2],
			   *to = &clocking->clocks[capture / 2];
	double close_ps = SAME_TIME * fmin(from->period_ps, to->period_ps), least_ps = INFINITY;

	for (int i = 0; i < MAX_LAUNCHES; i++) {
		double ahead_ps = to->edge_ps[capture % 2] - from->edge_ps[launch % 2] -
				  i * from->period_ps;

		if (i && fabs(remainder(i * from->period_ps, to->period_ps)) < close_ps)
			break;
		ahead_ps -= to->period_ps * floor((ahead_ps - close_ps) / to->period_ps);
		least_ps = fmin(least_ps, ahead_ps);
	}
	return least_ps / clocking->clocks[clocking->chosen].period_ps;
}
