// SPDX-License-Identifier: GPL-2.0-only
/*
 * With a tiny ridge, P = ridge inv(A'A + ridge I) projects onto the null space, and its trace is
 * the nullity. A gate outside the range of P is resolved. The blocks of P are the groups of gates
 * that cannot be told apart.
 */
#include "vfcal-design/infer/null-space.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "vfcal-design/infer/sparse-ridge.h"

/* Each pass takes out more of what the paths see only faintly. */
#define PASSES 3
#define NEGLIGIBLE 1e-5
#define AT_ONCE 32
#define SUBSPACE (RANK_LEADING + RANK_LEADING / 2)
#define SUBSPACE_STEPS 8

struct projector {
	struct ridge_factor *factor;
	double ridge;
	size_t n;
};

static void project(const struct projector *projector, double *vectors, size_t count)
{
	for (int pass = 0; pass < PASSES; pass++) {
		ridge_solve(projector->factor, vectors, count);
		cblas_dscal(projector->n * count, projector->ridge, vectors, 1);
	}
}

/* Give the group of gate @seed to all that @column of P ties to it, and to their groups. */
static void join(long *groups, size_t n, size_t seed, const double *column)
{
	if (column[seed] < NEGLIGIBLE * NEGLIGIBLE)
		return;
	groups[seed] = groups[seed] ?: (long)seed + 1;
	for (size_t g = 0; g < n; g++) {
		long old = groups[g];

		if (old == groups[seed] || fabs(column[g]) < NEGLIGIBLE * sqrt(column[seed]))
			continue;
		groups[g] = groups[seed];
		for (size_t h = 0; old && h < n; h++)
			if (groups[h] == old)
				groups[h] = groups[seed];
	}
}

/* @suspects are the gates to try; one column of P seldom covers its block, so try them all. */
static void find_groups(const struct projector *projector, const size_t *suspects, size_t count,
			long *groups)
{
	size_t n = projector->n;
	double *columns = xcalloc(n * AT_ONCE, sizeof(*columns));

	for (size_t done = 0; done < count; done += AT_ONCE) {
		size_t width = count - done < AT_ONCE ? count - done : AT_ONCE;

		memset(columns, 0, n * width * sizeof(*columns));
		for (size_t i = 0; i < width; i++)
			columns[i * n + suspects[done + i]] = 1;
		project(projector, columns, width);
		for (size_t i = 0; i < width; i++)
			join(groups, n, suspects[done + i], columns + i * n);
	}
	free(columns);
}

static void number_groups(struct null_space *rank, size_t n)
{
	long *numbers = xcalloc(n + 1, sizeof(*numbers));

	for (size_t g = 0; g < n; g++) {
		long group = rank->groups[g];

		if (group <= 0)
			continue;
		numbers[group] = numbers[group] ?: (long)++rank->n_groups;
		rank->groups[g] = numbers[group];
	}
	free(numbers);
}

static void find_null_space(struct null_space *rank, const struct suite *suite, const bool *all)
{
	struct ridge_plan *plan = ridge_plan_new(suite);
	struct projector projector = { .ridge = 10 * ridge_least(plan), .n = suite->n_gates };
	size_t n = suite->n_gates, *suspects = xcalloc(n, sizeof(*suspects)), count = 0;
	double *diagonal = xcalloc(n + suite->n_paths, sizeof(*diagonal));

	projector.factor = ridge_new(plan, all, projector.ridge);
	ridge_diagonals(projector.factor, diagonal, diagonal + n);
	cblas_dscal(n, projector.ridge, diagonal, 1);
	rank->rank = n - lround(cblas_dasum(n, diagonal, 1));
	for (size_t g = 0; g < n; g++) {
		if (diagonal[g] > 1 - 1e-9)
			rank->groups[g] = GROUP_UNMEASURED;
		else if (diagonal[g] > NEGLIGIBLE * NEGLIGIBLE)
			suspects[count++] = g;
	}
	find_groups(&projector, suspects, count, rank->groups);
	number_groups(rank, n);
	free(diagonal);
	free(suspects);
	ridge_free(projector.factor);
	ridge_plan_free(plan);
}

static double *whole_gram(const struct suite *suite)
{
	double *gram = xcalloc(suite->n_gates * suite->n_gates, sizeof(*gram));

	for (const struct suite_path *path = suite->paths; path < suite->paths + suite->n_paths;
	     path++)
		for (size_t i = 0; i < path->n; i++)
			for (size_t j = 0; j < path->n; j++)
				gram[path->stages[i].gate * suite->n_gates +
				     path->stages[j].gate] += suite_rate(suite, path->stages[i]) *
							      suite_rate(suite, path->stages[j]);
	return gram;
}

/* A'A within the subspace that repeated multiplication draws random vectors to. */
static double *leading_gram(const struct suite *suite, const bool *all)
{
	size_t n = suite->n_gates;
	double *basis = xcalloc(n * SUBSPACE, sizeof(double)), tau[SUBSPACE];
	double *image = xcalloc(n * SUBSPACE, sizeof(double));
	double *gram = xcalloc(SUBSPACE * SUBSPACE, sizeof(double));
	double *paths = xcalloc(suite->n_paths, sizeof(double));
	struct rng rng = {};

	for (size_t i = 0; i < n * SUBSPACE; i++)
		image[i] = rng_uniform(&rng, -1, 1);
	for (int step = 0; step < SUBSPACE_STEPS; step++) {
		memcpy(basis, image, n * SUBSPACE * sizeof(double));
		LAPACKE_dgeqrf(LAPACK_COL_MAJOR, n, SUBSPACE, basis, n, tau);
		LAPACKE_dorgqr(LAPACK_COL_MAJOR, n, SUBSPACE, SUBSPACE, basis, n, tau);
		for (size_t i = 0; i < SUBSPACE; i++) {
			suite_apply(suite, all, basis + i * n, paths);
			suite_gather(suite, all, paths, image + i * n);
		}
	}
	cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, SUBSPACE, SUBSPACE, n, 1, basis, n,
		    image, n, 0, gram, SUBSPACE);
	free(paths);
	free(image);
	free(basis);
	return gram;
}

static void find_values(struct null_space *rank, const struct suite *suite, const bool *all)
{
	bool whole = suite->n_gates <= RANK_MAX_DENSE;
	size_t side = whole ? suite->n_gates : SUBSPACE;
	double *gram = whole ? whole_gram(suite) : leading_gram(suite, all);
	double *squares = xcalloc(side, sizeof(*squares));

	LAPACKE_dsyev_2stage(LAPACK_COL_MAJOR, 'N', 'L', side, gram, side, squares);
	rank->n_values = whole || rank->rank < RANK_LEADING ? rank->rank : RANK_LEADING;
	rank->values_ps_per_um = xcalloc(rank->n_values, sizeof(double));
	for (size_t i = 0; i < rank->n_values; i++)
		rank->values_ps_per_um[i] = sqrt(fmax(squares[side - 1 - i], 0));
	free(squares);
	free(gram);
}

void null_space_find(struct null_space *rank, const struct suite *suite)
{
	bool *all = suite_all(suite);

	*rank = (struct null_space){ .groups = xcalloc(suite->n_gates, sizeof(long)) };
	find_null_space(rank, suite, all);
	find_values(rank, suite, all);
	free(all);
}

void null_space_free(struct null_space *rank)
{
	free(rank->groups);
	free(rank->values_ps_per_um);
}
