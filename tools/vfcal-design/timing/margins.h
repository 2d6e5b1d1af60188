/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This adds to the links' delays what the constraints ask for: derating, the clocks' latency and
 * uncertainty, and input and output delays. None of them changes with the clock's period.
 */
#ifndef VFCAL_DESIGN_TIMING_MARGINS_H
#define VFCAL_DESIGN_TIMING_MARGINS_H

#include "vfcal-design/timing/annotation.h"

/* @constraints may have other times than the graph's own, but must otherwise be the same. */
void margins_add(const struct annotation *annotation, const struct constraints *constraints,
		 float *delay_ps);

#endif
