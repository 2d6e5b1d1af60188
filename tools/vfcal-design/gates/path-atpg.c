// SPDX-License-Identifier: GPL-2.0-only
/*
 * The solver chooses the path as well as the vector. Each net has two literals, "surely 0" and
 * "surely 1"; the path's source has neither. Only the logic that the link can meet is encoded.
 */
#include "vfcal-design/gates/path-atpg.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/gates/transition-sim.h"
#include "vfcal-design/timing/fanout.h"

#define MAX_CONFLICTS 300

/* Things whose literals exist, but whose clauses are still to be written. */
struct queue {
	size_t n;
	uint32_t *items;
};

struct target {
	const struct graph *graph;
	struct fanout fanout;
	struct pool pool;
	const struct logic **follows; /* by link, once needed */
	int *clause;

	/* For one question. Literals are 0 until needed; "surely 1" is "surely 0" plus 1. */
	struct sat sat;
	int *of_nets, *of_sources, *of_nodes, *of_links;
	size_t n_literals;
	struct queue nets, nodes;
	const char *vector;
};

struct target *target_new(const struct graph *graph)
{
	struct target *target = xcalloc(1, sizeof(*target));
	size_t n_nets = graph->netlist->n_nets, n_sources = netlist_n_sources(graph->netlist);
	struct pool *pool = &target->pool;

	target->graph = graph;
	fanout_init(&target->fanout, graph);
	target->follows = pool_alloc(pool, graph->n_links, sizeof(struct logic *));
	target->clause = pool_alloc(pool, graph->n_links + 1, sizeof(int));
	target->nets.items = pool_alloc(pool, n_nets, sizeof(uint32_t));
	target->nodes.items = pool_alloc(pool, graph->n_nodes, sizeof(uint32_t));
	target->n_literals = n_nets + n_sources + graph->n_nodes + graph->n_links;
	target->of_nets = pool_alloc(pool, target->n_literals, sizeof(int));
	target->of_sources = target->of_nets + n_nets;
	target->of_nodes = target->of_sources + n_sources;
	target->of_links = target->of_nodes + graph->n_nodes;
	return target;
}

void target_free(struct target *target)
{
	fanout_free(&target->fanout);
	pool_free(&target->pool);
	free(target);
}

static void never_both(struct target *target, int one, int other)
{
	sat_clause(&target->sat, (int[]){ -one, -other }, 2);
}

static int new_rails(struct target *target)
{
	int low = sat_variable(&target->sat);

	never_both(target, low, sat_variable(&target->sat));
	return low;
}

static int source_rails(struct target *target, uint32_t source)
{
	int *low = &target->of_sources[source];

	if (*low)
		return *low;
	*low = new_rails(target);
	if (target->vector[source] != 'x')
		sat_clause(&target->sat, &(int){ *low + (target->vector[source] == '1') }, 1);
	return *low;
}

static int net_rails(struct target *target, uint32_t index)
{
	const struct net *net = &target->graph->netlist->nets[index];

	if (net->kind == NET_INPUT)
		return source_rails(target, net->source);
	if (!target->of_nets[index]) {
		target->of_nets[index] = new_rails(target);
		target->nets.items[target->nets.n++] = index;
	}
	return target->of_nets[index];
}

/* Make @literal imply that @logic, over the pins of @gate, is surely @value. */
static void imply(struct target *target, int literal, uint32_t gate, const struct logic *logic,
		  bool value)
{
	const struct gate *own = &target->graph->netlist->gates[gate];
	int known[2][LOGIC_VARIABLES] = {};

	for (uint32_t left = logic->support; left; left &= left - 1) {
		int pin = __builtin_ctz(left);

		known[0][pin] = pin == LOGIC_STATE ? source_rails(target, own->source) :
						     net_rails(target, own->nets[pin]);
		known[1][pin] = known[0][pin] + 1;
	}
	sat_exclude(&target->sat, literal, &logic->when[!value], known);
}

static void write_nets(struct target *target)
{
	const struct netlist *netlist = target->graph->netlist;

	while (target->nets.n) {
		uint32_t net = target->nets.items[--target->nets.n];
		int low = target->of_nets[net];

		if (net == NET_0 || net == NET_1) {
			sat_clause(&target->sat, &(int){ low + (net == NET_1) }, 1);
			continue;
		}
		for (int value = 0; value < 2; value++)
			imply(target, low + value, netlist->nets[net].driver.gate,
			      netlist_function(netlist, net), value);
	}
}

static const struct logic *follows(struct target *target, uint32_t index)
{
	const struct netlist *netlist = target->graph->netlist;
	const struct link *link = &target->graph->links[index];
	bool captures = link->to == NODE_END;

	if (!target->follows[index])
		target->follows[index] =
			logic_follows(&target->pool,
				      captures ? netlist_cell(netlist, link->gate)->next_state :
						 netlist_function(netlist, node_net(link->to)),
				      link->pin,
				      !captures && node_edge(link->from) != node_edge(link->to));
	return target->follows[index];
}

/* The literal for "the path takes this link", which then goes on through @node. */
static int link_literal(struct target *target, uint32_t index, uint32_t node)
{
	const struct link *link = &target->graph->links[index];
	int literal = sat_variable(&target->sat);

	target->of_links[index] = literal;
	if (link->from == NODE_START) {
		int low = source_rails(target, launch_source(target->graph, index));

		never_both(target, literal, low);
		never_both(target, literal, low + 1);
	} else if (link->gate != NONE) {
		imply(target, literal, link->gate, follows(target, index), true);
	}
	if (node == NODE_START || node == NODE_END)
		return literal;
	if (!target->of_nodes[node]) {
		target->of_nodes[node] = sat_variable(&target->sat);
		target->nodes.items[target->nodes.n++] = node;
	}
	never_both(target, literal, -target->of_nodes[node]);
	return literal;
}

/* A path at a node goes on by one of the links into it or, if @forward, out of it. */
static void write_nodes(struct target *target, bool forward)
{
	const struct graph *graph = target->graph;

	while (target->nodes.n) {
		uint32_t node = target->nodes.items[--target->nodes.n], link;
		struct span into = graph->into[node];
		size_t n = 0;

		target->clause[n++] = -target->of_nodes[node];
		for (link = into.first; !forward && link < into.first + into.n; link++)
			target->clause[n++] = link_literal(target, link, graph->links[link].from);
		for (link = target->fanout.first[node]; forward && link != NONE;
		     link = target->fanout.next[link])
			target->clause[n++] = link_literal(target, link, graph->links[link].to);
		sat_clause(&target->sat, target->clause, n);
	}
}

static uint32_t read_answer(struct target *target, uint32_t link, char *vector)
{
	const struct graph *graph = target->graph;

	for (size_t i = 0; i < netlist_n_sources(graph->netlist); i++)
		for (int value = 0; target->of_sources[i] && value < 2; value++)
			if (sat_value(&target->sat, target->of_sources[i] + value))
				vector[i] = "01"[value];
	while (graph->links[link].from != NODE_START) {
		link = graph->into[graph->links[link].from].first;
		while (!sat_value(&target->sat, target->of_links[link]))
			link++;
	}
	return launch_source(graph, link);
}

enum sat_answer target_solve(struct target *target, uint32_t link, char *vector, uint32_t *source)
{
	const struct link *own = &target->graph->links[link];
	enum sat_answer answer;

	memset(target->of_nets, 0, target->n_literals * sizeof(int));
	target->vector = vector;
	sat_init(&target->sat);
	sat_clause(&target->sat, &(int){ link_literal(target, link, own->from) }, 1);
	write_nodes(target, false);
	sat_clause(&target->sat, &(int){ link_literal(target, link, own->to) }, 1);
	write_nodes(target, true);
	write_nets(target);
	answer = sat_solve(&target->sat, NULL, 0, MAX_CONFLICTS);
	if (answer == SAT_YES)
		*source = read_answer(target, link, vector);
	sat_free(&target->sat);
	return answer;
}
