/* SPDX-License-Identifier: GPL-2.0-only */
/* Each chart of a report is a figure of its own, so that a narrow page can stack them. */
#ifndef VFCAL_VFCAL_REPORT_CHART_H
#define VFCAL_VFCAL_REPORT_CHART_H

#include "io/plot.h"

#define CHART_MAX_SERIES 16

struct chart {
	const char *title, *x_label, *y_label;
	size_t n;
	struct plot_series series[CHART_MAX_SERIES];
};

/* Nothing is copied, and @series must have an x. One with nothing to show is left out. */
void chart_add(struct chart *chart, const struct plot_series *series);
/* With no series it writes nothing. @caption may be NULL. */
void chart_write(FILE *out, const struct chart *chart, const char *caption);

/* The unit that suits a time axis of @span_years. */
struct time_axis {
	const char *label;
	double per_year;
};

struct time_axis chart_time_axis(double span_years);

#endif
