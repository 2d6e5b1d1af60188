/* SPDX-License-Identifier: GPL-2.0-only */
/* This reads a Liberty cell group: its pins, functions, timing arcs and power. */
#ifndef VFCAL_DESIGN_LIBERTY_READ_CELL_H
#define VFCAL_DESIGN_LIBERTY_READ_CELL_H

#include "vfcal-design/liberty/library.h"
#include "vfcal-design/liberty/reader.h"

void liberty_read_cell(struct liberty_reader *r, const struct statement *group, struct cell *cell);

#endif
