// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/transition-sim.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/timing/fanout.h"

/* A side input must win its race even if it is this much slower, and the path as much faster. */
#define RACE_MARGIN 0.1

/* A net that may change. All others keep the value that the pattern gives them. */
struct transition {
	uint64_t run;
	bool before, after;
	float settled_ps; /* at the latest */
	uint32_t via; /* the link that times its last edge, or NONE if a race decides that */
};

struct transition_sim {
	const struct graph *graph;
	const float *delay_ps;
	struct fanout fanout;
	uint32_t *ranks; /* by net: its place in the netlist's order */
	uint32_t *reaches; /* by net: the last rank that its edge needs to go on or be caught */
	uint64_t *due; /* a bit for each rank */
	struct transition *changes;
	uint32_t *links, *timed;

	uint64_t run;
	size_t n_timed, horizon; /* past that rank, no path is left to time */
	const struct transition_test *pattern;
	void (*found)(void *context, const struct path *path);
	void *context;
};

/* The nets that matter to a link are those on the pins of its gate. */
static void find_reaches(struct transition_sim *sim)
{
	const struct graph *graph = sim->graph;

	for (const struct timing_link *link = graph->links; link < graph->links + graph->n_links;
	     link++) {
		uint32_t *reach = &sim->reaches[node_net(link->from)];
		const struct cell *cell = link->gate == NONE ?
						  NULL :
						  netlist_cell(graph->netlist, link->gate);

		for (size_t pin = 0; cell && pin < cell->n_pins; pin++) {
			uint32_t net = graph->netlist->gates[link->gate].nets[pin];

			if (net != NONE && sim->ranks[net] > *reach)
				*reach = sim->ranks[net];
		}
	}
}

struct transition_sim *transition_sim_new(const struct graph *graph, const float *delay_ps)
{
	const struct netlist *netlist = graph->netlist;
	struct transition_sim *sim = xcalloc(1, sizeof(*sim));

	*sim = (struct transition_sim){ .graph = graph,
					.delay_ps = delay_ps,
					.ranks = xcalloc(netlist->n_nets, sizeof(uint32_t)),
					.reaches = xcalloc(netlist->n_nets, sizeof(uint32_t)),
					.due = xcalloc(netlist->n_order / 64 + 1, sizeof(uint64_t)),
					.changes = xcalloc(netlist->n_nets,
							   sizeof(struct transition)),
					.links = xcalloc(netlist->n_nets + 2, sizeof(uint32_t)),
					.timed = xcalloc(netlist->n_nets, sizeof(uint32_t)) };
	fanout_init(&sim->fanout, graph);
	for (size_t i = 0; i < netlist->n_order; i++)
		sim->ranks[netlist->order[i]] = i;
	find_reaches(sim);
	return sim;
}

void transition_sim_free(struct transition_sim *sim)
{
	fanout_free(&sim->fanout);
	free(sim->ranks);
	free(sim->reaches);
	free(sim->due);
	free(sim->changes);
	free(sim->links);
	free(sim->timed);
	free(sim);
}

static const struct transition *change_of(const struct transition_sim *sim, uint32_t net)
{
	return sim->changes[net].run == sim->run ? &sim->changes[net] : NULL;
}

/* A bit for each input of a gate. */
struct pin_values {
	uint32_t before, after;
	struct cube settled; /* those that hold their last value from a given time on */
};

static struct pin_values inputs_at(const struct transition_sim *sim, uint32_t gate, double time_ps)
{
	const struct netlist *netlist = sim->graph->netlist;
	const struct transition_test *pattern = sim->pattern;
	struct pin_values inputs = {};

	for (size_t pin = netlist_cell(netlist, gate)->n_inputs; pin--;) {
		uint32_t net = netlist->gates[gate].nets[pin];
		const struct transition *change = change_of(sim, net);
		uint32_t still = pattern->nets[net] >> pattern->lane & 1;

		inputs.before |= (change ? change->before : still) << pin;
		inputs.after |= (change ? change->after : still) << pin;
		inputs.settled.care |= (uint32_t)(!change || change->settled_ps <= time_ps) << pin;
	}
	inputs.settled.value = inputs.after & inputs.settled.care;
	return inputs;
}

/* Whether the edge that @link takes in is sure to be the last to move @function. */
static bool decides(const struct transition_sim *sim, uint32_t link, const struct logic *function)
{
	const struct timing_link *own = &sim->graph->links[link];
	const struct transition *change = change_of(sim, node_net(own->from));
	uint32_t bit = 1U << own->pin;
	struct cube low, high;
	double lead_ps;

	if (!change || change->via == NONE || change->after != (node_edge(own->from) == RISE))
		return false;
	/* A lead of one gate delay also keeps a pulse from being swallowed. */
	lead_ps = RACE_MARGIN * change->settled_ps + fabsf(sim->delay_ps[link]) + 1;
	low = inputs_at(sim, own->gate, (change->settled_ps - lead_ps) / (1 + RACE_MARGIN)).settled;
	low = (struct cube){ low.care | bit, low.value & ~bit };
	high = (struct cube){ low.care, low.value | bit };
	if (!logic_can_be(function, true, low))
		return !logic_can_be(function, false, high);
	return !logic_can_be(function, false, low) && !logic_can_be(function, true, high);
}

static void capture(struct transition_sim *sim, uint32_t link)
{
	const struct graph *graph = sim->graph;
	uint32_t flop = graph->links[link].gate, *end = sim->links + graph->netlist->n_nets + 2;
	struct path path = { .links = end };

	if (flop != NONE && (!graph_link_logic(graph, &graph->links[link]) ||
			     !decides(sim, link, graph_link_logic(graph, &graph->links[link]))))
		return;
	for (*--path.links = link; graph->links[link].from != NODE_START; *--path.links = link)
		link = sim->changes[node_net(graph->links[link].from)].via;
	path.n_links = end - path.links;
	path.delay_ps = path_delay_ps(&path, sim->delay_ps);
	sim->found(sim->context, &path);
}

static uint32_t last_edge(uint32_t net, const struct transition *change)
{
	return node_of(net, change->after ? RISE : FALL);
}

/* Note that @net may change, and put the gates that read it in line. */
static void schedule_readers(struct transition_sim *sim, uint32_t net, struct transition change)
{
	const struct netlist *netlist = sim->graph->netlist;

	sim->changes[net] = change;
	for (uint32_t i = 0; i < netlist->nets[net].n_loads; i++) {
		uint32_t gate = netlist->nets[net].loads[i].gate;
		const struct cell *cell = netlist_cell(netlist, gate);

		for (size_t pin = cell->n_inputs; !cell->next_state && pin < cell->n_pins; pin++) {
			uint32_t out = netlist->gates[gate].nets[pin];

			if (out != NONE && netlist->nets[out].kind == NET_LOGIC)
				sim->due[sim->ranks[out] / 64] |= 1ULL << sim->ranks[out] % 64;
		}
	}
	if (change.via == NONE)
		return;
	sim->timed[sim->n_timed++] = net;
	if (sim->reaches[net] > sim->horizon)
		sim->horizon = sim->reaches[net];
}

static void evaluate(struct transition_sim *sim, uint32_t net)
{
	const struct graph *graph = sim->graph;
	const struct logic *function = netlist_function(graph->netlist, net);
	uint32_t gate = graph->netlist->nets[net].driver.gate;
	struct pin_values inputs = inputs_at(sim, gate, -INFINITY);
	struct transition change = { sim->run, .via = NONE };
	struct link_range into;

	if (!logic_can_be(function, false, inputs.settled) ||
	    !logic_can_be(function, true, inputs.settled))
		return;
	change.after = logic_value(function, inputs.after);
	change.before = logic_value(function, inputs.before);
	into = graph->into[last_edge(net, &change)];
	for (uint32_t link = into.first; link < into.first + into.n; link++) {
		const struct transition *input = change_of(sim, node_net(graph->links[link].from));
		float time_ps = input ? input->settled_ps + sim->delay_ps[link] : 0;

		if (time_ps > change.settled_ps)
			change.settled_ps = time_ps;
		if (change.before != change.after && decides(sim, link, function)) {
			change.settled_ps = time_ps;
			change.via = link;
			break;
		}
	}
	schedule_readers(sim, net, change);
}

static void launch(struct transition_sim *sim, uint32_t net, bool after)
{
	struct transition change = { sim->run, !after, after, .via = NONE };
	struct link_range into = sim->graph->into[last_edge(net, &change)];

	if (into.n) {
		change.via = into.first;
		change.settled_ps = sim->delay_ps[into.first];
	}
	schedule_readers(sim, net, change);
}

static void launch_source_nets(struct transition_sim *sim, uint32_t source, bool to)
{
	const struct netlist *netlist = sim->graph->netlist;
	const struct cell *cell;
	uint32_t flop;

	if (source < netlist->n_inputs) {
		launch(sim, netlist->ports[netlist->inputs[source]].net, to);
		return;
	}
	flop = netlist->flops[source - netlist->n_inputs];
	cell = netlist_cell(netlist, flop);
	for (size_t pin = cell->n_inputs; pin < cell->n_pins; pin++)
		if (netlist->gates[flop].nets[pin] != NONE)
			launch(sim, netlist->gates[flop].nets[pin],
			       logic_value(cell->pins[pin].function, (uint32_t)to << LOGIC_STATE));
}

size_t transition_sim_run(struct transition_sim *sim, const struct transition_test *pattern,
			  void (*found)(void *context, const struct path *path), void *context)
{
	const struct graph *graph = sim->graph;
	size_t n_evaluated = 0;

	sim->run++;
	sim->n_timed = 0;
	sim->horizon = 0;
	sim->pattern = pattern;
	sim->found = found;
	sim->context = context;
	launch_source_nets(sim, pattern->source, pattern->to);
	for (size_t word = 0; word <= sim->horizon / 64; word++) {
		while (sim->due[word]) {
			size_t rank = 64 * word + __builtin_ctzll(sim->due[word]);

			sim->due[word] &= sim->due[word] - 1;
			evaluate(sim, graph->netlist->order[rank]);
			n_evaluated++;
		}
	}
	memset(sim->due, 0, (graph->netlist->n_order / 64 + 1) * sizeof(*sim->due));
	for (size_t i = 0; i < sim->n_timed; i++) {
		const struct transition *change = &sim->changes[sim->timed[i]];
		uint32_t link = sim->fanout.first[last_edge(sim->timed[i], change)];

		for (; link != NONE; link = sim->fanout.next[link])
			if (graph->links[link].to == NODE_END)
				capture(sim, link);
	}
	return n_evaluated;
}
