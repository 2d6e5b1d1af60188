/* SPDX-License-Identifier: GPL-2.0-only */
/* The chart of 'vfcal table' has a panel of V-Fmax curves for each chip. */
#ifndef VFCAL_VFCAL_TABLE_CHART_H
#define VFCAL_VFCAL_TABLE_CHART_H

#include "io/plot.h"
#include "model/fmax/alpha-power.h"
#include "model/fmax/fmax-table.h"

#define TABLE_CHART_MAX_CHIPS 6

struct plot *table_chart_new(size_t n_chips);
/* Curves with their guard bands. @flag may be NULL. */
void table_chart_add(struct plot *plot, const char *chip, const char *flag,
		     const struct fmax_table *table);
/* Lines through @points, which are sorted by temperature and then voltage. */
void table_chart_add_points(struct plot *plot, const char *chip, const struct fmax_point *points,
			    size_t n);

#endif
