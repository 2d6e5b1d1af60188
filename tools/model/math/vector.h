/* SPDX-License-Identifier: GPL-2.0-only */
/* These are the estimators' inner loops. The vectors are too short to repay a call to BLAS. */
#ifndef VFCAL_MODEL_MATH_VECTOR_H
#define VFCAL_MODEL_MATH_VECTOR_H

#include <stddef.h>

double vector_dot(const double *a, const double *b, size_t n);
/* @sum += @times * @x */
void vector_add(double *restrict sum, double times, const double *restrict x, size_t n);
double vector_mean(const double *x, size_t n);
double vector_rms(const double *x, size_t n);
void vector_scale(double *x, double times, size_t n);
/* Take the mean off, and return it. */
double vector_centre(double *x, size_t n);

#endif
