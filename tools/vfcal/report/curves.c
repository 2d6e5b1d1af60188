// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/curves.h"

void curves_put(FILE *out, const struct grid *grid, const double *fmax_mhz, const double *safe_mhz,
		const struct chart *marks, const char *caption)
{
	const struct axis *v = &grid->voltage_v, *c = &grid->temperature_c;
	struct chart chart = { "Fmax against voltage", "Voltage (V)", "Frequency (MHz)" };
	char labels[2][32];

	/* Bands overlap, so the temperatures between are left out. */
	for (size_t end = 0; end < 2 && end < c->n; end++) {
		size_t row = end * (c->n - 1), at = row * v->n;

		snprintf(labels[end], sizeof(labels[end]), "%g \u00b0C", c->at[row]);
		chart_add(&chart, &(struct plot_series){ PLOT_BAND, NULL, (int)end, v->n, v->at,
							 fmax_mhz + at, safe_mhz + at });
		chart_add(&chart, &(struct plot_series){ PLOT_LINE, labels[end], (int)end, v->n,
							 v->at, fmax_mhz + at });
	}
	for (size_t i = 0; marks && i < marks->n; i++)
		chart_add(&chart, &marks->series[i]);
	chart_write(out, &chart, caption);
}
