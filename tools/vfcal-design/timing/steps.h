/* SPDX-License-Identifier: GPL-2.0-only */
/* This follows every timed path through the links of a graph, and so makes its steps. */
#ifndef VFCAL_DESIGN_TIMING_STEPS_H
#define VFCAL_DESIGN_TIMING_STEPS_H

#include "vfcal-design/timing/graph.h"

void steps_add(struct graph *graph);

#endif
