// SPDX-License-Identifier: GPL-2.0-only
#include "model/math/vector.h"

#include <math.h>

/* Blocks of a fixed length let the compiler use vector instructions at -O2. */
#define LANES 4

/* Each lane does the same sums in the same order either way, so the results do not differ. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__CHECKER__)
#define WIDEST __attribute__((target_clones("avx2", "default")))
#else
#define WIDEST
#endif

static double sum_lanes(const double *even, const double *odd)
{
	return (even[0] + odd[0]) + (even[1] + odd[1]) + (even[2] + odd[2]) + (even[3] + odd[3]);
}

WIDEST double vector_dot(const double *a, const double *b, size_t n)
{
	double even[LANES] = {}, odd[LANES] = {}, rest = 0;

	for (; n >= 2 * LANES; n -= 2 * LANES, a += 2 * LANES, b += 2 * LANES) {
#pragma GCC unroll 4
		for (size_t k = 0; k < LANES; k++) {
			even[k] += a[k] * b[k];
			odd[k] += a[LANES + k] * b[LANES + k];
		}
	}
	while (n--)
		rest += a[n] * b[n];
	return sum_lanes(even, odd) + rest;
}

WIDEST void vector_add(double *restrict sum, double times, const double *restrict x, size_t n)
{
	for (; n >= LANES; n -= LANES, sum += LANES, x += LANES) {
#pragma GCC unroll 4
		for (size_t k = 0; k < LANES; k++)
			sum[k] += times * x[k];
	}
	while (n--)
		sum[n] += times * x[n];
}

double vector_mean(const double *x, size_t n)
{
	double sums[LANES] = {};
	size_t i = 0;

	for (; i + LANES <= n; i += LANES) {
#pragma GCC unroll 4
		for (size_t k = 0; k < LANES; k++)
			sums[k] += x[i + k];
	}
	while (i < n)
		sums[0] += x[i++];
	return (sums[0] + sums[1] + sums[2] + sums[3]) / (double)n;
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
