/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This measures what the rings cost in area, delay and power, at the nominal corner with test mode
 * off.
 */
#ifndef VFCAL_DESIGN_INSERT_OVERHEAD_H
#define VFCAL_DESIGN_INSERT_OVERHEAD_H

#include "vfcal-design/insert/ring-mux.h"

struct design_cost {
	double area, delay_ps;
	double dynamic_mw; /* at the original Fmax, with random inputs and states in every cycle */
	double leakage_mw;
};

struct overhead {
	struct design_cost before, after;
};

/* @whole is what monitor_build() made. */
struct overhead overhead_measure(const struct ring_selection *selection,
				 const struct ring_muxes *muxes, const struct netlist *whole);

#endif
