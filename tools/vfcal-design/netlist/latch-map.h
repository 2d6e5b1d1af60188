/* SPDX-License-Identifier: GPL-2.0-only */
/* Yosys maps flip-flops from Liberty, but not latches. This writes its rules for those. */
#ifndef VFCAL_DESIGN_NETLIST_LATCH_MAP_H
#define VFCAL_DESIGN_NETLIST_LATCH_MAP_H

#include <stdio.h>

#include "vfcal-design/liberty/library.h"

/* For the techmap command. If the library has no plain D latch, there are no rules. */
void latch_map_write(FILE *out, const struct corner *corner);

#endif
