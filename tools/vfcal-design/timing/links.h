/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions make the links of a timing graph, from the netlist's arcs and constants. */
#ifndef VFCAL_DESIGN_TIMING_LINKS_H
#define VFCAL_DESIGN_TIMING_LINKS_H

#include "vfcal-design/timing/graph.h"

/* The launches and the logic. */
void links_add_drivers(struct graph *graph);
/* These need to know where the clocks run, since logic on a clock must be ready for its edge. */
void links_add_captures(struct graph *graph);

#endif
