// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/variation-map.h"

#include <math.h>

#include "base/memfile.h"
#include "io/markup.h"

/* In pixels. */
#define SIDE 440
#define BORDER 40
#define PANEL (SIDE + 2 * BORDER)
#define TOP 70
#define KEY_HEIGHT 90
#define KEY_STEPS 44

struct map_colour {
	double red, green, blue;
};

struct map_panel {
	const char *title;
	const double *values_um;
	bool signed_values;
	double low_um, high_um;
};

/* Blue for fast and red for slow, which the colour-blind tell apart too. */
static void put_fill(FILE *out, const struct map_panel *panel, double value_um)
{
	static const struct map_colour pale = { 240, 240, 236 }, blue = { 24, 84, 168 };
	static const struct map_colour red = { 184, 28, 36 }, violet = { 72, 28, 124 };
	const struct map_colour *full = !panel->signed_values ? &violet :
					value_um < 0	      ? &blue :
								&red;
	double share = fabs(value_um) / panel->high_um;

	fprintf(out, " fill=\"#%02lx%02lx%02lx\"",
		lround(pale.red + share * (full->red - pale.red)),
		lround(pale.green + share * (full->green - pale.green)),
		lround(pale.blue + share * (full->blue - pale.blue)));
}

static void put_key(FILE *out, const struct map_panel *panel, double y)
{
	double range_um = panel->high_um - panel->low_um;

	for (int i = 0; i < KEY_STEPS; i++) {
		fprintf(out, "<rect x=\"%d\" y=\"%.0f\" width=\"%d\" height=\"12\"",
			i * SIDE / KEY_STEPS, y, SIDE / KEY_STEPS);
		put_fill(out, panel, panel->low_um + (i + 0.5) / KEY_STEPS * range_um);
		fputs("/>\n", out);
	}
	for (int i = 0; i <= 4; i++)
		fprintf(out, "<text x=\"%d\" y=\"%.0f\">%.3g</text>\n", i * SIDE / 4, y + 28,
			1e3 * (panel->low_um + i * range_um / 4));
}

/* Pixels for each um, leaving half a gate's pitch all round. */
static double zoom(const struct suite *suite, double *pitch_um)
{
	struct bounding_box box = suite_bounding_box(suite);

	*pitch_um = sqrt(box.width_um * box.height_um / (double)suite->n_gates);
	return SIDE / (fmax(box.width_um, box.height_um) + *pitch_um);
}

static void put_panel(FILE *out, const struct suite *suite, struct map_panel panel, int place)
{
	struct bounding_box box = suite_bounding_box(suite);
	double pitch_um, scale = zoom(suite, &pitch_um),
			 height = scale * (box.height_um + pitch_um);

	panel.high_um = 1e-9;
	for (size_t g = 0; g < suite->n_gates; g++)
		panel.high_um = fmax(panel.high_um, fabs(panel.values_um[g]));
	panel.low_um = panel.signed_values ? -panel.high_um : 0;
	fprintf(out, "<g transform=\"translate(%d %d)\">\n<text x=\"%d\" y=\"-12\">%s</text>\n",
		place * PANEL + BORDER, TOP, SIDE / 2, panel.title);
	fprintf(out, "<rect width=\"%.1f\" height=\"%.1f\" fill=\"none\" stroke=\"#888\"/>\n",
		scale * (box.width_um + pitch_um), height);
	for (size_t g = 0; g < suite->n_gates; g++) {
		const struct suite_gate *gate = &suite->gates[g];

		fprintf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"",
			scale * (gate->x_um - box.x_um + pitch_um / 2),
			height - scale * (gate->y_um - box.y_um + pitch_um / 2),
			fmax(0.45 * scale * pitch_um, 0.7));
		put_fill(out, &panel, panel.values_um[g]);
		fputs("><title>", out);
		markup_escape(out, gate->name);
		fprintf(out, ": %.2f nm</title></circle>\n", 1e3 * panel.values_um[g]);
	}
	put_key(out, &panel, height + 20);
	fputs("</g>\n", out);
}

int variation_map_save(const struct suite *suite, const char *chip, const double *variation_um,
		       const double *sd_um, const char *path, struct message *msg)
{
	struct bounding_box box = suite_bounding_box(suite);
	double pitch_um, scale = zoom(suite, &pitch_um);
	int width = PANEL * (sd_um ? 2 : 1);
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);

	fprintf(out,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%.0f\" font-family=\"sans-serif\" font-size=\"13\" text-anchor=\"middle\">\n",
		width, TOP + scale * (box.height_um + pitch_um) + KEY_HEIGHT);
	fputs("<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n", out);
	fprintf(out, "<text x=\"%d\" y=\"26\" font-size=\"16\">", width / 2);
	markup_escape(out, chip);
	fprintf(out, ": %zu gates over %.0f by %.0f µm</text>\n", suite->n_gates, box.width_um,
		box.height_um);
	put_panel(out, suite, (struct map_panel){ "Variation (nm)", variation_um, true }, 0);
	if (sd_um)
		put_panel(out, suite, (struct map_panel){ "Its standard deviation (nm)", sd_um },
			  1);
	fputs("</svg>\n", out);
	return memfile_save(&memfile, NULL, path, msg);
}
