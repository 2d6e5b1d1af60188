/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The timer does static timing analysis at one corner. The clock is ideal, inputs arrive with it
 * and have no slew, and output ports have no load. A net's slew is the worst that any arc gives
 * it.
 */
#ifndef VFCAL_DESIGN_TIMING_TIMER_H
#define VFCAL_DESIGN_TIMING_TIMER_H

#include "vfcal-design/timing/graph.h"

struct timing {
	float *delay_ps; /* by link */
	float *slew_ps, *load_ff; /* by node; the load holds pins and the wire load model */
	double critical_ps; /* the shortest clock period */
};

void timing_run(struct timing *timing, const struct graph *graph, const struct corner *corner);
void timing_free(struct timing *timing);

/* These take any delays by link, such as one die's, and fill a value for each node. */

/* The longest delay from NODE_START; -INFINITY if there is none. Returns that to NODE_END. */
double timing_arrivals(const struct graph *graph, const float *delay_ps, double *arrival_ps);
/* The longest delay on to NODE_END; -INFINITY if there is none. */
void timing_remainders(const struct graph *graph, const float *delay_ps, double *remainder_ps);

#endif
