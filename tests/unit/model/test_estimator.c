// SPDX-License-Identifier: GPL-2.0-only
/* Test the estimator on a planted lot, whose chips differ only in their threshold. */
#include "tests/support/unit.h"

#include <stdlib.h>

#include "base/rng.h"
#include "base/util.h"
#include "model/fmax/estimator.h"
#include "model/fmax/guard-band.h"

#define N_CHIPS 100
#define THRESHOLD_V 0.4
#define THRESHOLD_SD_V 0.02
#define MHZ_PER_V 2000
#define READ_AT_V 1.0
#define READ_AT_C 25
#define OPP_MHZ 1000

static double log_mhz(double threshold_v, double voltage_v)
{
	return log(MHZ_PER_V * (voltage_v - threshold_v));
}

static int plant_lot(void **state)
{
	static double volts[] = { 0.8, 0.85, 0.9, 0.95, 1.0, 1.05, 1.1 }, degrees[] = { READ_AT_C };
	const struct grid grid = { { ARRAY_SIZE(volts), volts }, { 1, degrees } };
	const size_t values[] = { VALUE_FMAX, layout_path(0) }, n_points = grid_size(&grid);
	struct profile *lot = xcalloc(1, sizeof(*lot));

	*lot = (struct profile){
		.layout.n_paths = 1,
		.grid = grid_copy(&grid),
		.n_lot = N_CHIPS,
		.n_chips = N_CHIPS,
		.fmax_doubt = xcalloc(n_points, sizeof(double)),
	};
	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		double *logs = xcalloc(n_points * N_CHIPS, sizeof(double));
		enum support *support = xcalloc(n_points, sizeof(*support));

		for (size_t point = 0; point < n_points; point++) {
			struct rng rng = { 1 };

			support[point] = SUPPORT_MEASURED;
			for (size_t chip = 0; chip < N_CHIPS; chip++)
				logs[point * N_CHIPS + chip] =
					log_mhz(THRESHOLD_V + THRESHOLD_SD_V * rng_gaussian(&rng),
						volts[point]);
		}
		lot->logs[values[i]] = logs;
		lot->support[values[i]] = support;
	}
	profile_finish(lot);
	*state = lot;
	return 0;
}

static int free_lot(void **state)
{
	profile_free(*state);
	free(*state);
	return 0;
}

/* The chip's ring is read @n times, each with @noise. */
static struct fmax_table *estimate(struct estimator *estimator, double threshold_v, size_t n,
				   struct reading_noise noise, double sigmas)
{
	struct reading_noise noises[4];
	struct reading_key keys[4];
	double logs[4];

	for (size_t i = 0; i < n; i++) {
		keys[i] = (struct reading_key){ layout_path(0), READ_AT_V, READ_AT_C };
		logs[i] = log_mhz(threshold_v, READ_AT_V);
		noises[i] = noise;
	}
	return estimator_run(estimator, &(struct evidence){ n, keys, logs, noises }, sigmas);
}

static double guard_v(struct estimator *estimator, size_t n, struct reading_noise noise,
		      double sigmas)
{
	return fmax_table_need(estimate(estimator, THRESHOLD_V, n, noise, sigmas), OPP_MHZ,
			       READ_AT_C)
		.guard_v;
}

static void vmin_is_found_and_is_the_testers_safe_voltage(void **state)
{
	struct estimator *estimator = estimator_new(*state, 1);
	struct rng rng = { 2 };

	for (int i = 0; i < 100; i++) {
		double threshold_v = THRESHOLD_V + THRESHOLD_SD_V * rng_uniform(&rng, -2, 2);
		double mhz = rng_uniform(&rng, 900, 1200), safe_v;
		const struct fmax_table *table = estimate(estimator, threshold_v, 1,
							  (struct reading_noise){}, GUARD_SIGMAS);
		struct need need = fmax_table_need(table, mhz, READ_AT_C);

		assert_near(need.v, threshold_v + mhz / MHZ_PER_V, 0.001);
		safe_v = fmax_table_voltage_v(table, mhz, READ_AT_C, true);
		assert_near(need.v + need.guard_v + need.doubt_v, safe_v, 0.0001);
		assert_true(safe_v > threshold_v + mhz / MHZ_PER_V);
		assert_true(fmax_table_at(table, safe_v, READ_AT_C).safe_mhz >= mhz);
	}
	estimator_free(estimator);
}

/* One cache serves all of these, so a fit that was kept for other noise would show too. */
static void the_guard_follows_the_noise_and_the_risk(void **state)
{
	const struct reading_noise own = { .own_v = 0.008 }, grouped = { .group_v = 0.008 };
	/* What is left of the threshold's spread, after one such reading. */
	double left_v = 1 / hypot(1 / THRESHOLD_SD_V, 1 / own.own_v);
	struct estimator *estimator = estimator_new(*state, 8);
	double once_v = guard_v(estimator, 1, own, GUARD_SIGMAS);

	assert_true(once_v > 0.9 * GUARD_SIGMAS * left_v && once_v < 1.4 * GUARD_SIGMAS * left_v);
	assert_true(guard_v(estimator, 1, own, GUARD_SIGMAS / 2.0) < 0.55 * once_v);
	/* Four readings halve an error of their own, and do nothing for one that they share. */
	assert_true(guard_v(estimator, 4, own, GUARD_SIGMAS) < 0.75 * once_v);
	assert_true(guard_v(estimator, 4, grouped, GUARD_SIGMAS) > 0.85 * once_v);
	estimator_free(estimator);
}

static void a_chip_far_from_the_lot_has_no_safe_voltage(void **state)
{
	struct estimator *estimator = estimator_new(*state, 1);
	const struct fmax_table *table = estimate(estimator, THRESHOLD_V - 10 * THRESHOLD_SD_V, 1,
						  (struct reading_noise){}, GUARD_SIGMAS);

	assert_int_equal(table->lot_match, OUTSIDE_THE_LOT);
	assert_true(isnan(fmax_table_voltage_v(table, OPP_MHZ, READ_AT_C, true)));
	estimator_free(estimator);
}

static void a_curve_that_falls_at_its_end_gives_no_lower_need(void **state)
{
	struct estimator *estimator = estimator_new(*state, 1);
	struct fmax_table *table = estimate(estimator, THRESHOLD_V, 1, (struct reading_noise){},
					    GUARD_SIGMAS);

	/* Continued straight, it reaches the frequency again just below the grid. */
	table->fmax_mhz[0] = 0.98 * OPP_MHZ;
	table->safe_mhz[0] = 0.96 * OPP_MHZ;
	assert_near(fmax_table_need(table, OPP_MHZ, READ_AT_C).v,
		    THRESHOLD_V + (double)OPP_MHZ / MHZ_PER_V, 0.002);
	estimator_free(estimator);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(vmin_is_found_and_is_the_testers_safe_voltage),
		cmocka_unit_test(the_guard_follows_the_noise_and_the_risk),
		cmocka_unit_test(a_chip_far_from_the_lot_has_no_safe_voltage),
		cmocka_unit_test(a_curve_that_falls_at_its_end_gives_no_lower_need),
	};

	return cmocka_run_group_tests(tests, plant_lot, free_lot);
}
