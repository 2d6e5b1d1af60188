// SPDX-License-Identifier: GPL-2.0-only
/* These tests compare the sparse, low-rank numerics with the same things worked out densely. */
#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "tests/support/unit.h"
#include "vfcal-design/infer/die-batch.h"
#include "vfcal-design/infer/greedy-selection.h"
#include "vfcal-design/infer/null-space.h"
#include "vfcal-design/infer/wavelet-grid.h"

#define GATES 90
#define PATHS 70

static void add_gates(struct suite *suite, size_t n, struct rng *rng)
{
	while (n--) {
		struct suite_gate gate = { "g" };

		gate.x_um = rng_uniform(rng, 0, 50);
		gate.y_um = rng_uniform(rng, 0, 30);
		gate.rise_ps_per_um = rng_uniform(rng, 80, 200);
		gate.fall_ps_per_um = rng_uniform(rng, 40, 900);
		suite_add_gate(suite, &gate);
	}
}

/* A letter for each gate, a capital if it rises. */
static void add_path(struct suite *suite, const char *letters)
{
	struct path_stage stages[16];
	struct suite_path path = { .n = strlen(letters), .stages = stages };

	for (size_t k = 0; k < path.n; k++)
		stages[k] = (struct path_stage){ (letters[k] | 0x20) - 'a', letters[k] < 'a' };
	suite_add_path(suite, &path);
}

static struct suite random_suite(uint64_t seed, size_t n_paths)
{
	struct rng rng = { seed };
	struct suite suite = {};

	add_gates(&suite, GATES, &rng);
	while (n_paths--) {
		struct path_stage stages[GATES];
		struct suite_path path = { .stages = stages };

		for (unsigned int g = rng_next(&rng) % 40; g < GATES; g += 1 + rng_next(&rng) % 30)
			stages[path.n++] = (struct path_stage){ g, rng_next(&rng) & 1 };
		suite_add_path(&suite, &path);
	}
	return suite;
}

/* A textbook Gaussian process. Row GATES of @known is for the measurements. */
struct dense {
	double prior[GATES][GATES], matrix[PATHS][GATES];
	double measured[PATHS][PATHS], known[GATES + 1][PATHS];
};

static void fill_dense(struct dense *dense, const struct prior *prior, const bool *used)
{
	const struct spectral_basis *basis = &prior->basis;

	for (size_t k = 0; k < basis->n; k++)
		cblas_dger(CblasRowMajor, GATES, GATES, basis_variance(basis, &prior->model, k),
			   basis->values + k, basis->n, basis->values + k, basis->n,
			   dense->prior[0], GATES);
	for (size_t g = 0; g < GATES; g++)
		dense->prior[g][g] += prior->fine_um2;
	for (size_t p = 0; p < PATHS; p++) {
		const struct suite_path *path = &prior->suite->paths[p];

		for (size_t k = 0; used[p] && k < path->n; k++)
			dense->matrix[p][path->stages[k].gate] = suite_rate(prior->suite,
									    path->stages[k]);
	}
	cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, GATES, PATHS, GATES, 1,
		    dense->prior[0], GATES, dense->matrix[0], GATES, 0, dense->known[0], PATHS);
	cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, PATHS, PATHS, GATES, 1,
		    dense->matrix[0], GATES, dense->known[0], PATHS, 0, dense->measured[0], PATHS);
}

static void compare_with_dense(const struct die_estimate *estimate, const struct measured_die *die)
{
	const struct posterior *posterior = estimate->posterior;
	struct dense *dense = xcalloc(1, sizeof(*dense));
	double fine_um2 = posterior->prior->fine_um2, *white = dense->known[GATES], density = 0;

	fill_dense(dense, posterior->prior, die->used);
	for (size_t p = 0; p < PATHS; p++) {
		dense->measured[p][p] += posterior->ridge * fine_um2;
		white[p] = die->used[p] ? die->excess_ps[p] : 0;
	}
	assert_int_equal(LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', PATHS, dense->measured[0], PATHS),
			 0);
	LAPACKE_dtrtrs(LAPACK_COL_MAJOR, 'L', 'N', 'N', PATHS, GATES + 1, dense->measured[0], PATHS,
		       dense->known[0], PATHS);
	for (size_t g = 0; g < GATES; g++) {
		const double *row = dense->known[g];

		assert_near(estimate->variation_um[g], cblas_ddot(PATHS, row, 1, white, 1), 1e-9);
		assert_near(posterior->of_gates[g] * fine_um2,
			    dense->prior[g][g] - cblas_ddot(PATHS, row, 1, row, 1), 1e-12);
	}
	for (size_t p = 0; p < PATHS; p++)
		if (die->used[p])
			density -= log(dense->measured[p][p] * sqrt(2 * M_PI)) +
				   pow(white[p], 2) / 2;
	assert_near(die_estimate_log_density(estimate), density, 1e-5);
	free(dense);
}

static void posterior_is_that_of_a_dense_gaussian_process(void **state)
{
	for (uint64_t seed = 1; seed <= 4; seed++) {
		struct suite suite = random_suite(seed, PATHS);
		double excess_ps[PATHS];
		bool used[PATHS];
		struct measured_die die = { "die", excess_ps, used };
		struct rng rng = { seed };
		struct die_estimate estimate;
		struct die_batch batch;
		struct message msg;

		for (size_t p = 0; p < PATHS; p++) {
			used[p] = rng_next(&rng) % 5;
			excess_ps[p] = used[p] ? 10 * rng_gaussian(&rng) : NAN;
		}
		assert_int_equal(batch_init(&batch, &suite, &die, 1, 40, &msg), 0);
		die_estimate_init(&estimate, &batch);
		batch_estimate(&batch, &die, &estimate);
		posterior_variances(estimate.posterior);
		compare_with_dense(&estimate, &die);
		die_estimate_free(&estimate);
		batch_free(&batch);
		suite_free(&suite);
	}
}

static void the_basis_has_the_matern_correlation(void **state)
{
	struct suite suite = random_suite(5, 0);
	struct variation_model model = { .correlated_sd_um = 1, .length_um = 8, .smoothness = 1.5 };
	struct spectral_basis basis;

	basis_init(&basis, &suite, 2000);
	for (size_t g = 0; g < GATES; g++) {
		double r = sqrt(3) / 8 *
			   hypot(suite.gates[g].x_um - suite.gates[0].x_um,
				 suite.gates[g].y_um - suite.gates[0].y_um);
		double sum = 0;

		for (size_t k = 0; k < basis.n; k++)
			sum += basis_variance(&basis, &model, k) * basis.values[k] *
			       basis.values[g * basis.n + k];
		assert_near(sum, (1 + r) * exp(-r), 0.01);
	}
	basis_free(&basis);
	suite_free(&suite);
}

static void crowded_gates_take_distinct_points(void **state)
{
	struct suite suite = random_suite(6, 0);
	struct wavelet_grid grid;

	for (size_t g = 2; g < GATES; g++) {
		suite.gates[g].x_um = 7;
		suite.gates[g].y_um = 7;
	}
	wavelet_grid_init(&grid, &suite);
	for (size_t g = 0; g < GATES; g++) {
		assert_in_range(grid.points[g], 0, grid.rows * grid.columns - 1);
		for (size_t h = 0; h < g; h++)
			assert_int_not_equal(grid.points[g], grid.points[h]);
	}
	wavelet_grid_free(&grid);
	suite_free(&suite);
}

/* The paper's example: three gates on one path alone have two equations between them. */
static void gates_that_only_appear_together_are_a_group(void **state)
{
	static const char *const paths[] = { "A", "aBcD", "AbCd", "Ef", "Fg", "H", "hI" };
	static const long groups[] = { 0, 1, 1, 1, 2, 2, 2, 0, 0, GROUP_UNMEASURED };
	struct rng rng = { 7 };
	struct suite suite = {};
	struct null_space rank;

	add_gates(&suite, ARRAY_SIZE(groups), &rng);
	for (size_t p = 0; p < ARRAY_SIZE(paths); p++)
		add_path(&suite, paths[p]);
	null_space_find(&rank, &suite);
	assert_int_equal(rank.rank, 7);
	assert_int_equal(rank.n_groups, 2);
	assert_memory_equal(rank.groups, groups, sizeof(groups));
	null_space_free(&rank);
	suite_free(&suite);
}

static void a_large_design_gets_its_leading_singular_values(void **state)
{
	struct rng rng = { 8 };
	struct suite suite = {};
	struct null_space rank;

	add_gates(&suite, RANK_MAX_DENSE + 1, &rng);
	for (unsigned int g = 0; g < 400; g++) {
		suite.gates[g].rise_ps_per_um = 1000 * pow(0.99, g);
		suite_add_path(&suite, &(struct suite_path){
					       .n = 1, .stages = &(struct path_stage){ g, true } });
	}
	null_space_find(&rank, &suite);
	assert_int_equal(rank.rank, 400);
	assert_int_equal(rank.n_values, RANK_LEADING);
	for (size_t i = 0; i < rank.n_values; i++)
		assert_near(rank.values_ps_per_um[i], 1000 * pow(0.99, i), 0.01);
	null_space_free(&rank);
	suite_free(&suite);
}

/* The variance that measuring @path takes from @covariance, which it updates if @for_real. */
static double measure(double covariance[GATES][GATES], const struct suite *suite,
		      const struct suite_path *path, bool for_real)
{
	double effect[GATES], variance;

	for (size_t g = 0; g < GATES; g++)
		effect[g] = suite_excess_ps(suite, path, covariance[g]);
	variance = suite_excess_ps(suite, path, effect) + 0.3 * 0.3;
	if (for_real)
		cblas_dger(CblasRowMajor, GATES, GATES, -1 / variance, effect, 1, effect, 1,
			   covariance[0], GATES);
	return cblas_ddot(GATES, effect, 1, effect, 1) / variance;
}

/* The variance left by the paths in @order, or without one by an exhaustive greedy choice. */
static double variance_left(const struct prior *prior, const size_t *order)
{
	const struct suite *pool = prior->suite;
	struct dense *dense = xcalloc(1, sizeof(*dense));
	double left;

	fill_dense(dense, prior, (bool[PATHS]){});
	for (size_t i = 0; i < PATHS; i++) {
		size_t best = order ? order[i] : 0;
		double most = 0;

		for (size_t p = 0; !order && p < pool->n_paths; p++) {
			double gain = measure(dense->prior, pool, &pool->paths[p], false);

			best = gain > most ? p : best;
			most = fmax(most, gain);
		}
		measure(dense->prior, pool, &pool->paths[best], true);
	}
	left = cblas_dasum(GATES, dense->prior[0], GATES + 1);
	free(dense);
	return left;
}

static void chosen_paths_tell_as_much_as_an_exhaustive_greedy_choice(void **state)
{
	struct suite pool = random_suite(9, 600);
	struct greedy_options how = { variation_model_default(&pool, 0.0078), 0.03, PATHS };
	size_t order[PATHS], first[PATHS];
	struct prior prior;

	assert_int_equal(greedy_choose_paths(&pool, &how, order), PATHS);
	for (size_t p = 0; p < PATHS; p++)
		first[p] = p;
	prior_init(&prior, &pool, 200);
	prior_set(&prior, &how.model);
	assert_near(variance_left(&prior, order) / variance_left(&prior, NULL), 1, 0.05);
	assert_true(variance_left(&prior, first) > 1.2 * variance_left(&prior, order));
	prior_free(&prior);
	suite_free(&pool);
}

int main(void)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(posterior_is_that_of_a_dense_gaussian_process),
		cmocka_unit_test(the_basis_has_the_matern_correlation),
		cmocka_unit_test(crowded_gates_take_distinct_points),
		cmocka_unit_test(gates_that_only_appear_together_are_a_group),
		cmocka_unit_test(a_large_design_gets_its_leading_singular_values),
		cmocka_unit_test(chosen_paths_tell_as_much_as_an_exhaustive_greedy_choice),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
