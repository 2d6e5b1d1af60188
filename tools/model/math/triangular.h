/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Solve with a lower triangular matrix L, such as a Cholesky factor. Row i of L starts at @lower[i
 * * @stride], and each function works in place on the @n elements of @x.
 */
#ifndef VFCAL_MODEL_MATH_TRIANGULAR_H
#define VFCAL_MODEL_MATH_TRIANGULAR_H

#include <stddef.h>

/* Forward substitution: @x becomes inv(L) x. */
void triangular_solve(const double *lower, size_t stride, double *x, size_t n);
/* Back substitution: @x becomes inv(L') x. */
void triangular_solve_transposed(const double *lower, size_t stride, double *x, size_t n);

#endif
