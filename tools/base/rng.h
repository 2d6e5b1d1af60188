/* SPDX-License-Identifier: GPL-2.0-only */
/* A seeded stream of random numbers, the same on every machine and with no library. */
#ifndef VFCAL_BASE_RNG_H
#define VFCAL_BASE_RNG_H

#include <stdint.h>

struct rng {
	uint64_t state;
};

uint64_t rng_next(struct rng *rng);
/* In [low, high). */
double rng_uniform(struct rng *rng, double low, double high);
double rng_gaussian(struct rng *rng);

#endif
