/* SPDX-License-Identifier: GPL-2.0-only */
/* A placement gives each gate's position on the die. */
#ifndef VFCAL_DESIGN_PROCESS_PLACEMENT_H
#define VFCAL_DESIGN_PROCESS_PLACEMENT_H

#include "vfcal-design/netlist/netlist.h"

struct placement {
	size_t n;
	double *x_um, *y_um; /* by gate, from 0 to the die's size */
	double width_um, height_um;
};

/*
 * A stand-in for a real placement: a square, 70 % full, with the gates along a Hilbert curve in
 * the order of their logic cones. The library's unit of area is taken to be 1 um^2.
 */
void placement_builtin(struct placement *placement, const struct netlist *netlist);
void placement_free(struct placement *placement);

#endif
