// SPDX-License-Identifier: GPL-2.0-only
#include "base/rng.h"

#include <math.h>

/* SplitMix64. */
uint64_t rng_next(struct rng *rng)
{
	uint64_t z;

	rng->state += 0x9e3779b97f4a7c15;
	z = rng->state;
	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return z ^ z >> 31;
}

double rng_uniform(struct rng *rng, double low, double high)
{
	return low + (high - low) * ldexp((double)(rng_next(rng) >> 11), -53);
}

double rng_gaussian(struct rng *rng)
{
	double radius = sqrt(-2 * log(1 - rng_uniform(rng, 0, 1)));

	return radius * cos(rng_uniform(rng, 0, 2 * M_PI));
}
