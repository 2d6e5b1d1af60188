// SPDX-License-Identifier: GPL-2.0-only
#include "model/math/vector.h"

#include <math.h>

/* Blocks of a fixed length let the compiler use vector instructions at -O2. */
#define LANES 4

double vector_dot(const double *a, const double *b, size_t n)
{
	double even[2] = {}, odd[2] = {};

	for (; n >= LANES; n -= LANES, a += LANES, b += LANES) {
		for (size_t k = 0; k < 2; k++) {
			even[k] += a[k] * b[k];
			odd[k] += a[2 + k] * b[2 + k];
		}
	}
	while (n--)
		even[0] += a[n] * b[n];
	return even[0] + even[1] + odd[0] + odd[1];
}

void vector_add(double *restrict sum, double times, const double *restrict x, size_t n)
{
	for (; n >= LANES; n -= LANES, sum += LANES, x += LANES) {
		for (size_t k = 0; k < 2; k++) {
			sum[k] += times * x[k];
			sum[2 + k] += times * x[2 + k];
		}
	}
	while (n--)
		sum[n] += times * x[n];
}

double vector_mean(const double *x, size_t n)
{
	double sum = 0;

	for (size_t i = 0; i < n; i++)
		sum += x[i];
	return sum / (double)n;
}

double vector_rms(const double *x, size_t n)
{
	return sqrt(vector_dot(x, x, n) / (double)n);
}

void vector_scale(double *x, double times, size_t n)
{
	for (size_t i = 0; i < n; i++)
		x[i] *= times;
}

double vector_centre(double *x, size_t n)
{
	double mean = vector_mean(x, n);

	for (size_t i = 0; i < n; i++)
		x[i] -= mean;
	return mean;
}
