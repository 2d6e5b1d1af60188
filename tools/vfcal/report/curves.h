/* SPDX-License-Identifier: GPL-2.0-only */
/* A chip's V-Fmax curves. */
#ifndef VFCAL_VFCAL_REPORT_CURVES_H
#define VFCAL_VFCAL_REPORT_CURVES_H

#include "model/grid.h"
#include "vfcal/report/chart.h"

/* The coldest and the hottest of @grid, and then the series of @marks, unless that is NULL. */
void curves_put(FILE *out, const struct grid *grid, const double *fmax_mhz, const double *safe_mhz,
		const struct chart *marks, const char *caption);

#endif
