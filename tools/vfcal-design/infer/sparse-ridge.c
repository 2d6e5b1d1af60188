// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/sparse-ridge.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/infer/sparse-inverse.h"

#define REFINEMENTS 12

struct ridge_plan {
	const struct suite *suite;
	cholmod_common common;
	cholmod_sparse *paths; /* A', a column for each path */
	cholmod_factor *pattern;
	double least;
};

struct ridge_factor {
	struct ridge_plan *plan;
	cholmod_factor *factor;
};

/* The ridge keeps S positive, so only memory can fail. That ends the program, as in util.h. */
static void fail(int status, const char *file, int line, const char *message)
{
	fprintf(stderr, "cannot factor the path matrix: %s\n", message);
	exit(EXIT_FAILURE);
}

static cholmod_sparse *path_matrix(const struct suite *suite, cholmod_common *common)
{
	cholmod_triplet *entries;
	cholmod_sparse *matrix;
	size_t n = 0;

	for (size_t p = 0; p < suite->n_paths; p++)
		n += suite->paths[p].n;
	entries = cholmod_allocate_triplet(suite->n_gates, suite->n_paths, n, 0, CHOLMOD_REAL,
					   common);
	for (size_t p = 0; p < suite->n_paths; p++) {
		for (size_t k = 0; k < suite->paths[p].n; k++) {
			struct path_stage stage = suite->paths[p].stages[k];

			((int *)entries->i)[entries->nnz] = (int)stage.gate;
			((int *)entries->j)[entries->nnz] = (int)p;
			((double *)entries->x)[entries->nnz++] = suite_rate(suite, stage);
		}
	}
	matrix = cholmod_triplet_to_sparse(entries, n, common);
	cholmod_free_triplet(&entries, common);
	return matrix;
}

struct ridge_plan *ridge_plan_new(const struct suite *suite)
{
	struct ridge_plan *plan = xcalloc(1, sizeof(*plan));
	cholmod_common *common = &plan->common;

	/* The blocks are small: threads would spend longer waiting for each other than working. */
	openblas_set_num_threads(1);
	omp_set_max_active_levels(0);

	cholmod_start(common);
	common->supernodal = CHOLMOD_SUPERNODAL;
	common->error_handler = fail;
	common->print = 0;
	plan->suite = suite;
	plan->paths = path_matrix(suite, common);
	plan->pattern = cholmod_analyze(plan->paths, common);
	/* The product of these norms bounds the largest eigenvalue of A'A. */
	plan->least = 1e-12 * fmax(1, cholmod_norm_sparse(plan->paths, 0, common) *
					      cholmod_norm_sparse(plan->paths, 1, common));
	return plan;
}

void ridge_plan_free(struct ridge_plan *plan)
{
	if (!plan)
		return;
	cholmod_free_factor(&plan->pattern, &plan->common);
	cholmod_free_sparse(&plan->paths, &plan->common);
	cholmod_finish(&plan->common);
	free(plan);
}

size_t ridge_plan_bytes(const struct ridge_plan *plan)
{
	return plan->pattern->xsize * sizeof(double);
}

double ridge_least(const struct ridge_plan *plan)
{
	return plan->least;
}

struct ridge_factor *ridge_new(struct ridge_plan *plan, const bool *used, double ridge)
{
	struct ridge_factor *new = xcalloc(1, sizeof(*new));
	int *columns = xcalloc(plan->suite->n_paths, sizeof(*columns));
	size_t n = 0;

	for (size_t p = 0; p < plan->suite->n_paths; p++)
		if (used[p])
			columns[n++] = (int)p;
	new->plan = plan;
	new->factor = cholmod_copy_factor(plan->pattern, &plan->common);
	cholmod_factorize_p(plan->paths, (double[2]){ ridge }, columns, n, new->factor,
			    &plan->common);
	free(columns);
	return new;
}

void ridge_free(struct ridge_factor *ridge)
{
	cholmod_free_factor(&ridge->factor, &ridge->plan->common);
	free(ridge);
}

void ridge_solve(struct ridge_factor *ridge, double *vectors, size_t n)
{
	size_t size = ridge->factor->n;

	/* A few at a time, since CHOLMOD makes two copies. */
	for (size_t done = 0; done < n; done += 64) {
		size_t width = n - done < 64 ? n - done : 64;
		cholmod_dense given = { .nrow = size,
					.ncol = width,
					.nzmax = size * width,
					.d = size,
					.x = vectors + done * size,
					.xtype = CHOLMOD_REAL,
					.dtype = CHOLMOD_DOUBLE };
		cholmod_dense *solved = cholmod_solve(CHOLMOD_A, ridge->factor, &given,
						      &ridge->plan->common);

		memcpy(given.x, solved->x, given.nzmax * sizeof(*vectors));
		cholmod_free_dense(&solved, &ridge->plan->common);
	}
}

double ridge_log_determinant(const struct ridge_factor *ridge)
{
	const cholmod_factor *factor = ridge->factor;
	const int *first = factor->super, *rows = factor->pi, *start = factor->px;
	const double *values = factor->x;
	double sum = 0;

	for (size_t s = 0; s < factor->nsuper; s++)
		for (int j = 0; j < first[s + 1] - first[s]; j++)
			sum += 2 * log(values[start[s] + j * (rows[s + 1] - rows[s] + 1)]);
	return sum;
}

void ridge_diagonals(struct ridge_factor *ridge, double *of_gates, double *of_paths)
{
	struct ridge_plan *plan = ridge->plan;
	cholmod_sparse *gates = cholmod_transpose(plan->paths, 1, &plan->common);

	inverse_diagonals(ridge->factor, plan->paths, gates, of_gates, of_paths);
	cholmod_free_sparse(&gates, &plan->common);
}

/* Refinement takes the ridge's bias out of every direction that the paths see at all. */
void ridge_least_squares(struct ridge_plan *plan, const bool *used, const double *excess_ps,
			 double *variation_um)
{
	const struct suite *suite = plan->suite;
	struct ridge_factor *ridge = ridge_new(plan, used, 10 * plan->least);
	double *rest = xcalloc(suite->n_paths, sizeof(*rest));
	double *step = xcalloc(suite->n_gates, sizeof(*step));

	memset(variation_um, 0, suite->n_gates * sizeof(*variation_um));
	for (int i = 0; i < REFINEMENTS; i++) {
		suite_apply(suite, used, variation_um, rest);
		for (size_t p = 0; p < suite->n_paths; p++)
			rest[p] = excess_ps[p] - rest[p];
		suite_gather(suite, used, rest, step);
		ridge_solve(ridge, step, 1);
		cblas_daxpy(suite->n_gates, 1, step, 1, variation_um, 1);
	}
	free(step);
	free(rest);
	ridge_free(ridge);
}
