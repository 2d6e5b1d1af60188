/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the bior3.5 wavelet transform of a periodic grid, with the conventions of PyWavelets'
 * "periodization" mode.
 */
#ifndef VFCAL_DESIGN_INFER_WAVELET_H
#define VFCAL_DESIGN_INFER_WAVELET_H

#include <stddef.h>

#define WAVELET_MAX_LEVELS 16

/* Coefficients lie as in an image, row after row, with the coarsest at the top left. */
struct wavelet {
	size_t rows, columns, levels;
	/* One level's synthesis along each axis, as a matrix. Level 0 is the finest. */
	double *down[WAVELET_MAX_LEVELS], *across[WAVELET_MAX_LEVELS];
	double *work;
};

/* Both sides must be multiples of 2 to the power @levels. */
void wavelet_init(struct wavelet *wavelet, size_t rows, size_t columns, size_t levels);
void wavelet_free(struct wavelet *wavelet);

/* From coefficients to values, in place; and the transpose of that. */
void wavelet_synthesise(const struct wavelet *wavelet, double *grid);
void wavelet_transpose(const struct wavelet *wavelet, double *grid);

#endif
