/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The timer gives each link its delay at one corner. From Liberty alone, the clock is ideal,
 * inputs have no slew, and output ports have no load. A net's slew is the worst that any arc
 * gives it.
 */
#ifndef VFCAL_DESIGN_TIMING_TIMER_H
#define VFCAL_DESIGN_TIMING_TIMER_H

#include <math.h>

#include "vfcal-design/timing/annotation.h"
#include "vfcal-design/timing/arrivals.h"

/* What layout hangs on each node, besides its pins. */
struct wire_loads {
	size_t n; /* nodes; 0 unless the timing came from sign-off files */
	float *ff; /* NAN where none does */
};

static inline double wire_load_ff(const struct wire_loads *wires, uint32_t node)
{
	return node < wires->n ? wires->ff[node] : NAN;
}

struct timing {
	float *delay_ps; /* by link */
	float *slew_ps, *load_ff; /* by node; the load holds pins and wires */
	double critical_ps; /* the shortest clock period */
	struct wire_loads wires;
};

/* From Liberty, under the graph's constraints. */
void timing_run(struct timing *timing, const struct graph *graph, const struct corner *corner);
/* The same, with @wires in place of the wire load model wherever they are known. */
void timing_run_wired(struct timing *timing, const struct graph *graph,
		      const struct wire_loads *wires, const struct corner *corner);
/* With the delays that @annotation has, and the times of this corner's @constraints. */
void timing_run_annotated(struct timing *timing, const struct annotation *annotation,
			  const struct constraints *constraints, const struct corner *corner);
void timing_free(struct timing *timing);

#endif
