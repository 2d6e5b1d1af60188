/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A multiplexer can make other paths faster: it may load its source less than the gate did, or
 * give a sharper edge. This times the earliest arrival at every endpoint, before and after, and
 * slows each net that has gained with ballast: inverters that drive nothing. Every endpoint keeps
 * its own hold slack, from registers and from inputs apart, so the result does not depend on the
 * clock's skew or on input delays.
 */
#ifndef VFCAL_DESIGN_INSERT_HOLD_H
#define VFCAL_DESIGN_INSERT_HOLD_H

#include "vfcal-design/design.h"

#define MAX_BALLAST 64

struct ballast {
	size_t n;
	uint32_t nets[MAX_BALLAST]; /* one for each inverter */
};

/*
 * @changed has the nets of @design under the same numbers, and no ballast. Add to @ballast what
 * it needs at @corner, in cells @inverter. Fails if MAX_BALLAST are too few.
 */
bool hold_restore(struct ballast *ballast, const struct design *design, const struct graph *changed,
		  size_t corner, uint32_t inverter);

#endif
