// SPDX-License-Identifier: GPL-2.0-only
/* Test the fit of a ring that has no profile. The seasons must not pass for wear. */
#include "base/units.h"
#include "tests/support/unit.h"

#include "base/rng.h"
#include "model/aging/own-curve.h"

#define N 300

/* The board warms by 30 C over its log, and is 1000 ps when new at 1 V and 40 C. */
static void fit(struct aging *aging, size_t n, double wear, double spike, struct rng *rng)
{
	aging_init(aging, n);
	for (size_t i = 0; i < n; i++) {
		double along = (double)i / (N - 1), v = i % 3 ? 1 : 1.2;
		double c = 25 + 30 * along + rng_uniform(rng, -8, 8);
		struct aging_row *row = &aging->rows[i];

		row->service_s = (double)i * SECONDS_PER_DAY;
		row->voltage_v = v;
		row->temperature_c = c;
		row->raw_ps = 1000 * (1 + wear * along) * (1 + 0.002 * (c - 40)) * v *
			      pow(0.6 / (v - 0.4), 1.3) * (1 + 0.001 * rng_gaussian(rng));
		/* At the very start, and in a burst. */
		row->raw_ps *= 1 + spike * (i == 0 || i == 200 || i == 201 || i == 202);
	}
	own_curve_fit(aging);
}

static void warming_is_not_wear(void **state)
{
	struct rng rng = { 1 };
	struct aging aging;
	int n_flagged = 0;

	for (int i = 0; i < 20; i++) {
		fit(&aging, N, 0, 0, &rng);
		assert_near(aging_now_ps(&aging).best, 0, 3);
		n_flagged += aging.trend.aging;
		aging_free(&aging);
	}
	assert_in_range(n_flagged, 0, 2);
}

/* Uncorrected, the thermometer's noise leaves 1.5 % of the warming, which is 0.9 ps. */
static void a_noisy_thermometer_does_not_turn_warming_into_wear(void **state)
{
	const size_t n = 2000;
	struct rng rng = { 4 };
	struct aging aging;

	aging_init(&aging, n);
	for (size_t i = 0; i < n; i++) {
		double c = 25 + 30 * (double)i / (double)n + 8 * sin((double)i / 4);

		aging.rows[i].service_s = (double)i * 3600;
		aging.rows[i].voltage_v = 1;
		aging.rows[i].temperature_c = c + 0.7 * rng_gaussian(&rng);
		aging.rows[i].raw_ps = 1000 * exp(0.002 * (c - 40) + 2e-4 * rng_gaussian(&rng));
	}
	own_curve_fit(&aging);
	assert_false(aging.trend.aging);
	assert_near(aging_now_ps(&aging).best, 0, 0.5);
	aging_free(&aging);
}

static void wear_is_found_past_spikes(void **state)
{
	struct trend_range now_ps;
	struct aging aging;

	fit(&aging, N, 0.01, -0.3, &(struct rng){ 2 });
	now_ps = aging_now_ps(&aging);
	assert_int_equal(aging.trend.n_outliers, 4);
	assert_int_equal(aging.trend.n_jumps, 0);
	assert_near(now_ps.best, 10, 1.5);
	assert_true(now_ps.low > 5 && now_ps.low < 10 && now_ps.high > 10);
	aging_free(&aging);
}

static void a_short_log_gives_no_figure(void **state)
{
	struct aging aging;

	for (size_t n = 0; n < OWN_CURVE_READINGS; n += OWN_CURVE_READINGS - 1) {
		fit(&aging, n, 0.01, 0, &(struct rng){ 3 });
		assert_true(isnan(aging_now_ps(&aging).best));
		assert_int_equal(aging_finding(&aging), AGING_TOO_LITTLE_DATA);
		aging_free(&aging);
	}
}

int main(void)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(warming_is_not_wear),
		cmocka_unit_test(a_noisy_thermometer_does_not_turn_warming_into_wear),
		cmocka_unit_test(wear_is_found_past_spikes),
		cmocka_unit_test(a_short_log_gives_no_figure),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
