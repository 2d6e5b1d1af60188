// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/curves.h"

#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/ring-curve.h"

void curves_put(FILE *out, const struct grid *grid, const double *fmax_mhz, const double *safe_mhz,
		const struct chart *marks, const char *caption)
{
	const struct axis *v = &grid->voltage_v, *c = &grid->temperature_c;
	struct chart chart = { "Fmax against voltage", "Voltage (V)", "Frequency (MHz)" };
	char labels[2][32];

	/* Bands overlap, so the temperatures between are left out. */
	for (size_t end = 0; end < 2 && end < c->n; end++) {
		size_t row = end * (c->n - 1), at = row * v->n;

		snprintf(labels[end], sizeof(labels[end]), "%g °C", c->at[row]);
		chart_add(&chart, &(struct plot_series){ PLOT_BAND, NULL, (int)end, v->n, v->at,
							 fmax_mhz + at, safe_mhz + at });
		chart_add(&chart, &(struct plot_series){ PLOT_LINE, labels[end], (int)end, v->n,
							 v->at, fmax_mhz + at });
	}
	for (size_t i = 0; marks && i < marks->n; i++)
		chart_add(&chart, &marks->series[i]);
	chart_write(out, &chart, caption);
}

void curves_put_rings(FILE *out, const struct domain *domain, const struct aging *aging)
{
	struct chart chart = { "Ring against voltage", "Voltage (V)", "Ring (MHz)" };
	double *v, *read_mhz, *fit_mhz;
	struct ring_curve curve;

	ring_curve_of_aging(&curve, domain, aging);
	v = xcalloc(3 * curve.n + 1, sizeof(double));
	read_mhz = v + curve.n;
	fit_mhz = read_mhz + curve.n;
	for (size_t i = 0; i < curve.n; i++) {
		v[i] = curve.points[i].voltage_v;
		read_mhz[i] = curve.points[i].ring_mhz;
		fit_mhz[i] = ring_curve_fit_mhz(&curve, v[i]);
	}
	chart_add(&chart,
		  &(struct plot_series){ PLOT_LINE, "alpha-power fit", 1, curve.n, v, fit_mhz });
	chart_add(&chart, &(struct plot_series){ PLOT_POINTS, "read", 0, curve.n, v, read_mhz });
	chart_write(out, &chart, "A ring is not Fmax, and gives no safe voltage.");
	ring_curve_free(&curve);
	free(v);
}
