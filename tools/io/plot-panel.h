/* SPDX-License-Identifier: GPL-2.0-only */
/* The files of the chart writer share this description of a panel. */
#ifndef VFCAL_IO_PLOT_PANEL_H
#define VFCAL_IO_PLOT_PANEL_H

#include "io/plot.h"

struct plot_panel {
	struct plot_axes axes; /* it owns the texts, and the series own their arrays */
	size_t n_series;
	struct plot_series *series;
};

struct plot_box {
	double left, top, width, height;
};

void plot_draw_panel(FILE *out, const struct plot_panel *panel, struct plot_box box);

/* A <text> element; @attributes are written as they stand. */
void plot_draw_text(FILE *out, double x, double y, const char *attributes, const char *text);

#endif
