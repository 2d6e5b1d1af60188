// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/evidence.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "model/math/vector.h"
#include "model/profile/range.h"

/* Each source of noise has a seed of its own, so fits for neighbouring points share their draws. */
#define SHARED_SEED 1
#define FIRST_GROUP_SEED 100
#define FIRST_READING_SEED 1000

static bool same_key(const struct reading_key *a, const struct reading_key *b)
{
	return a->value == b->value && a->voltage_v == b->voltage_v &&
	       a->temperature_c == b->temperature_c;
}

static bool same_noise(const struct reading_noise *a, const struct reading_noise *b)
{
	return a->own == b->own && a->own_v == b->own_v && a->group_v == b->group_v &&
	       a->shared_c == b->shared_c && a->group == b->group;
}

bool evidence_is_alike(const struct evidence *a, const struct evidence *b)
{
	if (a->n != b->n || !a->noise != !b->noise)
		return false;
	for (size_t i = 0; i < a->n; i++)
		if (!same_key(&a->keys[i], &b->keys[i]) ||
		    (a->noise && !same_noise(&a->noise[i], &b->noise[i])))
			return false;
	return true;
}

static void *copy_array(const void *array, size_t n, size_t size)
{
	return array ? memcpy(xcalloc(n, size), array, n * size) : NULL;
}

struct evidence evidence_copy_keys(const struct evidence *evidence)
{
	return (struct evidence){
		.n = evidence->n,
		.keys = copy_array(evidence->keys, evidence->n, sizeof(*evidence->keys)),
		.noise = copy_array(evidence->noise, evidence->n, sizeof(*evidence->noise)),
	};
}

void evidence_free(struct evidence *evidence)
{
	free(evidence->keys);
	free(evidence->logs);
	free(evidence->noise);
	*evidence = (struct evidence){};
}

/* The draws are scaled to have exactly @sd, or a small lot might get too little by chance. */
static void add_draws(double *column, size_t n, uint64_t seed, double sd)
{
	double *draws = xcalloc(n, sizeof(double));
	struct rng rng = { seed };

	for (size_t chip = 0; chip < n; chip++)
		draws[chip] = rng_gaussian(&rng);
	vector_centre(draws, n);
	vector_add(column, sd / vector_rms(draws, n), draws, n);
	free(draws);
}

static void add_noise(const struct evidence *evidence, size_t i, const struct profile *profile,
		      double *column)
{
	const struct reading_noise *noise = &evidence->noise[i];
	const struct reading_key *key = &evidence->keys[i];
	double doubt = profile_doubt(profile, key->value, key->voltage_v, key->temperature_c);
	size_t n = profile->n_chips;
	struct slope_stencils stencils;
	struct slope slope;

	profile_slope_stencils(profile, key->voltage_v, key->temperature_c, &stencils);
	slope = profile_slope(profile, key->value, &stencils);
	add_draws(column, n, FIRST_READING_SEED + i,
		  hypot(hypot(noise->own, doubt), noise->own_v * slope.per_v));
	add_draws(column, n, FIRST_GROUP_SEED + noise->group, noise->group_v * slope.per_v);
	add_draws(column, n, SHARED_SEED, noise->shared_c * slope.per_c);
}

void evidence_read_lot(const struct evidence *evidence, const struct profile *profile, double *lot)
{
	for (size_t i = 0; i < evidence->n; i++) {
		const struct reading_key *key = &evidence->keys[i];
		struct stencil at = grid_stencil(&profile->grid, key->voltage_v,
						 key->temperature_c);
		double *column = memset(lot + i * profile->n_chips, 0,
					profile->n_chips * sizeof(double));

		profile_add(profile, key->value, &at, 1, column);
		if (evidence->noise)
			add_noise(evidence, i, profile, column);
	}
}
