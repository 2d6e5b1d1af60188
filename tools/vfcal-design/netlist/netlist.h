/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A netlist is a flat list of library cells and the nets between them. It is treated as if it had
 * full scan: logic runs from the sources, which are the input ports and flip-flops, to the output
 * ports and flip-flops.
 */
#ifndef VFCAL_DESIGN_NETLIST_NETLIST_H
#define VFCAL_DESIGN_NETLIST_NETLIST_H

#include "vfcal-design/liberty/library.h"

/* Every netlist starts with these two nets. */
enum { NET_0, NET_1 };

enum net_kind {
	NET_FLOATING, /* and nothing reads it */
	NET_CONSTANT, /* NET_0 and NET_1 */
	NET_INPUT,
	NET_STATE, /* an output of a flip-flop */
	NET_LOGIC,
	NET_OPAQUE, /* of no known function: from a macro, a bus, a black box or a loop */
};

struct terminal {
	uint32_t gate, pin;
};

struct net {
	const char *name;
	unsigned int line;
	enum net_kind kind;
	bool supply[2]; /* declared as supply0 or supply1, and feeding power pins alone */
	struct terminal driver; /* of NET_STATE and NET_LOGIC */
	uint32_t n_drivers; /* cell pins; only a NET_OPAQUE may have several */
	struct terminal *drivers;
	uint32_t source; /* of NET_INPUT and NET_STATE: its place in a scan vector */
	uint32_t n_loads, n_outputs; /* cell pins, and output ports */
	struct terminal *loads;
};

/* A pin that the library does not time: a power pin, or any pin of a box. */
struct connection {
	const char *pin;
	size_t width;
	uint32_t *nets; /* leftmost first */
};

/* An instance that takes no part in timing: a fill, tap or decap cell, or a black box. */
struct box {
	const char *name, *cell;
	unsigned int line;
	bool black; /* else all its connections are to supplies */
	size_t n_connections;
	struct connection *connections;
};

struct gate {
	const char *name;
	unsigned int line;
	uint32_t cell; /* its number in any corner */
	uint32_t source; /* of a flip-flop: its place in a scan vector */
	uint32_t *nets; /* by pin; NONE if open, as an output or an opaque cell's input may be */
	size_t n_supplies;
	struct connection *supplies;
	bool keep; /* later tools must not optimise it */
};

/* One bit of a port. A bus's bits follow each other, from its left index to its right. */
struct port {
	const char *name; /* "a" or "a[3]" */
	const char *bus; /* "a" if it is part of a bus; else NULL */
	int index;
	bool output;
	uint32_t net;
	bool inout; /* netlist_finish() makes it an output if a cell drives it */
};

/* Another name that the file has for a net, by which parasitics and constraints may call it. */
struct alias {
	const char *name;
	bool bus;
	int left, right, index; /* of a bus */
	uint32_t net;
};

struct netlist {
	const char *name, *file;
	const struct library *library;
	size_t n_nets, n_gates, n_ports;
	struct net *nets;
	struct gate *gates;
	struct port *ports; /* in the module's order */
	size_t n_boxes, n_aliases;
	struct box *boxes;
	struct alias *aliases; /* a bus's bits follow each other; netlist_copy() leaves them out */
	bool cuts_loops; /* else netlist_finish() refuses them */

	/* The rest, and each net's kind, driver and loads, come from netlist_finish(). */
	size_t n_inputs, n_flops; /* a scan vector has the inputs' values, then the states */
	uint32_t *inputs; /* ports */
	uint32_t *flops; /* gates, latches among them */
	size_t n_order, n_loops;
	uint32_t *order; /* every NET_LOGIC net, after those that its gate reads */

	struct name_map net_names, gate_names;
	struct pool pool;
};

static inline const struct cell *netlist_cell(const struct netlist *netlist, uint32_t gate)
{
	return &netlist->library->corners->cells[netlist->gates[gate].cell];
}

/* The function that drives a NET_STATE or NET_LOGIC net. */
static inline const struct logic *netlist_function(const struct netlist *netlist, uint32_t net)
{
	struct terminal driver = netlist->nets[net].driver;

	return netlist_cell(netlist, driver.gate)->pins[driver.pin].function;
}

static inline size_t netlist_n_sources(const struct netlist *netlist)
{
	return netlist->n_inputs + netlist->n_flops;
}

/* Whether it has power connections or fill, as only a layout tool's output does. */
bool netlist_is_laid_out(const struct netlist *netlist);
/* The port or flip-flop at place @source of a scan vector. */
const char *netlist_source_name(const struct netlist *netlist, size_t source);
double netlist_area(const struct netlist *netlist);

/* 64 patterns at once: from a word for each source to a word for each net. */
void netlist_simulate(const struct netlist *netlist, const uint64_t *sources, uint64_t *nets);
/* @logic, such as a flip-flop's next state, over the pins of @gate after such a simulation. */
uint64_t netlist_evaluate(const struct netlist *netlist, uint32_t gate, const struct logic *logic,
			  const uint64_t *sources, const uint64_t *nets);

/*
 * Building. Names are copied; one that is taken gets a suffix. Adding moves the arrays.
 * A netlist that has been started must be freed, whether or not it could be finished.
 */
void netlist_start(struct netlist *netlist, const struct library *library, const char *file,
		   const char *name);
/* Start with what @from holds, under the same numbers. */
void netlist_copy(struct netlist *netlist, const struct netlist *from);
uint32_t netlist_add_net(struct netlist *netlist, const char *name, unsigned int line);
/* Its pins are open. */
uint32_t netlist_add_gate(struct netlist *netlist, const char *name, uint32_t cell,
			  unsigned int line);
void netlist_add_port(struct netlist *netlist, struct port port);
/* These copy the connections. */
void netlist_add_box(struct netlist *netlist, struct box box);
void netlist_power(struct netlist *netlist, uint32_t gate, const struct connection *supplies,
		   size_t n);
/* Connect the power pins of @gate as those of the same names are on gate @like. */
void netlist_power_like(struct netlist *netlist, uint32_t gate, uint32_t like);
/* Refuses nets that are read but have no driver, or have two that are not three-state. */
int netlist_finish(struct netlist *netlist, struct message *msg);
void netlist_free(struct netlist *netlist);

#endif
