/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These are a design's timing constraints, as SDC gives them. They name nets, gates and ports by
 * number, so they also hold for a copy of the netlist that has grown.
 */
#ifndef VFCAL_DESIGN_TIMING_CONSTRAINTS_H
#define VFCAL_DESIGN_TIMING_CONSTRAINTS_H

#include "vfcal-design/netlist/netlist.h"

#define MAX_CLOCKS 32
#define MAX_THROUGHS 32

enum { EARLY, LATE };
/* Sets of edges. */
enum { ONLY_RISE = 1 << RISE, ONLY_FALL = 1 << FALL, BOTH_EDGES = ONLY_RISE | ONLY_FALL };

struct clock {
	const char *name;
	double period_ps, edge_ps[2];
	size_t n_nets; /* none if it is virtual */
	uint32_t *nets;
	/* A generated clock comes from its master, or else from the clock on its source net. */
	uint32_t master, source_net;
	uint32_t apart; /* the set of clocks that are in another group */
	bool propagated;
	double source_latency_ps[2], latency_ps[2]; /* early and late */
	double uncertainty_ps;
};

struct port_delay {
	uint32_t port, clock;
	bool output, clock_falls;
	unsigned int edges;
	double ps;
};

enum object_kind { OBJECT_CLOCK = 1, OBJECT_PORT, OBJECT_NET, OBJECT_GATE, OBJECT_INPUT_PIN };

/* An output pin goes by its net. @pin is 0 for all but an input pin. */
static inline uint64_t object_key(enum object_kind kind, uint32_t number, uint32_t pin)
{
	return (uint64_t)kind << 60 | (uint64_t)pin << 32 | number;
}

static inline enum object_kind object_kind(uint64_t key)
{
	return key >> 60;
}

static inline uint32_t object_number(uint64_t key)
{
	return (uint32_t)key;
}

static inline uint32_t object_pin(uint64_t key)
{
	return key >> 32 & 0xfffffff;
}

/* What follows -from, -through or -to. One that was not given has no edges. */
struct object_set {
	size_t n;
	uint64_t *keys; /* sorted */
	unsigned int edges;
};

/* The weakest comes first. A path with a delay limit of its own does not limit the period. */
enum exception_kind { MULTICYCLE_PATH, MAX_DELAY, FALSE_PATH };

struct path_exception {
	enum exception_kind kind;
	struct object_set from, to, *throughs;
	size_t n_throughs;
	unsigned int end_edges;
	double cycles;
	bool by_start; /* the cycles are those of the launching clock */
};

/* A value on a net or an input pin, or a time on a gate. */
struct object_value {
	uint64_t key;
	double value;
};

/* All zero, they ask for one ideal clock, with inputs and outputs at its rising edge. */
struct constraints {
	const char *file; /* or NULL */
	const char *wanted_clock; /* whose period is sought; or NULL to choose */
	size_t n_clocks, n_port_delays, n_exceptions, n_cases, n_latencies, n_uncertainties,
		n_disabled;
	struct clock *clocks;
	struct port_delay *port_delays;
	struct path_exception *exceptions;
	struct object_value *cases, *latencies, *uncertainties;
	struct disabled_arc {
		uint32_t gate, from, to; /* @from is NONE for the wire into pin @to */
	} * disabled; /* sorted */
	/* Each is the factor less 1. */
	double data_derate, clock_derate[2];
	struct pool pool;
};

void constraints_free(struct constraints *constraints);
/* Put the sets in order, once all has been added. */
void constraints_sort(struct constraints *constraints);

/* NONE if there is none. */
uint32_t constraints_find_clock(const struct constraints *constraints, const char *name);
bool object_set_has(const struct object_set *set, uint64_t key);
/* Whether the arc from pin @from to pin @to of @gate, or the wire that leads to it, is disabled. */
bool constraints_disable(const struct constraints *constraints, uint32_t gate, uint32_t from,
			 uint32_t to);

#endif
