// SPDX-License-Identifier: GPL-2.0-only
#include "model/math/triangular.h"

#include "model/math/vector.h"

void triangular_solve(const double *lower, size_t stride, double *x, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		const double *row = lower + i * stride;

		x[i] = (x[i] - vector_dot(row, x, i)) / row[i];
	}
}

void triangular_solve_transposed(const double *lower, size_t stride, double *x, size_t n)
{
	for (size_t i = n; i--;) {
		const double *row = lower + i * stride;

		x[i] /= row[i];
		for (size_t k = 0; k < i; k++)
			x[k] -= x[i] * row[k];
	}
}
