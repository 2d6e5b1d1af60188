// SPDX-License-Identifier: GPL-2.0-only
/*
 * The encoding is in three-valued logic. A net may count as steady only if its steady inputs force
 * its value. No net that the oscillation can reach then has a steady value, so the oscillation
 * itself need not be traced.
 */
#include "vfcal-design/rings/sensitise.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define MAX_CONFLICTS 2000
/* A trace asks at every stage, and loses little by giving up. */
#define MAX_TRACE_CONFLICTS 50

void sensitiser_init(struct sensitiser *s, const struct graph *graph)
{
	const struct netlist *netlist = graph->netlist;

	*s = (struct sensitiser){ graph };
	sat_init_sparse(&s->sat);
	s->steady_source = pool_alloc(&s->pool, netlist_n_sources(netlist), sizeof(int[2]));
	s->steady_net = pool_alloc(&s->pool, netlist->n_nets, sizeof(int[2]));
	s->passes = pool_alloc(&s->pool, graph->n_links, sizeof(int));
	s->leads = pool_alloc(&s->pool, graph->n_links, sizeof(int));
	s->reached = pool_alloc(&s->pool, graph->n_nodes, sizeof(int));
	s->pending_nets = pool_alloc(&s->pool, netlist->n_nets, sizeof(uint32_t));
	s->pending_nodes = pool_alloc(&s->pool, graph->n_nodes, sizeof(uint32_t));
}

void sensitiser_free(struct sensitiser *s)
{
	sat_free(&s->sat);
	pool_free(&s->pool);
}

static void imply(struct sensitiser *s, int premise, int consequence)
{
	sat_clause(&s->sat, (int[]){ -premise, consequence }, 2);
}

static void make_pair(struct sensitiser *s, int *pair)
{
	pair[0] = sat_variable(&s->sat);
	pair[1] = sat_variable(&s->sat);
	imply(s, pair[0], -pair[1]);
}

static int steady_source(struct sensitiser *s, uint32_t source, int level)
{
	if (!s->steady_source[source][0])
		make_pair(s, s->steady_source[source]);
	return s->steady_source[source][level];
}

static int steady_net(struct sensitiser *s, uint32_t index, int level)
{
	const struct net *net = &s->graph->netlist->nets[index];

	if (net->kind == NET_CONSTANT)
		return (index == NET_1) == level ? SAT_TRUE : -SAT_TRUE;
	if (net->kind == NET_INPUT)
		return steady_source(s, net->source, level);
	if (net->kind == NET_OPAQUE)
		return -SAT_TRUE;
	if (!s->steady_net[index][0]) {
		make_pair(s, s->steady_net[index]);
		s->pending_nets[s->n_pending_nets++] = index;
	}
	return s->steady_net[index][level];
}

/* Make @literal imply that steady pins of @gate force @logic to @level. */
static void force(struct sensitiser *s, int literal, uint32_t gate, const struct logic *logic,
		  int level)
{
	const struct gate *g = &s->graph->netlist->gates[gate];
	int known[2][LOGIC_VARIABLES] = {};

	for (uint32_t left = logic->support; left; left &= left - 1) {
		int pin = __builtin_ctz(left);

		for (int v = 0; v < 2; v++)
			known[v][pin] = pin == LOGIC_STATE   ? steady_source(s, g->source, v) :
					g->nets[pin] == NONE ? -SAT_TRUE :
							       steady_net(s, g->nets[pin], v);
	}
	sat_exclude(&s->sat, literal, &logic->when[!level], known);
}

/* A flip-flop keeps what was scanned in only while it is not reset, set or clocked. */
static void hold_state(struct sensitiser *s, int literal, uint32_t flop)
{
	const struct cell *cell = netlist_cell(s->graph->netlist, flop);
	int clock[2];

	if (cell->clear)
		force(s, literal, flop, cell->clear, 0);
	if (cell->preset)
		force(s, literal, flop, cell->preset, 0);
	if (cell->latch) {
		force(s, literal, flop, cell->clock, 0);
		return;
	}
	make_pair(s, clock);
	force(s, clock[0], flop, cell->clock, 0);
	force(s, clock[1], flop, cell->clock, 1);
	sat_clause(&s->sat, (int[]){ -literal, clock[0], clock[1] }, 3);
}

static void encode_net(struct sensitiser *s, uint32_t index)
{
	const struct netlist *netlist = s->graph->netlist;
	const struct net *net = &netlist->nets[index];

	for (int level = 0; level < 2; level++) {
		force(s, s->steady_net[index][level], net->driver.gate,
		      netlist_function(netlist, index), level);
		if (net->kind == NET_STATE)
			hold_state(s, s->steady_net[index][level], net->driver.gate);
	}
}

static int passes(struct sensitiser *s, uint32_t index)
{
	const struct netlist *netlist = s->graph->netlist;
	const struct timing_link *link = &s->graph->links[index];
	const struct cell *cell = netlist_cell(netlist, link->gate);
	bool first = netlist->nets[node_net(link->from)].kind != NET_LOGIC;
	int literal = s->passes[index];

	if (literal)
		return literal;
	if (!graph_link_logic(s->graph, link))
		return -SAT_TRUE;
	literal = sat_variable(&s->sat);
	s->passes[index] = literal;
	force(s, literal, link->gate,
	      logic_follows(&s->pool, netlist_function(netlist, node_net(link->to)), link->pin,
			    node_edge(link->from) != node_edge(link->to)),
	      1);
	/* The first gate's own source is steady, so none of its outputs may rest on that. */
	for (size_t pin = cell->n_inputs; pin < cell->n_pins; pin++) {
		uint32_t net = netlist->gates[link->gate].nets[pin];

		if (net == node_net(link->to) || (first && net != NONE)) {
			imply(s, literal, -steady_net(s, net, 0));
			imply(s, literal, -steady_net(s, net, 1));
		}
	}
	return literal;
}

static int reached(struct sensitiser *s, uint32_t node)
{
	enum net_kind kind = s->graph->netlist->nets[node_net(node)].kind;

	/* A ring may start at a macro's output, but cannot run through the macro. */
	if (kind == NET_OPAQUE && s->graph->links[s->graph->into[node].first].from != NODE_START)
		return -SAT_TRUE;
	if (kind != NET_LOGIC)
		return SAT_TRUE;
	if (!s->reached[node]) {
		s->reached[node] = sat_variable(&s->sat);
		s->pending_nodes[s->n_pending_nodes++] = node;
	}
	return s->reached[node];
}

static void encode_node(struct sensitiser *s, uint32_t node)
{
	struct link_range into = s->graph->into[node];
	int clause[2 * CELL_MAX_PINS + 1] = { -s->reached[node] };

	for (uint32_t i = 0; i < into.n; i++) {
		uint32_t link = into.first + i;

		s->leads[link] = sat_variable(&s->sat);
		imply(s, s->leads[link], passes(s, link));
		imply(s, s->leads[link], reached(s, s->graph->links[link].from));
		clause[i + 1] = s->leads[link];
	}
	sat_clause(&s->sat, clause, into.n + 1);
}

static enum sat_result solve(struct sensitiser *s, const int *assumptions, size_t n,
			     int max_conflicts)
{
	while (s->n_pending_nodes)
		encode_node(s, s->pending_nodes[--s->n_pending_nodes]);
	while (s->n_pending_nets)
		encode_net(s, s->pending_nets[--s->n_pending_nets]);
	return sat_solve(&s->sat, assumptions, n, max_conflicts);
}

static enum sat_result solve_path(struct sensitiser *s, const struct path *path, int level,
				  int max_conflicts)
{
	int *assumptions = xcalloc(path->n_links, sizeof(int));
	enum sat_result result;
	size_t n = 0;

	for (size_t i = 1; i <= path_stages(path); i++)
		assumptions[n++] = passes(s, path->links[i]);
	if (level != ANY_LEVEL)
		assumptions[n++] = steady_net(s, node_net(s->graph->links[*path->links].to), level);
	result = solve(s, assumptions, n, max_conflicts);
	free(assumptions);
	return result;
}

enum sat_result sensitise_path(struct sensitiser *s, const struct path *path, int level)
{
	return solve_path(s, path, level, MAX_CONFLICTS);
}

static void read_vector(const struct sensitiser *s, char *vector)
{
	for (size_t i = 0; i < netlist_n_sources(s->graph->netlist); i++, vector++) {
		*vector = 'x';
		for (int level = 0; level < 2; level++)
			if (s->steady_source[i][level] &&
			    sat_value(&s->sat, s->steady_source[i][level]))
				*vector = "01"[level];
	}
	*vector = '\0';
}

/* A fresh solver knows only this path's cones, so it fixes no bit that others needed. */
bool sensitise_vector(const struct sensitiser *s, const struct path *path, int level, char *vector)
{
	struct sensitiser fresh;
	bool found;

	sensitiser_init(&fresh, s->graph);
	found = solve_path(&fresh, path, level, -1) == SAT_YES;
	if (found)
		read_vector(&fresh, vector);
	sensitiser_free(&fresh);
	return found;
}

struct path_trace {
	const float *delay_ps;
	const double *arrival_ps;
	/* A path that can oscillate, from its last stage back. The first @n_settled stay. */
	size_t n, n_settled;
	uint32_t *links;
	int *assumptions; /* for the settled links */
};

/* The latest link into @node that is not in the set @barred; or NONE. */
static uint32_t latest_link(const struct sensitiser *s, const struct path_trace *t, uint32_t node,
			    uint64_t barred)
{
	struct link_range into = s->graph->into[node];
	double latest_ps = -INFINITY;
	uint32_t latest = NONE;

	for (uint32_t i = into.first; i < into.first + into.n; i++, barred >>= 1) {
		double via_ps = t->arrival_ps[s->graph->links[i].from] + t->delay_ps[i];

		if (!(barred & 1) && (latest == NONE || via_ps > latest_ps)) {
			latest_ps = via_ps;
			latest = i;
		}
	}
	return latest;
}

/* Replace all but the settled links with the path to @node that the solver has just found. */
static void adopt(struct sensitiser *s, struct path_trace *t, uint32_t node)
{
	for (t->n = t->n_settled; reached(s, node) != SAT_TRUE; t->n++) {
		struct link_range into = s->graph->into[node];
		uint64_t barred = 0;

		for (uint32_t i = 0; i < into.n; i++)
			barred |= (uint64_t)!sat_value(&s->sat, s->leads[into.first + i]) << i;
		t->links[t->n] = latest_link(s, t, node, barred);
		node = s->graph->links[t->links[t->n]].from;
	}
}

/* Settle one more stage, on the latest link that still leaves a sensitised path. */
static void settle(struct sensitiser *s, struct path_trace *t)
{
	size_t stage = t->n_settled++;
	uint32_t node = s->graph->links[t->links[stage]].to;
	uint64_t barred = 0;

	for (;;) {
		uint32_t link = latest_link(s, t, node, barred);

		t->assumptions[stage] = s->leads[link];
		if (link == t->links[stage])
			return;
		if (solve(s, t->assumptions, t->n_settled, MAX_TRACE_CONFLICTS) == SAT_YES) {
			t->links[stage] = link;
			adopt(s, t, s->graph->links[link].from);
			return;
		}
		barred |= 1ULL << (link - s->graph->into[node].first);
	}
}

static void keep_path(struct sensitiser *s, const struct path_trace *t, uint32_t capture,
		      struct path *path)
{
	path->n_links = t->n + 2;
	path->links = pool_alloc(&s->pool, path->n_links, sizeof(uint32_t));
	for (size_t i = 0; i < t->n; i++)
		path->links[t->n - i] = t->links[i];
	path->links[0] = s->graph->into[s->graph->links[path->links[1]].from].first;
	path->links[t->n + 1] = capture;
	path->delay_ps = path_delay_ps(path, t->delay_ps);
}

bool sensitise_trace(struct sensitiser *s, uint32_t capture, const float *delay_ps,
		     const double *arrival_ps, struct path *path)
{
	uint32_t end = s->graph->links[capture].from;
	struct path_trace t = { delay_ps, arrival_ps };
	int any_way = reached(s, end);

	if (any_way == SAT_TRUE || solve(s, &any_way, 1, MAX_CONFLICTS) != SAT_YES)
		return false;
	t.links = xcalloc(s->graph->n_nodes, sizeof(*t.links));
	t.assumptions = xcalloc(s->graph->n_nodes, sizeof(int));
	adopt(s, &t, end);
	while (t.n_settled < t.n)
		settle(s, &t);
	keep_path(s, &t, capture, path);
	free(t.links);
	free(t.assumptions);
	return true;
}
