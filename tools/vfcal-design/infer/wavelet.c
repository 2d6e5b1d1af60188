// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/wavelet.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define TAPS 12
#define CENTRE 5

/* The reconstruction filters, times 256 sqrt(2). */
static const int low[TAPS] = { 0, 0, 0, 0, 64, 192, 192, 64, 0, 0, 0, 0 };
static const int high[TAPS] = { -5, -15, 19, 97, -26, -350, 350, 26, -97, -19, 15, 5 };

/* Grids are small, and there a dense product outruns the filters' loops. */
static double *synthesis_matrix(size_t n)
{
	double *matrix = xcalloc(n * n, sizeof(*matrix));

	for (size_t k = 0; k < n / 2; k++) {
		for (size_t tap = 0; tap < TAPS; tap++) {
			double *row = matrix + (2 * k + tap + TAPS * n - CENTRE) % n * n;

			row[k] += low[tap] / (256 * M_SQRT2);
			row[n / 2 + k] += high[tap] / (256 * M_SQRT2);
		}
	}
	return matrix;
}

void wavelet_init(struct wavelet *wavelet, size_t rows, size_t columns, size_t levels)
{
	*wavelet = (struct wavelet){ .rows = rows, .columns = columns, .levels = levels };
	wavelet->work = xcalloc(rows * columns, sizeof(double));
	for (size_t level = 0; level < levels; level++) {
		wavelet->down[level] = synthesis_matrix(rows >> level);
		wavelet->across[level] = synthesis_matrix(columns >> level);
	}
}

void wavelet_free(struct wavelet *wavelet)
{
	for (size_t level = 0; level < wavelet->levels; level++) {
		free(wavelet->down[level]);
		free(wavelet->across[level]);
	}
	free(wavelet->work);
}

static void apply_level(const struct wavelet *wavelet, size_t level, CBLAS_TRANSPOSE way,
			double *grid)
{
	size_t rows = wavelet->rows >> level, columns = wavelet->columns >> level;

	cblas_dgemm(CblasRowMajor, way, CblasNoTrans, rows, columns, rows, 1, wavelet->down[level],
		    rows, grid, wavelet->columns, 0, wavelet->work, columns);
	cblas_dgemm(CblasRowMajor, CblasNoTrans, way == CblasTrans ? CblasNoTrans : CblasTrans,
		    rows, columns, columns, 1, wavelet->work, columns, wavelet->across[level],
		    columns, 0, grid, wavelet->columns);
}

void wavelet_synthesise(const struct wavelet *wavelet, double *grid)
{
	for (size_t level = wavelet->levels; level--;)
		apply_level(wavelet, level, CblasNoTrans, grid);
}

void wavelet_transpose(const struct wavelet *wavelet, double *grid)
{
	for (size_t level = 0; level < wavelet->levels; level++)
		apply_level(wavelet, level, CblasTrans, grid);
}
