/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Data that reaches a latch while it is open borrows time from the next stage. This finds the
 * least period at which all borrowing fits, and adds what each latch then borrows to its launch.
 * The graph can so stay free of loops.
 */
#ifndef VFCAL_DESIGN_TIMING_LATCHES_H
#define VFCAL_DESIGN_TIMING_LATCHES_H

#include "vfcal-design/timing/graph.h"

/* A way through an open latch. */
struct latch_passage {
	uint32_t capture, launch; /* links */
	double ps; /* from the data's net to the output */
};

void latches_borrow(const struct graph *graph, const struct latch_passage *passages, size_t n,
		    float *delay_ps);

#endif
