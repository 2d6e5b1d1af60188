/* SPDX-License-Identifier: GPL-2.0-only */
/* The joints that slow a design least, found by timing it with each. */
#ifndef VFCAL_DESIGN_INSERT_MUX_CHOICE_H
#define VFCAL_DESIGN_INSERT_MUX_CHOICE_H

#include "vfcal-design/insert/ring-mux.h"

/* With @full, whole multiplexers only. */
struct joints fitting_choose(struct selection *selection, bool full);

/*
 * The design as it works with test mode off: with taps and joints, but no loop and no counter.
 * It is timed at the nominal corner only, and borrows the library. Free it even on failure.
 */
bool fitting_rest(struct design *rest, const struct selection *selection,
		  const struct joints *joints);
void fitting_free(struct design *rest);

#endif
