// SPDX-License-Identifier: GPL-2.0-only
/* Test the small fits that the estimators are made of. Each must find what was planted. */
#include "tests/support/unit.h"

#include "base/rng.h"
#include "base/util.h"
#include "model/fmax/alpha-power.h"
#include "model/fmax/cross-validation.h"
#include "model/math/grid.h"
#include "model/math/least-squares.h"
#include "model/math/pca.h"
#include "model/math/ridge-regression.h"

#define CHIPS 40

static double surface(double v, double t)
{
	return 3 * v * v * v - v * t + t * t / 50;
}

static void a_stencil_is_exact_on_a_cubic(void **state)
{
	double volts[] = { 0.6, 0.8, 0.9, 1.2, 1.5, 2 }, degrees[] = { -40, 25, 125 }, values[18];
	struct grid grid = { { 6, volts }, { 3, degrees } };
	struct rng rng = { 1 };

	for (size_t i = 0; i < grid_size(&grid); i++)
		values[i] = surface(volts[i % 6], degrees[i / 6]);
	for (int i = 0; i < 200; i++) {
		double v = rng_uniform(&rng, 0.6, 2), t = rng_uniform(&rng, -40, 125);
		struct stencil at = grid_stencil(&grid, v, t);

		assert_near(stencil_apply(&at, values), surface(v, t), 1e-9);
	}
	assert_int_equal(grid_find(&grid, 0.9, 25), 8);
	assert_int_equal(grid_find(&grid, 1, 25), -1);
	assert_false(grid_contains(&grid, 2.001, 25));
}

static void a_line_comes_with_its_textbook_variance(void **state)
{
	const double y[] = { 1, 3, 2, 6 };
	struct lsq lsq = { 2 }, twins = { 2 };

	for (int x = 0; x < 4; x++) {
		lsq_add(&lsq, (double[]){ 1, x }, y[x], 1);
		lsq_add(&twins, (double[]){ x, x }, 2 * x, 1);
	}
	assert_near(lsq_solve(&lsq), 4.2, 1e-9);
	assert_near(lsq.coefficients[1], 1.4, 1e-9);
	assert_near(lsq_variance(&lsq, (double[]){ 0, 1 }), 0.2, 1e-9);
	assert_near(lsq_log_determinant(&lsq), log(20), 1e-9);
	lsq_solve(&twins);
	assert_near(lsq_value(&twins, (double[]){ 5, 5 }), 10, 1e-6);
}

/* Fit all chips but @skipped. Returns the constant. */
static double regress(const double *x, const double *y, size_t skipped, double clip, double *slope,
		      double *errors)
{
	size_t n = CHIPS - (skipped < CHIPS);
	double targets[CHIPS], constant;
	struct regression regression;

	regression_init(&regression, n, 1);
	for (size_t i = 0; i < n; i++) {
		regression_column(&regression, 0)[i] = x[i + (i >= skipped)];
		targets[i] = y[i + (i >= skipped)];
	}
	regression_noise(&regression, 0, 1e-9);
	regression_factor(&regression);
	constant = regression_solve(&regression, targets, clip, slope, errors);
	regression_free(&regression);
	return constant;
}

static void left_out_errors_are_those_of_a_refit(void **state)
{
	double x[CHIPS], y[CHIPS], errors[CHIPS], unused[CHIPS], slope;
	struct rng rng = { 2 };

	for (size_t i = 0; i < CHIPS; i++) {
		x[i] = rng_gaussian(&rng);
		y[i] = 5 + 2 * x[i] + 0.1 * rng_gaussian(&rng);
	}
	regress(x, y, CHIPS, INFINITY, &slope, errors);
	for (size_t i = 0; i < CHIPS; i++) {
		double constant = regress(x, y, i, INFINITY, &slope, unused);

		assert_near(errors[i], constant + slope * x[i] - y[i], 1e-9);
	}
	y[0] += 10;
	assert_true(regress(x, y, CHIPS, INFINITY, &slope, errors) > 5.15);
	assert_near(regress(x, y, CHIPS, 0.1, &slope, errors), 5, 0.05);
	assert_near(slope, 2, 0.05);
}

static void pca_points_at_the_outlying_reading(void **state)
{
	double columns[10 * CHIPS], chip[10], score;
	struct rng rng = { 3 };
	struct pca pca;
	struct worst_residual residual;

	pca_init(&pca, 10);
	for (size_t i = 0; i < CHIPS; i++)
		for (size_t k = 0; k < 10; k++)
			columns[k * CHIPS + i] = (i % 2 ? 0.1 : -0.1) + 0.001 * rng_gaussian(&rng);
	pca_fit(&pca, columns, CHIPS, 1);
	for (size_t k = 0; k < 10; k++)
		chip[k] = 0.2;
	assert_true(pca_project(&pca, chip, &score).sds < 1);
	assert_near(score, 2, 0.02);
	chip[6] += 0.05;
	residual = pca_project(&pca, chip, &score);
	assert_int_equal(residual.feature, 6);
	assert_near(residual.size, 0.05, 0.01);
	pca_free(&pca);
}

static double planted_ns(double v, double c)
{
	return 0.8 * pow((c + 273.15) / 298.15, 1.2) * v / pow(v - 0.4 + 0.001 * (c - 25), 1.3);
}

static void the_alpha_power_law_is_recovered(void **state)
{
	struct fmax_point points[24];
	struct alpha_power law;
	struct rng rng = { 4 };

	for (int i = 0; i < 24; i++) {
		int row = i / 8;
		double v = 0.6 + 0.1 * (i % 8), c = -25 + 50 * row;

		points[i] = (struct fmax_point){ v, c, 1e3 / planted_ns(v, c) };
		points[i].fmax_mhz *= 1 + 0.0005 * rng_gaussian(&rng);
	}
	assert_true(alpha_power_fit(&law, points, 24, 25));
	assert_near(law.vth_v, 0.4, 0.005);
	assert_near(law.alpha, 1.3, 0.02);
	assert_near(law.k_ns, 0.8, 0.01);
	assert_near(law.mobility, 1.2, 0.02);
	assert_near(law.drift_v_per_c, 0.001, 3e-5);
	assert_near(alpha_power_per_v(&law, 1, 60),
		    log(planted_ns(1.001, 60) / planted_ns(0.999, 60)) / 0.002, 0.01);
	assert_near(alpha_power_per_c(&law, 1, 60), log(planted_ns(1, 61) / planted_ns(1, 59)) / 2,
		    2e-5);
	assert_false(alpha_power_fit(&law, points, 2, 25));
}

/* From published tables of one-sided Clopper-Pearson limits. */
static void confidence_follows_the_binomial(void **state)
{
	assert_near(failure_bound(0, 100), 0.0295, 1e-4);
	assert_near(failure_bound(1, 100), 0.0466, 1e-4);
	assert_near(failure_bound(5, 5), 1, 0);
	assert_int_equal(chips_to_show(0.05), 59);
}

int main(void)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_stencil_is_exact_on_a_cubic),
		cmocka_unit_test(a_line_comes_with_its_textbook_variance),
		cmocka_unit_test(left_out_errors_are_those_of_a_refit),
		cmocka_unit_test(pca_points_at_the_outlying_reading),
		cmocka_unit_test(the_alpha_power_law_is_recovered),
		cmocka_unit_test(confidence_follows_the_binomial),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
