// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/exceptions.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/timing/clocking.h"

enum { AT_EDGE, AT_PAD, AT_EXCEPTIONS };

/* An exception's character is MATCHED plus the number of its -throughs that the path has passed. */
#define MISSED '-'
#define MATCHED '0'

void path_states_init(struct path_states *states, const struct graph *graph)
{
	const struct constraints *constraints = graph->constraints;

	*states = (struct path_states){ graph };
	states->scratch = xcalloc(AT_EXCEPTIONS + constraints->n_exceptions + 1, 1);
	for (size_t i = 0; i < constraints->n_exceptions; i++)
		states->any_through |= constraints->exceptions[i].n_throughs > 0;
}

void path_states_free(struct path_states *states)
{
	free(states->texts);
	free(states->scratch);
	name_map_free(&states->numbers);
	pool_free(&states->pool);
}

static uint32_t number_scratch(struct path_states *states)
{
	uint32_t number = name_map_find(&states->numbers, states->scratch);

	if (number != NONE)
		return number;
	states->texts = xgrow(states->texts, states->n, sizeof(char *));
	states->texts[states->n] = pool_strdup(&states->pool, states->scratch);
	name_map_add(&states->numbers, states->texts[states->n], states->n);
	return states->n++;
}

static void load_scratch(struct path_states *states, uint32_t state)
{
	memcpy(states->scratch, states->texts[state], strlen(states->texts[state]));
}

static bool has(const struct object_set *set, enum object_kind kind, uint32_t number, uint32_t pin,
		unsigned int edge)
{
	return set->edges >> edge & 1 && object_set_has(set, object_key(kind, number, pin));
}

/* Whether @set names the place at which @link enters its gate or port. */
static bool has_entry(const struct object_set *set, const struct timing_link *link)
{
	if (link->from == NODE_START)
		return link->gate == NONE ?
			       has(set, OBJECT_PORT, link->pin, 0, node_edge(link->to)) :
			       has(set, OBJECT_INPUT_PIN, link->gate, link->clock / 2,
				   link->clock % 2);
	if (link->gate == NONE)
		return has(set, OBJECT_PORT, link->pin, 0, node_edge(link->from));
	return has(set, OBJECT_INPUT_PIN, link->gate, link->pin, node_edge(link->from)) ||
	       (link->to == NODE_END &&
		has(set, OBJECT_GATE, link->gate, 0, node_edge(link->from)));
}

/* The same for the place at which it leaves. */
static bool has_exit(const struct object_set *set, const struct timing_link *link)
{
	return link->to != NODE_END &&
	       (has(set, OBJECT_NET, node_net(link->to), 0, node_edge(link->to)) ||
		has(set, OBJECT_GATE, link->gate, 0, node_edge(link->to)));
}

static bool has_clock(const struct object_set *set, unsigned int edge)
{
	return has(set, OBJECT_CLOCK, edge / 2, 0, edge % 2);
}

static void pass_throughs(struct path_states *states, const struct timing_link *link)
{
	const struct constraints *constraints = states->graph->constraints;

	for (size_t i = 0; i < constraints->n_exceptions && states->any_through; i++) {
		const struct path_exception *exception = &constraints->exceptions[i];
		char *mark = &states->scratch[AT_EXCEPTIONS + i];
		size_t n = *mark - MATCHED;

		if (*mark == MISSED)
			continue;
		n += n < exception->n_throughs && has_entry(&exception->throughs[n], link);
		n += n < exception->n_throughs && has_exit(&exception->throughs[n], link);
		*mark = (char)(MATCHED + n);
	}
}

uint32_t path_state_launch(struct path_states *states, const struct timing_link *link,
			   unsigned int edge)
{
	const struct constraints *constraints = states->graph->constraints;

	states->scratch[AT_EDGE] = (char)(MATCHED + edge);
	states->scratch[AT_PAD] = MISSED;
	for (size_t i = 0; i < constraints->n_exceptions; i++) {
		const struct object_set *from = &constraints->exceptions[i].from;

		states->scratch[AT_EXCEPTIONS + i] = !from->edges || has_clock(from, edge) ||
								     has_entry(from, link) ||
								     has_exit(from, link) ?
							     MATCHED :
							     MISSED;
	}
	pass_throughs(states, link);
	return number_scratch(states);
}

/* What a pad drives out is not timed back in through the same pin. */
uint32_t path_state_follow(struct path_states *states, uint32_t state,
			   const struct timing_link *link)
{
	const struct cell *cell = netlist_cell(states->graph->netlist, link->gate);
	bool from_pad = states->texts[state][AT_PAD] == MATCHED;
	bool to_pad = cell->opaque && cell->pins[graph_output_pin(states->graph, link)].inout;

	if (from_pad && cell->pins[link->pin].inout)
		return NONE;
	if (!states->any_through && from_pad == to_pad)
		return state;
	load_scratch(states, state);
	states->scratch[AT_PAD] = to_pad ? MATCHED : MISSED;
	pass_throughs(states, link);
	return number_scratch(states);
}

/* Clocks sort first, so the last key tells whether a set names anything else. */
static bool names_pins(const struct object_set *set)
{
	return set->n && object_kind(set->keys[set->n - 1]) != OBJECT_CLOCK;
}

/* SDC's order: by kind, and then by how closely the exception names the path. */
static int priority(const struct path_exception *e)
{
	return 32 * (int)e->kind + 16 * names_pins(&e->from) + 8 * names_pins(&e->to) +
	       4 * !!e->n_throughs + 2 * !!e->from.edges + !!e->to.edges;
}

static const struct path_exception *find_exception(struct path_states *states,
						   const struct timing_link *link,
						   unsigned int edge)
{
	const struct constraints *constraints = states->graph->constraints;
	const struct path_exception *best = NULL;

	for (size_t i = 0; i < constraints->n_exceptions; i++) {
		const struct path_exception *e = &constraints->exceptions[i];

		if (states->scratch[AT_EXCEPTIONS + i] != (char)(MATCHED + e->n_throughs) ||
		    !(e->end_edges >> node_edge(link->from) & 1) ||
		    (e->to.edges && !has_clock(&e->to, edge) && !has_entry(&e->to, link)))
			continue;
		if (!best || priority(e) > priority(best) ||
		    (priority(e) == priority(best) && e->cycles < best->cycles))
			best = e;
	}
	return best;
}

double path_state_capture(struct path_states *states, uint32_t state,
			  const struct timing_link *link, unsigned int edge)
{
	const struct clocking *clocking = &states->graph->clocking;
	unsigned int launch = states->texts[state][AT_EDGE] - MATCHED;
	const struct path_exception *exception;
	double cycles = clocking_cycles(clocking, launch, edge);

	if (clocking->clocks[launch / 2].apart >> edge / 2 & 1)
		return 0;
	load_scratch(states, state);
	pass_throughs(states, link);
	exception = find_exception(states, link, edge);
	if (!exception)
		return cycles;
	if (exception->kind != MULTICYCLE_PATH)
		return 0;
	return cycles + (exception->cycles - 1) *
				clocking_period(clocking, exception->by_start ? launch : edge);
}
