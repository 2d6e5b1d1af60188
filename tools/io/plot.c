// SPDX-License-Identifier: GPL-2.0-only
#include "io/plot.h"

#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/util.h"
#include "io/plot-panel.h"

#define PANEL_WIDTH_PX 480
#define WIDE_PANEL_PX 900
#define PANEL_HEIGHT_PX 340
#define TITLE_PX 36

struct plot {
	char *title;
	size_t n_columns, n_panels, n_owned;
	struct plot_panel *panels;
	void **owned;
};

/* A copy that lasts as long as the plot; zeros in place of NULL. */
static void *keep(struct plot *plot, const void *data, size_t n, size_t size)
{
	void *copy = xcalloc(n, size);

	if (data)
		memcpy(copy, data, n * size);
	plot->owned = xgrow(plot->owned, plot->n_owned, sizeof(void *));
	plot->owned[plot->n_owned++] = copy;
	return copy;
}

static char *keep_text(struct plot *plot, const char *text)
{
	return text ? keep(plot, text, strlen(text) + 1, 1) : NULL;
}

struct plot *plot_new(const char *title, size_t n_columns)
{
	struct plot *plot = xcalloc(1, sizeof(*plot));

	plot->title = keep_text(plot, title);
	plot->n_columns = n_columns ? n_columns : 1;
	return plot;
}

void plot_free(struct plot *plot)
{
	if (!plot)
		return;
	for (size_t i = 0; i < plot->n_panels; i++)
		free(plot->panels[i].series);
	for (size_t i = 0; i < plot->n_owned; i++)
		free(plot->owned[i]);
	free(plot->panels);
	free(plot->owned);
	free(plot);
}

void plot_panel(struct plot *plot, const struct plot_axes *axes)
{
	const char **names = keep(plot, NULL, axes->n_names, sizeof(char *));
	struct plot_panel panel = { *axes };

	for (size_t i = 0; i < axes->n_names; i++)
		names[i] = keep_text(plot, axes->names[i]);
	panel.axes.names = names;
	panel.axes.title = keep_text(plot, axes->title);
	panel.axes.x_label = keep_text(plot, axes->x_label);
	panel.axes.y_label = keep_text(plot, axes->y_label);
	plot->panels = xgrow(plot->panels, plot->n_panels, sizeof(panel));
	plot->panels[plot->n_panels++] = panel;
}

void plot_add(struct plot *plot, const struct plot_series *series)
{
	double *x = keep(plot, series->x, series->n, sizeof(double));
	struct plot_series copy = *series;
	struct plot_panel *panel;

	for (size_t i = 0; !series->x && i < series->n; i++)
		x[i] = (double)i;
	copy.x = x;
	copy.y = keep(plot, series->y, series->n, sizeof(double));
	copy.low = keep(plot, series->low, series->n, sizeof(double));
	copy.label = keep_text(plot, series->label);
	if (series->colours)
		copy.colours = keep(plot, series->colours, series->n, sizeof(int));
	if (!plot->n_panels)
		plot_panel(plot, &(struct plot_axes){});
	panel = &plot->panels[plot->n_panels - 1];
	panel->series = xgrow(panel->series, panel->n_series, sizeof(copy));
	panel->series[panel->n_series++] = copy;
}

void plot_line(struct plot *plot, const char *label, int colour, const double *x, const double *y,
	       size_t n)
{
	plot_add(plot, &(struct plot_series){ PLOT_LINE, label, colour, n, x, y });
}

void plot_points(struct plot *plot, const char *label, int colour, const double *x, const double *y,
		 size_t n)
{
	plot_add(plot, &(struct plot_series){ PLOT_POINTS, label, colour, n, x, y });
}

void plot_band(struct plot *plot, const char *label, int colour, const double *x, const double *low,
	       const double *high, size_t n)
{
	plot_add(plot, &(struct plot_series){ PLOT_BAND, label, colour, n, x, high, low });
}

void plot_write(const struct plot *plot, FILE *out)
{
	size_t n_rows = (plot->n_panels + plot->n_columns - 1) / plot->n_columns;
	size_t across = n_rows == 1 ? plot->n_panels : plot->n_columns;
	size_t each = across == 1 ? WIDE_PANEL_PX : PANEL_WIDTH_PX, width = across * each;
	size_t top = plot->title ? TITLE_PX : 0, height = top + n_rows * PANEL_HEIGHT_PX;

	fprintf(out, "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\"",
		width, height);
	fprintf(out, " viewBox=\"0 0 %zu %zu\" role=\"img\" font-family=\"sans-serif\"", width,
		height);
	fputs(" font-size=\"12\" fill=\"#222\" stroke-width=\"1.6\"", out);
	fputs(" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n", out);
	fputs("<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n", out);
	plot_draw_text(out, 18, 24, "font-size=\"16\" font-weight=\"bold\"", plot->title);
	for (size_t i = 0; i < plot->n_panels; i++) {
		size_t row = i / across, column = i % across;

		plot_draw_panel(out, &plot->panels[i],
				(struct plot_box){ column * each, top + row * PANEL_HEIGHT_PX, each,
						   PANEL_HEIGHT_PX });
	}
	fputs("</svg>\n", out);
}

char *plot_text(const struct plot *plot)
{
	struct memfile memfile;

	plot_write(plot, memfile_open(&memfile));
	return memfile_close(&memfile);
}

int plot_save(const struct plot *plot, const char *path, struct message *msg)
{
	struct memfile memfile;

	plot_write(plot, memfile_open(&memfile));
	return memfile_save(&memfile, NULL, path, msg);
}
