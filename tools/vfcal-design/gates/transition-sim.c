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
struct wave {
	uint64_t run;
	bool before, after;
	float settled_ps; /* at the latest */
	uint32_t via; /* the link that times its last edge, or NONE if that is in doubt */
};

struct ripple {
	const struct graph *graph;
	const float *delay_ps;
	struct fanout fanout;
	uint32_t *ranks; /* by net: its place in the netlist's order */
	uint32_t *reaches; /* by net: the last rank that its edge needs to go on or be caught */
	uint64_t *due; /* a bit for each rank */
	struct wave *waves;
	uint32_t *links, *timed;

	uint64_t run;
	size_t n_timed, horizon; /* past that rank, no path is left to time */
	const struct pattern *pattern;
	void (*found)(void *context, const struct path *path);
	void *context;
};

/* The nets that matter to a link are those on the pins of its gate. */
static void find_reaches(struct ripple *ripple)
{
	const struct graph *graph = ripple->graph;

	for (const struct link *link = graph->links; link < graph->links + graph->n_links; link++) {
		uint32_t *reach = &ripple->reaches[node_net(link->from)];
		const struct cell *cell = link->gate == NONE ?
						  NULL :
						  netlist_cell(graph->netlist, link->gate);

		for (size_t pin = 0; cell && pin < cell->n_pins; pin++) {
			uint32_t net = graph->netlist->gates[link->gate].nets[pin];

			if (net != NONE && ripple->ranks[net] > *reach)
				*reach = ripple->ranks[net];
		}
	}
}

struct ripple *ripple_new(const struct graph *graph, const float *delay_ps)
{
	const struct netlist *netlist = graph->netlist;
	struct ripple *ripple = xcalloc(1, sizeof(*ripple));

	*ripple = (struct ripple){ .graph = graph,
				   .delay_ps = delay_ps,
				   .ranks = xcalloc(netlist->n_nets, sizeof(uint32_t)),
				   .reaches = xcalloc(netlist->n_nets, sizeof(uint32_t)),
				   .due = xcalloc(netlist->n_order / 64 + 1, sizeof(uint64_t)),
				   .waves = xcalloc(netlist->n_nets, sizeof(struct wave)),
				   .links = xcalloc(netlist->n_nets + 2, sizeof(uint32_t)),
				   .timed = xcalloc(netlist->n_nets, sizeof(uint32_t)) };
	fanout_init(&ripple->fanout, graph);
	for (size_t i = 0; i < netlist->n_order; i++)
		ripple->ranks[netlist->order[i]] = i;
	find_reaches(ripple);
	return ripple;
}

void ripple_free(struct ripple *ripple)
{
	fanout_free(&ripple->fanout);
	free(ripple->ranks);
	free(ripple->reaches);
	free(ripple->due);
	free(ripple->waves);
	free(ripple->links);
	free(ripple->timed);
	free(ripple);
}

static const struct wave *wave_of(const struct ripple *ripple, uint32_t net)
{
	return ripple->waves[net].run == ripple->run ? &ripple->waves[net] : NULL;
}

/* A bit for each input of a gate. */
struct inputs {
	uint32_t before, after;
	struct cube settled; /* those that hold their last value from a given time on */
};

static struct inputs inputs_at(const struct ripple *ripple, uint32_t gate, double time_ps)
{
	const struct netlist *netlist = ripple->graph->netlist;
	const struct pattern *pattern = ripple->pattern;
	struct inputs inputs = {};

	for (size_t pin = netlist_cell(netlist, gate)->n_inputs; pin--;) {
		uint32_t net = netlist->gates[gate].nets[pin];
		const struct wave *wave = wave_of(ripple, net);
		uint32_t still = pattern->nets[net] >> pattern->lane & 1;

		inputs.before |= (wave ? wave->before : still) << pin;
		inputs.after |= (wave ? wave->after : still) << pin;
		inputs.settled.care |= (uint32_t)(!wave || wave->settled_ps <= time_ps) << pin;
	}
	inputs.settled.value = inputs.after & inputs.settled.care;
	return inputs;
}

/* Whether the edge that @link takes in is sure to be the last to move @function. */
static bool decides(const struct ripple *ripple, uint32_t link, const struct logic *function)
{
	const struct link *own = &ripple->graph->links[link];
	const struct wave *wave = wave_of(ripple, node_net(own->from));
	uint32_t bit = 1U << own->pin;
	struct cube low, high;
	double lead_ps;

	if (!wave || wave->via == NONE || wave->after != (node_edge(own->from) == RISE))
		return false;
	/* A lead of one gate delay also keeps a pulse from being swallowed. */
	lead_ps = RACE_MARGIN * wave->settled_ps + fabsf(ripple->delay_ps[link]) + 1;
	low = inputs_at(ripple, own->gate, (wave->settled_ps - lead_ps) / (1 + RACE_MARGIN))
		      .settled;
	low = (struct cube){ low.care | bit, low.value & ~bit };
	high = (struct cube){ low.care, low.value | bit };
	if (!logic_can_be(function, true, low))
		return !logic_can_be(function, false, high);
	return !logic_can_be(function, false, low) && !logic_can_be(function, true, high);
}

static void capture(struct ripple *ripple, uint32_t link)
{
	const struct graph *graph = ripple->graph;
	uint32_t flop = graph->links[link].gate, *end = ripple->links + graph->netlist->n_nets + 2;
	struct path path = { .links = end };

	if (flop != NONE && !decides(ripple, link, netlist_cell(graph->netlist, flop)->next_state))
		return;
	for (*--path.links = link; graph->links[link].from != NODE_START; *--path.links = link)
		link = ripple->waves[node_net(graph->links[link].from)].via;
	path.n_links = end - path.links;
	path.delay_ps = path_delay_ps(&path, ripple->delay_ps);
	ripple->found(ripple->context, &path);
}

static uint32_t last_edge(uint32_t net, const struct wave *wave)
{
	return node_of(net, wave->after ? RISE : FALL);
}

/* Note that @net may change, and put the gates that read it in line. */
static void stir(struct ripple *ripple, uint32_t net, struct wave wave)
{
	const struct netlist *netlist = ripple->graph->netlist;

	ripple->waves[net] = wave;
	for (uint32_t i = 0; i < netlist->nets[net].n_loads; i++) {
		uint32_t gate = netlist->nets[net].loads[i].gate;
		const struct cell *cell = netlist_cell(netlist, gate);

		for (size_t pin = cell->n_inputs; !cell->next_state && pin < cell->n_pins; pin++) {
			uint32_t out = netlist->gates[gate].nets[pin];

			if (out != NONE && netlist->nets[out].kind == NET_LOGIC)
				ripple->due[ripple->ranks[out] / 64] |= 1ULL
									<< ripple->ranks[out] % 64;
		}
	}
	if (wave.via == NONE)
		return;
	ripple->timed[ripple->n_timed++] = net;
	if (ripple->reaches[net] > ripple->horizon)
		ripple->horizon = ripple->reaches[net];
}

static void evaluate(struct ripple *ripple, uint32_t net)
{
	const struct graph *graph = ripple->graph;
	const struct logic *function = netlist_function(graph->netlist, net);
	uint32_t gate = graph->netlist->nets[net].driver.gate;
	struct inputs inputs = inputs_at(ripple, gate, -INFINITY);
	struct wave wave = { ripple->run, .via = NONE };
	struct span into;

	if (!logic_can_be(function, false, inputs.settled) ||
	    !logic_can_be(function, true, inputs.settled))
		return;
	wave.after = logic_value(function, inputs.after);
	wave.before = logic_value(function, inputs.before);
	into = graph->into[last_edge(net, &wave)];
	for (uint32_t link = into.first; link < into.first + into.n; link++) {
		const struct wave *input = wave_of(ripple, node_net(graph->links[link].from));
		float time_ps = input ? input->settled_ps + ripple->delay_ps[link] : 0;

		if (time_ps > wave.settled_ps)
			wave.settled_ps = time_ps;
		if (wave.before != wave.after && decides(ripple, link, function)) {
			wave.settled_ps = time_ps;
			wave.via = link;
			break;
		}
	}
	stir(ripple, net, wave);
}

static void launch(struct ripple *ripple, uint32_t net, bool after)
{
	struct wave wave = { ripple->run, !after, after, .via = NONE };
	struct span into = ripple->graph->into[last_edge(net, &wave)];

	if (into.n) {
		wave.via = into.first;
		wave.settled_ps = ripple->delay_ps[into.first];
	}
	stir(ripple, net, wave);
}

static void launch_source_nets(struct ripple *ripple, uint32_t source, bool to)
{
	const struct netlist *netlist = ripple->graph->netlist;
	const struct cell *cell;
	uint32_t flop;

	if (source < netlist->n_inputs) {
		launch(ripple, netlist->ports[netlist->inputs[source]].net, to);
		return;
	}
	flop = netlist->flops[source - netlist->n_inputs];
	cell = netlist_cell(netlist, flop);
	for (size_t pin = cell->n_inputs; pin < cell->n_pins; pin++)
		if (netlist->gates[flop].nets[pin] != NONE)
			launch(ripple, netlist->gates[flop].nets[pin],
			       logic_value(cell->pins[pin].function, (uint32_t)to << LOGIC_STATE));
}

size_t ripple_run(struct ripple *ripple, const struct pattern *pattern,
		  void (*found)(void *context, const struct path *path), void *context)
{
	const struct graph *graph = ripple->graph;
	size_t n_evaluated = 0;

	ripple->run++;
	ripple->n_timed = 0;
	ripple->horizon = 0;
	ripple->pattern = pattern;
	ripple->found = found;
	ripple->context = context;
	launch_source_nets(ripple, pattern->source, pattern->to);
	for (size_t word = 0; word <= ripple->horizon / 64; word++) {
		while (ripple->due[word]) {
			size_t rank = 64 * word + __builtin_ctzll(ripple->due[word]);

			ripple->due[word] &= ripple->due[word] - 1;
			evaluate(ripple, graph->netlist->order[rank]);
			n_evaluated++;
		}
	}
	memset(ripple->due, 0, (graph->netlist->n_order / 64 + 1) * sizeof(*ripple->due));
	for (size_t i = 0; i < ripple->n_timed; i++) {
		const struct wave *wave = &ripple->waves[ripple->timed[i]];
		uint32_t link = ripple->fanout.first[last_edge(ripple->timed[i], wave)];

		for (; link != NONE; link = ripple->fanout.next[link])
			if (graph->links[link].to == NODE_END)
				capture(ripple, link);
	}
	return n_evaluated;
}
