/* SPDX-License-Identifier: GPL-2.0-only */
/* A scale is one axis of a chart. It chooses the range and the ticks, and maps values to pixels. */
#ifndef VFCAL_IO_PLOT_SCALE_H
#define VFCAL_IO_PLOT_SCALE_H

#include <stdbool.h>
#include <stddef.h>

#define SCALE_MAX_TICKS 32

struct scale {
	bool log;
	double low, high; /* in decades, if @log */
	double from_px, to_px;
};

struct scale scale_empty(bool log);
bool scale_shows(const struct scale *scale, double value);
void scale_include(struct scale *scale, double value);
/* Leave a little room at both ends, and give a single value some width. */
void scale_pad(struct scale *scale);
double scale_px(const struct scale *scale, double value);
/* Round values about @gap_px apart. Returns how many. */
size_t scale_ticks(const struct scale *scale, double gap_px, double ticks[SCALE_MAX_TICKS]);

#endif
