/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This chooses each ring's multiplexer. It times the design with every kind that fits, and takes
 * the one that slows the design least.
 */
#ifndef VFCAL_DESIGN_INSERT_MUX_CHOICE_H
#define VFCAL_DESIGN_INSERT_MUX_CHOICE_H

#include "vfcal-design/insert/ring-mux.h"

/* With @full, whole multiplexers only. Fails if hold cannot be kept as it was at every corner. */
int mux_choose(struct ring_muxes *muxes, struct ring_selection *selection, bool full,
	       struct message *msg);

/*
 * The design as it works with test mode off: with taps and multiplexers, but no loop and no
 * counter. It is timed from Liberty alone, at the nominal corner only, and borrows the library.
 * With no multiplexers, it is the design to compare with. Free it even on failure.
 */
bool functional_design_build(struct design *functional, const struct ring_selection *selection,
			     const struct ring_muxes *muxes);
void functional_design_free(struct design *functional);

#endif
