/* SPDX-License-Identifier: GPL-2.0-only */
/* The timing graph lists the links into each node. This index lists the links out of it. */
#ifndef VFCAL_DESIGN_TIMING_FANOUT_H
#define VFCAL_DESIGN_TIMING_FANOUT_H

#include "vfcal-design/timing/graph.h"

struct fanout {
	uint32_t *first; /* by node */
	uint32_t *next; /* by link; NONE after the last */
};

void fanout_init(struct fanout *fanout, const struct graph *graph);
void fanout_free(struct fanout *fanout);

#endif
