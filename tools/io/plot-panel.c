// SPDX-License-Identifier: GPL-2.0-only
/* Draw one panel of a chart, with its legend, axes and series. */
#include "io/plot-panel.h"

#include <math.h>
#include <string.h>

#include "io/markup.h"
#include "io/plot-scale.h"

#define CHARACTER_PX 6.8
#define LINE_PX 17
#define BAR_SHARE 0.8
#define MIDDLE "text-anchor=\"middle\""

struct canvas {
	FILE *out;
	struct scale x, y;
};

/* Okabe and Ito's colours, which the colour-blind can tell apart, with a darker yellow. */
static const char *colour_of(int colour)
{
	static const char *const colours[PLOT_COLOURS] = { "#0072b2", "#d55e00", "#009e73",
							   "#cc79a7", "#e69f00", "#56b4e9",
							   "#8c7a00", "#000000" };

	return colour < 0 ? "#888888" : colours[colour % PLOT_COLOURS];
}

static const char *colour_at(const struct plot_series *series, size_t i)
{
	return colour_of(series->colours ? series->colours[i] : series->colour);
}

void plot_draw_text(FILE *out, double x, double y, const char *attributes, const char *text)
{
	if (!text)
		return;
	fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
	markup_escape(out, text);
	fputs("</text>\n", out);
}

static double half_bar(const struct plot_series *series)
{
	double gap = INFINITY;

	for (size_t i = 1; i < series->n; i++)
		gap = fmin(gap, fabs(series->x[i] - series->x[i - 1]));
	return BAR_SHARE * (gap > 0 && isfinite(gap) ? gap : 1) / 2;
}

static bool is_shown(const struct canvas *canvas, const struct plot_series *series, size_t i)
{
	return scale_shows(&canvas->x, series->x[i]) && scale_shows(&canvas->y, series->y[i]) &&
	       (series->kind != PLOT_BAND || scale_shows(&canvas->y, series->low[i]));
}

static void fit_scales(struct canvas *canvas, const struct plot_panel *panel)
{
	for (size_t k = 0; k < panel->n_series; k++) {
		const struct plot_series *series = &panel->series[k];
		double half = series->kind == PLOT_BARS ? half_bar(series) : 0;

		for (size_t i = 0; i < series->n; i++) {
			if (!is_shown(canvas, series, i))
				continue;
			scale_include(&canvas->x, series->x[i] - half);
			scale_include(&canvas->x, series->x[i] + half);
			scale_include(&canvas->y, series->y[i]);
			if (series->kind == PLOT_BAND || series->kind == PLOT_BARS)
				scale_include(&canvas->y, series->low[i]);
		}
	}
	scale_pad(&canvas->x);
	scale_pad(&canvas->y);
}

static double units_per_px(const struct scale *scale)
{
	return (scale->high - scale->low) / fabs(scale->to_px - scale->from_px);
}

static void widen(struct scale *scale, double per_px)
{
	double extra = (per_px / units_per_px(scale) - 1) * (scale->high - scale->low) / 2;

	scale->low -= fmax(0, extra);
	scale->high += fmax(0, extra);
}

static void put_point(const struct canvas *canvas, char kind, double x, double y)
{
	fprintf(canvas->out, "%c%.1f %.1f", kind, scale_px(&canvas->x, x), scale_px(&canvas->y, y));
}

static void draw_run(const struct canvas *canvas, const struct plot_series *series, size_t first,
		     size_t end)
{
	const char *colour = colour_of(series->colour);

	fputs("<path d=\"", canvas->out);
	put_point(canvas, 'M', series->x[first], series->y[first]);
	/* The first point comes again, so that a lone one shows as a dot. */
	for (size_t i = first; i < end; i++) {
		if (series->kind == PLOT_STEPS && i > first)
			put_point(canvas, 'L', series->x[i], series->y[i - 1]);
		put_point(canvas, 'L', series->x[i], series->y[i]);
	}
	if (series->kind != PLOT_BAND) {
		fprintf(canvas->out, "\" fill=\"none\" stroke=\"%s\"%s/>\n", colour,
			series->kind == PLOT_DASHED ? " stroke-dasharray=\"5 5\"" : "");
		return;
	}
	for (size_t i = end; i-- > first;)
		put_point(canvas, 'L', series->x[i], series->low[i]);
	fprintf(canvas->out, "Z\" fill=\"%s\" fill-opacity=\"0.22\"/>\n", colour);
}

static void draw_bar(const struct canvas *canvas, const struct plot_series *series, size_t i,
		     double half)
{
	const struct scale *x = &canvas->x, *y = &canvas->y;
	double start = series->x[i] - half, top = scale_px(y, series->y[i]);
	double left = scale_shows(x, start) ? scale_px(x, start) : x->from_px;
	double base = scale_shows(y, series->low[i]) ? scale_px(y, series->low[i]) : y->from_px;

	fprintf(canvas->out, "<path d=\"M%.1f %.1fV%.1fH%.1fV%.1fZ\" fill=\"%s\"/>\n", left, base,
		top, scale_px(x, series->x[i] + half), base, colour_at(series, i));
}

static void draw_dot(const struct canvas *canvas, const struct plot_series *series, size_t i)
{
	fprintf(canvas->out,
		"<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.4\" fill=\"%s\" fill-opacity=\"0.75\"/>\n",
		scale_px(&canvas->x, series->x[i]), scale_px(&canvas->y, series->y[i]),
		colour_at(series, i));
}

static void draw_series(const struct canvas *canvas, const struct plot_series *series)
{
	double half = half_bar(series);
	size_t first = 0;

	for (size_t i = 0; i < series->n; i++) {
		if (!is_shown(canvas, series, i))
			first = i + 1;
		else if (series->kind == PLOT_POINTS)
			draw_dot(canvas, series, i);
		else if (series->kind == PLOT_BARS)
			draw_bar(canvas, series, i, half);
		else if (i + 1 == series->n || !is_shown(canvas, series, i + 1))
			draw_run(canvas, series, first, i + 1);
	}
}

/* A key is its series in small: two points across a box of 16 by 10. */
static void draw_key(FILE *out, const struct plot_series *series, double left, double base)
{
	static const double x[] = { 0, 1 }, level[] = { 0.5, 0.5 }, top[] = { 1, 1 }, zero[2];
	bool filled = series->kind == PLOT_BAND || series->kind == PLOT_BARS;
	bool single = series->kind == PLOT_POINTS || series->kind == PLOT_BARS;
	struct canvas box = { out,
			      { false, 0, 1, left, left + 16 },
			      { false, 0, 1, base, base - 10 } };

	draw_series(&box, &(struct plot_series){ series->kind, NULL, series->colour, single ? 1 : 2,
						 single ? level : x, filled ? top : level, zero });
}

/* Returns the line below it. */
static double draw_legend(FILE *out, const struct plot_panel *panel, double left, double right,
			  double base)
{
	double at = left;

	for (size_t i = 0; i < panel->n_series; i++) {
		const struct plot_series *series = &panel->series[i];
		double width;

		if (!series->label)
			continue;
		width = 21 + CHARACTER_PX * (double)strlen(series->label);
		if (at > left && at + width > right) {
			at = left;
			base += LINE_PX;
		}
		draw_key(out, series, at, base + 1);
		plot_draw_text(out, at + 21, base, "", series->label);
		at += width + 12;
	}
	return at > left ? base + LINE_PX : base;
}

static void draw_numbers(const struct canvas *canvas, bool upright)
{
	const struct scale *scale = upright ? &canvas->y : &canvas->x;
	const struct scale *other = upright ? &canvas->x : &canvas->y;
	double ticks[SCALE_MAX_TICKS];
	size_t n = scale_ticks(scale, upright ? 26 : 46, ticks);

	for (size_t i = 0; i < n; i++) {
		double at = scale_px(scale, ticks[i]);
		char text[32];

		snprintf(text, sizeof(text), "%.7g", ticks[i] + 0.0);
		fprintf(canvas->out,
			"<path d=\"M%.1f %.1f%c%.1f\" stroke=\"#e4e4e4\" stroke-width=\"1\"/>\n",
			upright ? other->from_px : at, upright ? at : other->from_px,
			upright ? 'H' : 'V', other->to_px);
		if (upright)
			plot_draw_text(canvas->out, other->from_px - 6, at + 4,
				       "text-anchor=\"end\"", text);
		else
			plot_draw_text(canvas->out, at, other->from_px + 16, MIDDLE, text);
	}
}

/* Names that would run into each other are left out. */
static void draw_names(const struct canvas *canvas, const struct plot_axes *axes)
{
	double free_from = -INFINITY;

	for (size_t i = 0; i < axes->n_names; i++) {
		double half = CHARACTER_PX * (double)strlen(axes->names[i]) / 2;
		double at = scale_px(&canvas->x, (double)i);

		if (!(at - half > free_from && at >= canvas->x.from_px && at <= canvas->x.to_px))
			continue;
		plot_draw_text(canvas->out, at, canvas->y.from_px + 16, MIDDLE, axes->names[i]);
		free_from = at + half + 2;
	}
}

static void draw_axes(const struct canvas *canvas, const struct plot_axes *axes)
{
	const struct scale *x = &canvas->x, *y = &canvas->y;

	draw_numbers(canvas, true);
	if (axes->n_names)
		draw_names(canvas, axes);
	else
		draw_numbers(canvas, false);
	fprintf(canvas->out,
		"<path d=\"M%.1f %.1fV%.1fH%.1f\" fill=\"none\" stroke=\"#444\" stroke-width=\"1\"/>\n",
		x->from_px, y->to_px, y->from_px, x->to_px);
	plot_draw_text(canvas->out, (x->from_px + x->to_px) / 2, y->from_px + 35, MIDDLE,
		       axes->x_label);
	plot_draw_text(canvas->out, -(y->from_px + y->to_px) / 2, x->from_px - 54,
		       MIDDLE " transform=\"rotate(-90)\"", axes->y_label);
}

void plot_draw_panel(FILE *out, const struct plot_panel *panel, struct plot_box box)
{
	const struct plot_axes *axes = &panel->axes;
	struct canvas canvas = { out, scale_empty(axes->log_x), scale_empty(axes->log_y) };
	double line = box.top + 18;

	canvas.x.from_px = box.left + 72;
	canvas.x.to_px = box.left + box.width - 20;
	plot_draw_text(out, canvas.x.from_px, line, "font-weight=\"bold\"", axes->title);
	line += axes->title ? LINE_PX + 2 : 0;
	line = draw_legend(out, panel, canvas.x.from_px, canvas.x.to_px, line);
	canvas.y.from_px = box.top + box.height - 46;
	canvas.y.to_px = fmin(line - 6, canvas.y.from_px - 60);
	fit_scales(&canvas, panel);
	if (axes->same_scale) {
		widen(&canvas.x, units_per_px(&canvas.y));
		widen(&canvas.y, units_per_px(&canvas.x));
	}
	draw_axes(&canvas, axes);
	for (size_t i = 0; i < panel->n_series; i++)
		draw_series(&canvas, &panel->series[i]);
}
