/* SPDX-License-Identifier: GPL-2.0-only */
/* The chart of 'vfcal aging' shows each chip's raw and corrected delay, and its trend. */
#ifndef VFCAL_VFCAL_AGING_CHART_H
#define VFCAL_VFCAL_AGING_CHART_H

#include "io/plot.h"
#include "model/aging/aging.h"
#include "vfcal/report/chart.h"

#define AGING_CHART_MAX_CHIPS 4

/* A point for each row, against the time in service. */
struct aging_points {
	struct time_axis axis;
	const char *delay_label; /* of the raw and corrected delays, with their unit */
	double *x, *raw, *corrected, *aging_ps;
};

void aging_points_init(struct aging_points *points, const struct aging *aging);
void aging_points_free(struct aging_points *points);

struct plot *aging_chart_new(size_t n_chips);
/* @margin_ps may be NAN. */
void aging_chart_add(struct plot *plot, const char *chip, const struct aging *aging,
		     double margin_ps);

#endif
