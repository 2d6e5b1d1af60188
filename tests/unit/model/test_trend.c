// SPDX-License-Identifier: GPL-2.0-only
/* Test the trend fit on noisy series in which wear is planted, or is absent. */
#include "tests/support/unit.h"

#include "base/rng.h"
#include "base/util.h"
#include "model/aging/trend.h"

#define N 41
#define YEARS 4.0
#define TRIALS 40

struct planted {
	double wear, power; /* at the last reading, in standard deviations of the noise */
	double jump, spike; /* at 2.5 years */
	double memory; /* the noise's correlation from one reading to the next */
};

static const struct trend *fit(struct planted plant, struct rng *rng)
{
	static struct trend trend;
	struct trend_point points[N];
	double noise = rng_gaussian(rng);

	for (int i = 0; i < N; i++) {
		double years = YEARS * i / (N - 1);

		noise = plant.memory * noise +
			sqrt(1 - plant.memory * plant.memory) * rng_gaussian(rng);
		points[i] = (struct trend_point){ years, 1000 + noise };
		points[i].value += plant.wear * pow(years / YEARS, plant.power ?: 1) +
				   plant.jump * (i >= 25) + plant.spike * (i == 25);
	}
	trend_fit(&trend, points, N, &(struct trend_prior){ .noise_sd = 1, .wear_sd = 15 });
	return &trend;
}

static void noise_is_not_wear(void **state)
{
	int n_flagged = 0, n_jumps = 0;
	struct rng rng = { 1 };

	for (int i = 0; i < 2 * TRIALS; i++) {
		const struct trend *trend = fit((struct planted){ .memory = i % 2 * 0.5 }, &rng);

		n_flagged += trend->aging;
		n_jumps += (int)trend->n_jumps;
		assert_true(trend->aging || isnan(trend_forecast(trend, 50).best));
	}
	assert_in_range(n_flagged, 0, 2);
	assert_in_range(n_jumps, 0, 4);
}

static void intervals_and_forecasts_hold_under_any_power(void **state)
{
	int n_held = 0, n_foreseen = 0;
	struct rng rng = { 2 };

	for (int i = 0; i < TRIALS; i++) {
		double power = (double[]){ 0.2, 0.3, 0.5, 1, 2 }[i % 5];
		const struct trend *trend = fit((struct planted){ 30, power }, &rng);
		struct trend_range wear = trend_interval(trend, YEARS);
		struct trend_range times = trend_forecast(trend, 30 * pow(2, power));

		assert_true(trend->aging);
		assert_true(wear.high - wear.low < 8);
		assert_near(times.best, 2 * YEARS, 3);
		n_held += wear.low <= 30 && 30 <= wear.high;
		n_foreseen += times.low <= 2 * YEARS && 2 * YEARS <= times.high;
	}
	assert_in_range(n_held, TRIALS * 85 / 100, TRIALS);
	assert_in_range(n_foreseen, TRIALS * 75 / 100, TRIALS);
}

static void a_jump_is_found_on_top_of_wear(void **state)
{
	const struct trend *trend = fit((struct planted){ 20, 0.2, .jump = 12 },
					&(struct rng){ 3 });

	assert_int_equal(trend->n_jumps, 1);
	assert_near(trend->jumps->time_years, 2.5, 1e-9);
	assert_near(trend->jumps->size, 12, 2);
	assert_near(trend_wear(trend, YEARS), 32, 3);
}

static void a_small_jump_is_mostly_found(void **state)
{
	struct rng rng = { 5 };
	int n_found = 0;

	for (int i = 0; i < TRIALS; i++)
		n_found += fit((struct planted){ 20, 0.2, .jump = 6 }, &rng)->n_jumps == 1;
	assert_in_range(n_found, TRIALS * 80 / 100, TRIALS);
}

static void a_lone_spike_is_neither_jump_nor_wear(void **state)
{
	const struct trend *trend = fit((struct planted){ .spike = 500 }, &(struct rng){ 4 });

	assert_int_equal(trend->n_outliers, 1);
	assert_int_equal(trend->n_jumps, 0);
	assert_false(trend->aging);
}

static void one_moment_says_nothing(void **state)
{
	struct trend_point points[] = { { 1, 100 }, { 1, 200 } };
	struct trend trend;

	for (size_t n = 0; n <= ARRAY_SIZE(points); n++) {
		trend_fit(&trend, points, n, &(struct trend_prior){ .noise_sd = 1, .wear_sd = 15 });
		assert_false(trend.aging);
		assert_true(isnan(trend_interval(&trend, 1).high));
	}
}

int main(void)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(noise_is_not_wear),
		cmocka_unit_test(intervals_and_forecasts_hold_under_any_power),
		cmocka_unit_test(a_jump_is_found_on_top_of_wear),
		cmocka_unit_test(a_small_jump_is_mostly_found),
		cmocka_unit_test(a_lone_spike_is_neither_jump_nor_wear),
		cmocka_unit_test(one_moment_says_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
