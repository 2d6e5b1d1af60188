/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The timer gives each link its delay at one corner. From Liberty alone, the clock is ideal,
 * inputs have no slew, and output ports have no load. A net's slew is the worst that any arc
 * gives it.
 */
#ifndef VFCAL_DESIGN_TIMING_TIMER_H
#define VFCAL_DESIGN_TIMING_TIMER_H

#include "vfcal-design/timing/annotation.h"
#include "vfcal-design/timing/arrivals.h"

struct timing {
	float *delay_ps; /* by link */
	float *slew_ps, *load_ff; /* by node; the load holds pins and wires */
	double critical_ps; /* the shortest clock period */
};

/* From Liberty, under the graph's constraints. */
void timing_run(struct timing *timing, const struct graph *graph, const struct corner *corner);
/* With the delays that @annotation has, and the times of this corner's @constraints. */
void timing_run_annotated(struct timing *timing, const struct annotation *annotation,
			  const struct constraints *constraints, const struct corner *corner);
void timing_free(struct timing *timing);

#endif
