/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This chooses each ring's multiplexer. It times the design with every kind that fits, and takes
 * the one that slows the design least.
 */
#ifndef VFCAL_DESIGN_INSERT_MUX_CHOICE_H
#define VFCAL_DESIGN_INSERT_MUX_CHOICE_H

#include "vfcal-design/insert/ring-mux.h"

/* With @full, whole multiplexers only. */
struct ring_muxes mux_choose(struct ring_selection *selection, bool full);

/*
 * The design as it works with test mode off: with taps and multiplexers, but no loop and no
 * counter. It is timed at the nominal corner only, and borrows the library. Free it even on
 * failure.
 */
bool functional_design_build(struct design *functional, const struct ring_selection *selection,
			     const struct ring_muxes *muxes);
void functional_design_free(struct design *functional);

#endif
