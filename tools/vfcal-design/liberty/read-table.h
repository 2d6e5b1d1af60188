/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This reads a Liberty lookup table through its template, and converts it to our units and order
 * of axes.
 */
#ifndef VFCAL_DESIGN_LIBERTY_READ_TABLE_H
#define VFCAL_DESIGN_LIBERTY_READ_TABLE_H

#include "vfcal-design/liberty/lut.h"
#include "vfcal-design/liberty/reader.h"

/* NULL if @group has no table called @name. */
const struct lut *liberty_read_table(struct liberty_reader *r, const struct statement *group,
				     const char *name, double unit);

#endif
