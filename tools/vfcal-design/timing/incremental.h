/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Incremental timing carries a design's sign-off delays over to a netlist that was made from it.
 * Each net keeps its wire, and each arc keeps the difference between its sign-off delay and the
 * library's. Only what a change adds comes from the library alone, since it is not laid out yet.
 */
#ifndef VFCAL_DESIGN_TIMING_INCREMENTAL_H
#define VFCAL_DESIGN_TIMING_INCREMENTAL_H

#include "vfcal-design/timing/timer.h"

/* @changed has the nets and gates of @original under the same numbers. */
void timing_run_incremental(struct timing *timing, const struct graph *changed,
			    const struct graph *original, const struct timing *signoff,
			    const struct corner *corner);

#endif
