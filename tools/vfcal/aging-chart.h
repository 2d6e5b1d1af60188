/* SPDX-License-Identifier: GPL-2.0-only */
/* The chart of 'vfcal aging' shows each chip's raw and corrected delay, and its trend. */
#ifndef VFCAL_VFCAL_AGING_CHART_H
#define VFCAL_VFCAL_AGING_CHART_H

#include "io/plot.h"
#include "model/aging/aging.h"

#define AGING_CHART_MAX_CHIPS 4

struct plot *aging_chart_new(size_t n_chips);
/* @log is what @aging was run on. @margin_ps may be NAN. */
void aging_chart_add(struct plot *plot, const char *chip, struct reading *const *log,
		     const struct aging *aging, double margin_ps);

#endif
