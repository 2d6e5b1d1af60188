// SPDX-License-Identifier: GPL-2.0-only
/*
 * The solver chooses the path as well as the vector. The encoding is dual-rail: each net has one
 * literal for "surely 0" and one for "surely 1", and neither holds for the path's source. Only the
 * logic that a path through the link can meet is encoded.
 */
#include "vfcal-design/gates/path-atpg.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/gates/transition-sim.h"
#include "vfcal-design/timing/fanout.h"

#define MAX_CONFLICTS 300

/* Things whose literals exist, but whose clauses are still to be written. */
struct pending_list {
	size_t n;
	uint32_t *items;
};

struct path_atpg {
	const struct graph *graph;
	struct fanout fanout;
	struct pool pool;
	const struct logic **follows; /* by link, once needed */
	int *clause;

	/* For one solve. Literals are 0 until needed; "surely 1" is "surely 0" plus 1. */
	struct sat sat;
	int *of_nets, *of_sources, *of_nodes, *of_links;
	size_t n_literals;
	struct pending_list nets, nodes;
	const char *vector;
};

struct path_atpg *path_atpg_new(const struct graph *graph)
{
	struct path_atpg *atpg = xcalloc(1, sizeof(*atpg));
	size_t n_nets = graph->netlist->n_nets, n_sources = netlist_n_sources(graph->netlist);
	struct pool *pool = &atpg->pool;

	atpg->graph = graph;
	fanout_init(&atpg->fanout, graph);
	atpg->follows = pool_alloc(pool, graph->n_links, sizeof(struct logic *));
	atpg->clause = pool_alloc(pool, graph->n_links + 1, sizeof(int));
	atpg->nets.items = pool_alloc(pool, n_nets, sizeof(uint32_t));
	atpg->nodes.items = pool_alloc(pool, graph->n_nodes, sizeof(uint32_t));
	atpg->n_literals = n_nets + n_sources + graph->n_nodes + graph->n_links;
	atpg->of_nets = pool_alloc(pool, atpg->n_literals, sizeof(int));
	atpg->of_sources = atpg->of_nets + n_nets;
	atpg->of_nodes = atpg->of_sources + n_sources;
	atpg->of_links = atpg->of_nodes + graph->n_nodes;
	return atpg;
}

void path_atpg_free(struct path_atpg *atpg)
{
	fanout_free(&atpg->fanout);
	pool_free(&atpg->pool);
	free(atpg);
}

static void never_both(struct path_atpg *atpg, int one, int other)
{
	sat_clause(&atpg->sat, (int[]){ -one, -other }, 2);
}

static int new_dual_rail(struct path_atpg *atpg)
{
	int low = sat_variable(&atpg->sat);

	never_both(atpg, low, sat_variable(&atpg->sat));
	return low;
}

static int source_dual_rail(struct path_atpg *atpg, uint32_t source)
{
	int *low = &atpg->of_sources[source];

	if (*low)
		return *low;
	*low = new_dual_rail(atpg);
	if (atpg->vector[source] != 'x')
		sat_clause(&atpg->sat, &(int){ *low + (atpg->vector[source] == '1') }, 1);
	return *low;
}

static int net_dual_rail(struct path_atpg *atpg, uint32_t index)
{
	const struct net *net = &atpg->graph->netlist->nets[index];

	if (net->kind == NET_INPUT)
		return source_dual_rail(atpg, net->source);
	if (!atpg->of_nets[index]) {
		atpg->of_nets[index] = new_dual_rail(atpg);
		atpg->nets.items[atpg->nets.n++] = index;
	}
	return atpg->of_nets[index];
}

/* Make @literal imply that @logic, over the pins of @gate, is surely @value. */
static void imply(struct path_atpg *atpg, int literal, uint32_t gate, const struct logic *logic,
		  bool value)
{
	const struct gate *own = &atpg->graph->netlist->gates[gate];
	int known[2][LOGIC_VARIABLES] = {};

	for (uint32_t left = logic->support; left; left &= left - 1) {
		int pin = __builtin_ctz(left);

		known[0][pin] = pin == LOGIC_STATE ? source_dual_rail(atpg, own->source) :
						     net_dual_rail(atpg, own->nets[pin]);
		known[1][pin] = known[0][pin] + 1;
	}
	sat_exclude(&atpg->sat, literal, &logic->when[!value], known);
}

static void write_nets(struct path_atpg *atpg)
{
	const struct netlist *netlist = atpg->graph->netlist;

	while (atpg->nets.n) {
		uint32_t net = atpg->nets.items[--atpg->nets.n];
		int low = atpg->of_nets[net];

		if (net == NET_0 || net == NET_1) {
			sat_clause(&atpg->sat, &(int){ low + (net == NET_1) }, 1);
			continue;
		}
		for (int value = 0; value < 2 && netlist->nets[net].kind == NET_OPAQUE; value++)
			sat_clause(&atpg->sat, &(int){ -(low + value) }, 1);
		for (int value = 0; value < 2 && netlist->nets[net].kind != NET_OPAQUE; value++)
			imply(atpg, low + value, netlist->nets[net].driver.gate,
			      netlist_function(netlist, net), value);
	}
}

static const struct logic *follows(struct path_atpg *atpg, uint32_t index)
{
	const struct timing_link *link = &atpg->graph->links[index];
	bool captures = link->to == NODE_END;

	if (!atpg->follows[index])
		atpg->follows[index] =
			logic_follows(&atpg->pool, graph_link_logic(atpg->graph, link), link->pin,
				      !captures && node_edge(link->from) != node_edge(link->to));
	return atpg->follows[index];
}

/* The literal for "the path takes this link", which then goes on through @node. */
static int link_literal(struct path_atpg *atpg, uint32_t index, uint32_t node)
{
	const struct timing_link *link = &atpg->graph->links[index];
	int literal = sat_variable(&atpg->sat);

	atpg->of_links[index] = literal;
	if (link->from == NODE_START ? launch_source(atpg->graph, index) == NONE :
				       link->gate != NONE && !graph_link_logic(atpg->graph, link)) {
		sat_clause(&atpg->sat, &(int){ -literal }, 1);
	} else if (link->from == NODE_START) {
		int low = source_dual_rail(atpg, launch_source(atpg->graph, index));

		never_both(atpg, literal, low);
		never_both(atpg, literal, low + 1);
	} else if (link->gate != NONE) {
		imply(atpg, literal, link->gate, follows(atpg, index), true);
	}
	if (node == NODE_START || node == NODE_END)
		return literal;
	if (!atpg->of_nodes[node]) {
		atpg->of_nodes[node] = sat_variable(&atpg->sat);
		atpg->nodes.items[atpg->nodes.n++] = node;
	}
	never_both(atpg, literal, -atpg->of_nodes[node]);
	return literal;
}

/* A path at a node goes on by one of the links into it or, if @forward, out of it. */
static void write_nodes(struct path_atpg *atpg, bool forward)
{
	const struct graph *graph = atpg->graph;

	while (atpg->nodes.n) {
		uint32_t node = atpg->nodes.items[--atpg->nodes.n], link;
		struct link_range into = graph->into[node];
		size_t n = 0;

		atpg->clause[n++] = -atpg->of_nodes[node];
		for (link = into.first; !forward && link < into.first + into.n; link++)
			atpg->clause[n++] = link_literal(atpg, link, graph->links[link].from);
		for (link = atpg->fanout.first[node]; forward && link != NONE;
		     link = atpg->fanout.next[link])
			atpg->clause[n++] = link_literal(atpg, link, graph->links[link].to);
		sat_clause(&atpg->sat, atpg->clause, n);
	}
}

static uint32_t read_solution(struct path_atpg *atpg, uint32_t link, char *vector)
{
	const struct graph *graph = atpg->graph;

	for (size_t i = 0; i < netlist_n_sources(graph->netlist); i++)
		for (int value = 0; atpg->of_sources[i] && value < 2; value++)
			if (sat_value(&atpg->sat, atpg->of_sources[i] + value))
				vector[i] = "01"[value];
	while (graph->links[link].from != NODE_START) {
		link = graph->into[graph->links[link].from].first;
		while (!sat_value(&atpg->sat, atpg->of_links[link]))
			link++;
	}
	return launch_source(graph, link);
}

enum sat_result path_atpg_solve(struct path_atpg *atpg, uint32_t link, char *vector,
				uint32_t *source)
{
	const struct timing_link *own = &atpg->graph->links[link];
	enum sat_result result;

	memset(atpg->of_nets, 0, atpg->n_literals * sizeof(int));
	atpg->vector = vector;
	sat_init(&atpg->sat);
	sat_clause(&atpg->sat, &(int){ link_literal(atpg, link, own->from) }, 1);
	write_nodes(atpg, false);
	sat_clause(&atpg->sat, &(int){ link_literal(atpg, link, own->to) }, 1);
	write_nodes(atpg, true);
	write_nets(atpg);
	result = sat_solve(&atpg->sat, NULL, 0, MAX_CONFLICTS);
	if (result == SAT_YES)
		*source = read_solution(atpg, link, vector);
	sat_free(&atpg->sat);
	return result;
}
