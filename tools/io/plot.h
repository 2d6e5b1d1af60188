/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Draw charts as SVG. A chart has panels side by side, each with axes that fit its data and a
 * legend of its labelled series. Every call copies what it is given. Points that are not finite
 * leave a gap.
 */
#ifndef VFCAL_IO_PLOT_H
#define VFCAL_IO_PLOT_H

#include <stdbool.h>
#include <stdio.h>

#include "base/message.h"

/* Colours 0 to PLOT_COLOURS - 1 are distinct, and higher numbers repeat them. */
#define PLOT_COLOURS 8
#define PLOT_GREY (-1)

enum plot_kind {
	PLOT_LINE,
	PLOT_DASHED,
	PLOT_STEPS, /* each y holds until the next x */
	PLOT_POINTS,
	PLOT_BAND, /* filled from @low to @y */
	PLOT_BARS, /* from @low, or from 0, to @y */
};

struct plot_series {
	enum plot_kind kind;
	const char *label; /* NULL keeps it out of the legend */
	int colour;
	size_t n;
	const double *x; /* NULL stands for 0, 1, 2 and so on */
	const double *y, *low;
	const int *colours; /* or one for each point or bar */
};

struct plot_axes {
	const char *title, *x_label, *y_label; /* each may be NULL */
	bool log_x, log_y;
	bool same_scale; /* for a map: a unit is as long on both axes */
	/* Names in place of the numbers 0, 1, 2 and so on along x. */
	const char *const *names;
	size_t n_names;
};

struct plot;

/* Panels fill rows of @n_columns. One column gives wide panels, as suits a time axis. */
struct plot *plot_new(const char *title, size_t n_columns);
void plot_free(struct plot *plot);

/* Start the next panel. Series go to the latest one, and are drawn in the order given. */
void plot_panel(struct plot *plot, const struct plot_axes *axes);
void plot_add(struct plot *plot, const struct plot_series *series);

void plot_line(struct plot *plot, const char *label, int colour, const double *x, const double *y,
	       size_t n);
void plot_points(struct plot *plot, const char *label, int colour, const double *x, const double *y,
		 size_t n);
void plot_band(struct plot *plot, const char *label, int colour, const double *x, const double *low,
	       const double *high, size_t n);

/* One <svg> element with no ids and no style sheet, so that HTML can hold several inline. */
void plot_write(const struct plot *plot, FILE *out);
/* The same, for the caller to free. */
char *plot_text(const struct plot *plot);
int plot_save(const struct plot *plot, const char *path, struct message *msg);

#endif
