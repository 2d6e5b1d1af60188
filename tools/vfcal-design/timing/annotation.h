/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An annotation holds the delays of one corner that come from outside: from an SDF file, or from
 * OpenSTA. NAN stands where none has come. Of several values for one place, the longest stays.
 */
#ifndef VFCAL_DESIGN_TIMING_ANNOTATION_H
#define VFCAL_DESIGN_TIMING_ANNOTATION_H

#include "vfcal-design/timing/graph.h"

struct annotation {
	const struct graph *graph;
	float *cell_ps; /* by link: the arc, or the setup time */
	/* These two are by end, and then by edge. An end is a pin of a gate, or a port. */
	float (*wire_ps)[2]; /* from the net's driver */
	float (*through_ps)[2]; /* to a latch's output from its data */
	float *load_ff; /* by node */
	uint32_t *first_end; /* by gate; the ports follow the last */
	struct link_range *checks; /* by gate: its capture links */
};

void annotation_init(struct annotation *annotation, const struct graph *graph);
void annotation_free(struct annotation *annotation);
/* Take every value that @over has. */
void annotation_override(struct annotation *annotation, const struct annotation *over);

/* A terminal whose gate is NONE stands for the port with the number of its pin. */
static inline size_t annotation_end(const struct annotation *annotation, struct terminal at)
{
	size_t gate = at.gate == NONE ? annotation->graph->netlist->n_gates : at.gate;

	return annotation->first_end[gate] + at.pin;
}

/* The edges are sets. */
void annotate_wire(struct annotation *annotation, struct terminal to, unsigned int edges,
		   double ps);
void annotate_arc(struct annotation *annotation, struct terminal from, unsigned int from_edges,
		  uint32_t to_pin, enum signal_edge to_edge, double ps);
void annotate_setup(struct annotation *annotation, struct terminal data, unsigned int edges,
		    uint32_t clock_pin, double ps);

/* How many arcs of the graph have a value, and how many have none. */
void annotation_count(const struct annotation *annotation, size_t *n_given, size_t *n_missing);

#endif
