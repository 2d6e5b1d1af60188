/* SPDX-License-Identifier: GPL-2.0-only */
/* This generator gives a seeded stream of random numbers, which is the same on every machine. */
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
