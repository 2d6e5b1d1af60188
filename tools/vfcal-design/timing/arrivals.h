/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These functions add up delays along the timed paths of a graph. They take any delays by link,
 * such as one die's, and fill a value for each node.
 */
#ifndef VFCAL_DESIGN_TIMING_ARRIVALS_H
#define VFCAL_DESIGN_TIMING_ARRIVALS_H

#include "vfcal-design/timing/graph.h"

/* The longest delay from NODE_START; -INFINITY if there is none. Returns the least clock period. */
double timing_arrivals(const struct graph *graph, const float *delay_ps, double *arrival_ps);
/* After that: the least period that the link @capture allows; -INFINITY if it is not timed. */
double timing_capture_period_ps(const struct graph *graph, const float *delay_ps,
				const double *arrival_ps, uint32_t capture);
/* The longest delay on to a timed capture; -INFINITY if there is none. */
void timing_remainders(const struct graph *graph, const float *delay_ps, double *remainder_ps);

#endif
