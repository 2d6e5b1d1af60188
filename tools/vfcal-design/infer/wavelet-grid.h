/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The wavelet transform needs a regular grid, so each gate in turn takes the nearest free point of
 * one. This is Procedure 1 of the paper that docs/gates.md cites.
 */
#ifndef VFCAL_DESIGN_INFER_WAVELET_GRID_H
#define VFCAL_DESIGN_INFER_WAVELET_GRID_H

#include "vfcal-design/infer/suite.h"

struct wavelet_grid {
	size_t rows, columns, levels; /* the levels of wavelets that it has room for */
	size_t *points; /* of each gate: row * columns + column */
};

void wavelet_grid_init(struct wavelet_grid *grid, const struct suite *suite);
void wavelet_grid_free(struct wavelet_grid *grid);

#endif
