// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/event-sim.h"

#include <math.h>
#include <stdlib.h>

#include "base/fnv.h"
#include "base/util.h"

/* A gate nearly swallows a pulse that outlasts its delay by less than this share. */
#define FRAGILE_SHARE 0.25

/* The queue is a binary heap. An entry is stale if its net is no longer due at its time. */
struct queued_change {
	double time_ps;
	uint32_t net;
};

static const struct net_change no_change = { -INFINITY };

uint64_t route_add(uint64_t route, uint32_t node)
{
	route = fnv_add(route, node);
	return route ^ route >> 29;
}

void event_sim_init(struct event_sim *sim, const struct graph *graph, size_t n_traced)
{
	const struct netlist *netlist = graph->netlist;

	*sim = (struct event_sim){ graph, .n_traced = n_traced };
	sim->sources = xcalloc(netlist_n_sources(netlist), sizeof(uint64_t));
	sim->nets = xcalloc(netlist->n_nets, sizeof(uint64_t));
	sim->last = xcalloc(netlist->n_nets, sizeof(*sim->last));
	sim->pending = xcalloc(netlist->n_nets, sizeof(*sim->pending));
}

void event_sim_free(struct event_sim *sim)
{
	free(sim->sources);
	free(sim->nets);
	free(sim->last);
	free(sim->pending);
	free(sim->queue);
}

void event_sim_settle(struct event_sim *sim)
{
	netlist_simulate(sim->graph->netlist, sim->sources, sim->nets);
	for (size_t net = 0; net < sim->graph->netlist->n_nets; net++) {
		sim->last[net] = no_change;
		sim->pending[net] = no_change;
	}
}

static void push(struct event_sim *sim, struct queued_change change)
{
	size_t at = sim->n_queued++;

	if (at == sim->room) {
		sim->room = 2 * at + 64;
		sim->queue = xreallocarray(sim->queue, sim->room, sizeof(change));
	}
	for (; at && sim->queue[(at - 1) / 2].time_ps > change.time_ps; at = (at - 1) / 2)
		sim->queue[at] = sim->queue[(at - 1) / 2];
	sim->queue[at] = change;
}

static struct queued_change pop(struct event_sim *sim)
{
	struct queued_change *queue = sim->queue, first = *queue, moved = queue[--sim->n_queued];
	size_t at = 0;

	for (size_t child = 1; child < sim->n_queued; at = child, child = 2 * at + 1) {
		child += child + 1 < sim->n_queued &&
			 queue[child + 1].time_ps < queue[child].time_ps;
		if (moved.time_ps <= queue[child].time_ps)
			break;
		queue[at] = queue[child];
	}
	queue[at] = moved;
	return first;
}

/* A link has the delay of its slowest arc. The side inputs may now select a faster one. */
static double condition_gain_ps(const struct event_sim *sim, const struct timing_link *link)
{
	const struct netlist *netlist = sim->graph->netlist;
	double slowest_ps = -INFINITY, selected_ps = -INFINITY;
	const struct pin *output;
	bool conditional = false;

	if (link->from == NODE_START)
		return 0;
	output = &sim->corner->cells[netlist->gates[link->gate].cell]
			  .pins[netlist->nets[node_net(link->to)].driver.pin];
	for (size_t i = 0; i < output->n_arcs; i++)
		conditional |= output->arcs[i].when && output->arcs[i].from == link->pin;
	for (size_t i = 0; i < output->n_arcs && conditional; i++) {
		const struct arc *arc = &output->arcs[i];
		double ps;

		if (!graph_arc_serves(arc, link, graph_constants(sim->graph, link->gate)))
			continue;
		ps = lut_at(arc->delay_ps[node_edge(link->to)], sim->timing->slew_ps[link->from],
			    sim->timing->load_ff[link->to]);
		slowest_ps = fmax(slowest_ps, ps);
		if (arc->when &&
		    netlist_evaluate(netlist, link->gate, arc->when, sim->sources, sim->nets))
			selected_ps = fmax(selected_ps, ps);
	}
	return isinf(selected_ps) ? 0 : slowest_ps - selected_ps;
}

/* If the constraints left the graph without that link, the slowest that it has stands in. */
static double link_ps(const struct event_sim *sim, uint32_t from, uint32_t pin, uint32_t to)
{
	struct link_range into = sim->graph->into[to];
	double slowest_ps = 0;

	for (uint32_t i = into.first; i < into.first + into.n; i++) {
		if (sim->graph->links[i].from == from && sim->graph->links[i].pin == pin)
			return sim->timing->delay_ps[i] -
			       condition_gain_ps(sim, &sim->graph->links[i]);
		slowest_ps = fmax(slowest_ps, sim->timing->delay_ps[i]);
	}
	return slowest_ps;
}

/* @net is to take @word, because node @from changed on @pin of its gate. */
static void schedule(struct event_sim *sim, uint32_t net, uint64_t word, struct net_change cause,
		     uint32_t from, uint32_t pin)
{
	uint32_t node = node_of(net, word ? RISE : FALL);

	if (word == sim->nets[net]) {
		sim->pending[net] = no_change;
	} else if (isinf(sim->pending[net].time_ps)) {
		double delay_ps = link_ps(sim, from, pin, node);

		cause.fragile |= cause.time_ps - sim->last[net].time_ps < FRAGILE_SHARE * delay_ps;
		cause.time_ps += delay_ps;
		if (net < sim->n_traced)
			cause.route = route_add(cause.route, node);
		cause.since_ps = fmax(sim->last[net].time_ps, 0);
		sim->pending[net] = cause;
		push(sim, (struct queued_change){ cause.time_ps, net });
	}
}

static void evaluate(struct event_sim *sim, struct terminal input, struct net_change cause,
		     uint32_t from)
{
	const struct netlist *netlist = sim->graph->netlist;
	const struct cell *cell = netlist_cell(netlist, input.gate);

	for (size_t pin = cell->n_inputs; pin < cell->n_pins; pin++) {
		uint32_t net = netlist->gates[input.gate].nets[pin];

		if (net != NONE)
			schedule(sim, net,
				 netlist_evaluate(netlist, input.gate, cell->pins[pin].function,
						  sim->sources, sim->nets),
				 cause, from, input.pin);
	}
}

void event_sim_set(struct event_sim *sim, uint32_t source, bool value)
{
	const struct netlist *netlist = sim->graph->netlist;

	sim->sources[source] = value ? UINT64_MAX : 0;
	if (source < netlist->n_inputs)
		schedule(sim, netlist->ports[netlist->inputs[source]].net, sim->sources[source],
			 (struct net_change){}, NODE_START, netlist->inputs[source]);
	else
		evaluate(sim, (struct terminal){ netlist->flops[source - netlist->n_inputs], NONE },
			 (struct net_change){}, NODE_START);
}

void event_sim_run(struct event_sim *sim)
{
	const struct netlist *netlist = sim->graph->netlist;

	while (sim->n_queued) {
		struct queued_change change = pop(sim);
		const struct net *net = &netlist->nets[change.net];

		if (sim->pending[change.net].time_ps != change.time_ps)
			continue;
		sim->last[change.net] = sim->pending[change.net];
		sim->pending[change.net] = no_change;
		sim->nets[change.net] = ~sim->nets[change.net];
		for (size_t i = 0; i < net->n_loads; i++)
			if (!netlist_cell(netlist, net->loads[i].gate)->next_state)
				evaluate(sim, net->loads[i], sim->last[change.net],
					 node_of(change.net, sim->nets[change.net] ? RISE : FALL));
	}
}
