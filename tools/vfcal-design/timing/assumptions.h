/* SPDX-License-Identifier: GPL-2.0-only */
/* This says in one line what the timing of a design rests on, and what it leaves out. */
#ifndef VFCAL_DESIGN_TIMING_ASSUMPTIONS_H
#define VFCAL_DESIGN_TIMING_ASSUMPTIONS_H

#include <stdio.h>

#include "vfcal-design/timing/signoff.h"

/* It is a warning if registers, black boxes or loops are left untimed, and otherwise a note. */
void assumptions_print(FILE *out, const struct graph *graph, const struct signoff_files *files);

#endif
