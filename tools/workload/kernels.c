// SPDX-License-Identifier: GPL-2.0-only
#include "workload/kernels.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"

#define ODD_MULTIPLIER 0x9e3779b97f4a7c15ULL
#define ODD_LANE_MULTIPLIER 0x9e3779b9U
#define INTEGER_STEPS 40000
#define MULTIPLIER_STEPS 15000
#define MATRIX_ORDER 64
#define VECTOR_CHAINS 8
#define VECTOR_STEPS 6000
#define CACHE_WORDS (256 * 1024 / sizeof(uint64_t))
#define MEMORY_WORDS (KERNEL_SCRATCH_BYTES / sizeof(uint64_t))

/* The compiler uses the CPU's vector unit for these, if it has one. */
#define N_LANES 4
#define LANES __attribute__((vector_size(N_LANES * sizeof(float))))

static inline uint64_t rotate(uint64_t word, unsigned int bits)
{
	return word << (bits & 63) | word >> (-bits & 63);
}

/* One to one in each argument, so a single wrong word always changes the digest. */
static inline uint64_t fold(uint64_t digest, uint64_t word)
{
	return rotate(digest, 23) + word;
}

/* The adder's longest carries, the shifter, and branches that cannot be predicted. */
static uint64_t run_integer(struct rng *rng, uint64_t *scratch)
{
	uint64_t a = rng_next(rng), b = rng_next(rng), digest = 0;

	for (int i = 0; i < INTEGER_STEPS; i++) {
		uint64_t ones = UINT64_MAX >> (a & 7);

		a += rotate(b, 17);
		b = rotate(b, a >> 58) ^ a;
		digest = fold(digest, ones + (b & 3));
		if (a & 256)
			digest = fold(digest, a - b);
		else
			scratch[b & 63] = digest ^= __builtin_clzll(b | 1);
	}
	return fold(digest, a ^ b);
}

static uint64_t run_multiplier(struct rng *rng, uint64_t *scratch)
{
	uint64_t a = rng_next(rng), b = rng_next(rng), digest = 0;

	for (int i = 0; i < MULTIPLIER_STEPS; i++) {
		uint64_t divisor = b >> (a & 63) | 1;

		a = a * ODD_MULTIPLIER + b;
		b += rotate(a, 29) * (a | 1);
		digest = fold(digest, (a >> 32) * (b & UINT32_MAX));
		digest = fold(digest, a / divisor);
	}
	return fold(digest, a ^ b);
}

/* A Cholesky factorisation: like Linpack, with square roots too. */
static uint64_t run_float(struct rng *rng, uint64_t *scratch)
{
	double matrix[MATRIX_ORDER][MATRIX_ORDER];
	uint64_t digest = 0, bits;

	for (int row = 0; row < MATRIX_ORDER; row++) {
		for (int column = 0; column <= row; column++) {
			/* A dominant diagonal makes the matrix positive definite. */
			double sum = rng_uniform(rng, -1, 1) + (row == column ? MATRIX_ORDER : 0);

			for (int k = 0; k < column; k++)
				sum -= matrix[row][k] * matrix[column][k];
			sum = row == column ? sqrt(sum) : sum / matrix[column][column];
			matrix[row][column] = sum;
			memcpy(&bits, &sum, sizeof(bits));
			digest = fold(digest, bits);
		}
	}
	return digest;
}

/* Independent chains keep every pipe full, which draws the most current. */
static uint64_t run_vector(struct rng *rng, uint64_t *scratch)
{
	uint32_t LANES sums[VECTOR_CHAINS] = {};
	float LANES chains[VECTOR_CHAINS];
	float starts[N_LANES * VECTOR_CHAINS];
	uint32_t ends[N_LANES * VECTOR_CHAINS];
	uint64_t digest = 0;

	for (size_t i = 0; i < ARRAY_SIZE(starts); i++)
		starts[i] = (float)rng_uniform(rng, -1, 1);
	memcpy(chains, starts, sizeof(starts));
	for (int step = 0; step < VECTOR_STEPS; step++) {
		for (int i = 0; i < VECTOR_CHAINS; i++) {
			/* This map is chaotic and bounded, so the bits keep toggling. */
			chains[i] = chains[i] * chains[i] - 1.9f;
			sums[i] = sums[i] * ODD_LANE_MULTIPLIER + (uint32_t LANES)chains[i];
		}
	}
	memcpy(ends, sums, sizeof(ends));
	for (size_t i = 0; i < ARRAY_SIZE(ends); i++)
		digest = fold(digest, ends[i]);
	return digest;
}

static void fill(uint64_t *words, size_t n, uint64_t word)
{
	for (size_t i = 0; i < n; i++, word += ODD_MULTIPLIER)
		words[i] = i & 1 ? word : ~word;
}

static uint64_t fold_all(uint64_t digest, const uint64_t *words, size_t n)
{
	for (size_t i = 0; i < n; i++)
		digest = fold(digest, words[i]);
	return digest;
}

/* Each address comes from the last load, over more than the first cache holds. */
static uint64_t run_cache(struct rng *rng, uint64_t *scratch)
{
	uint64_t digest = rng_next(rng);

	fill(scratch, CACHE_WORDS, digest);
	for (size_t i = 0; i < CACHE_WORDS; i++) {
		uint64_t *word = &scratch[(digest >> 20) % CACHE_WORDS];

		digest = fold(digest, *word);
		*word ^= digest;
	}
	return fold_all(digest, scratch, CACHE_WORDS);
}

static uint64_t run_memory(struct rng *rng, uint64_t *scratch)
{
	fill(scratch, MEMORY_WORDS / 2, rng_next(rng));
	memcpy(scratch + MEMORY_WORDS / 2, scratch, KERNEL_SCRATCH_BYTES / 2);
	return fold_all(0, scratch + MEMORY_WORDS / 2, MEMORY_WORDS / 2);
}

static const struct {
	const char *name;
	uint64_t (*run)(struct rng *rng, uint64_t *scratch);
} kernels[N_KERNELS] = {
	[KERNEL_INTEGER] = { "integer", run_integer },
	[KERNEL_MULTIPLIER] = { "multiplier", run_multiplier },
	[KERNEL_FLOAT] = { "floating-point", run_float },
	[KERNEL_VECTOR] = { "vector", run_vector },
	[KERNEL_CACHE] = { "cache", run_cache },
	[KERNEL_MEMORY] = { "memory", run_memory },
};

const char *kernel_name(enum kernel kernel)
{
	return kernel < N_KERNELS ? kernels[kernel].name : "unknown";
}

uint64_t kernel_run(enum kernel kernel, unsigned int seed, uint64_t *scratch)
{
	struct rng rng = { 1 + seed * N_KERNELS + kernel };

	return kernels[kernel].run(&rng, scratch);
}

int kernel_answers_make(struct kernel_answers *answers, struct message *msg)
{
	uint64_t *scratch = xcalloc(1, KERNEL_SCRATCH_BYTES);
	int err = 0;

	for (enum kernel kernel = 0; kernel < N_KERNELS; kernel++) {
		for (unsigned int seed = 0; seed < KERNEL_SEEDS; seed++) {
			answers->digests[kernel][seed] = kernel_run(kernel, seed, scratch);
			if (kernel_run(kernel, seed, scratch) != answers->digests[kernel][seed])
				err = message_fail(msg, -EBADE,
						   "the %s workload gave two different answers",
						   kernel_name(kernel));
		}
	}
	free(scratch);
	return err;
}
