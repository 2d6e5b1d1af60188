/* SPDX-License-Identifier: GPL-2.0-only */
/* These figures of a report show a chip's speed against voltage. */
#ifndef VFCAL_VFCAL_REPORT_CURVES_H
#define VFCAL_VFCAL_REPORT_CURVES_H

#include "model/math/grid.h"
#include "vfcal/board/aging.h"
#include "vfcal/report/chart.h"

/* The coldest and the hottest of @grid, and then the series of @marks, unless that is NULL. */
void curves_put(FILE *out, const struct grid *grid, const double *fmax_mhz, const double *safe_mhz,
		const struct chart *marks, const char *caption);
/* For a board that is only read, from the records of @aging. */
void curves_put_rings(FILE *out, const struct domain *domain, const struct aging *aging);

#endif
