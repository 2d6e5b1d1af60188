/* SPDX-License-Identifier: GPL-2.0-only */
/* This writes the SDC that carries the rings through place and route. */
#ifndef VFCAL_DESIGN_INSERT_CONSTRAINTS_H
#define VFCAL_DESIGN_INSERT_CONSTRAINTS_H

#include <stdio.h>

/* It is read after the design's own constraints, and names nothing but what was added. */
void constraints_write_rings(FILE *out);

#endif
