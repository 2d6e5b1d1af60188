// SPDX-License-Identifier: GPL-2.0-only
/* These tests compare the best test voltage with a sweep of the published equations. */
#include "base/rng.h"
#include "tests/support/unit.h"
#include "vfcal-design/scan/from-options.h"

#define SWEEP_STEP_V 1e-4

static double swept_ns(const struct scan_test *test, const struct test_phase *phase, double v)
{
	double farads = phase->energy_pj * 1e-12 / (test->nominal_v * test->nominal_v);
	double leak_w = 1e-3 * test->leakage_mw *
			exp(test->leakage_exponent * (log(v) - log(test->nominal_v)));
	double hertz = (1e-3 * test->power_mw - leak_w) / (farads * v * v);
	double die_v = v - test->droop_v, drive = die_v - test->delay.vth_v;

	if (hertz <= 0 || drive <= 0)
		return INFINITY;
	hertz = fmin(hertz, 1e9 * pow(drive, test->delay.alpha) /
				    (test->delay.k_ns * phase->delay_share * die_v));
	return 1e9 / fmin(hertz, 1e6 * test->tester_mhz);
}

static double total_ns(const struct scan_test *test, size_t n_phases, double v)
{
	double sum = 0;

	for (size_t i = 0; i < n_phases; i++)
		sum += test->phases[i].cycles * swept_ns(test, &test->phases[i], v);
	return sum;
}

static double sometimes(struct rng *rng, double low, double high, double otherwise)
{
	return rng_next(rng) % 3 ? otherwise : rng_uniform(rng, low, high);
}

static struct scan_test random_test(struct rng *rng)
{
	struct scan_test test;

	scan_test_init(&test);
	test.nominal_v = (double)(60 + rng_next(rng) % 140) / 100;
	test.ceiling_v = test.nominal_v;
	test.delay.vth_v = test.nominal_v * rng_uniform(rng, 0.1, 0.6);
	test.delay.low_v = test.delay.vth_v;
	test.delay.high_v = INFINITY;
	test.delay.alpha = rng_uniform(rng, 0.5, 2.2);
	test.delay.k_ns = rng_uniform(rng, 0.1, 2);
	test.power_mw = rng_uniform(rng, 1, 5);
	test.leakage_mw = test.power_mw * sometimes(rng, 0, 1.1, 0);
	test.leakage_exponent = rng_uniform(rng, 1, 4);
	test.tester_mhz = sometimes(rng, 50, 600, INFINITY);
	test.floor_v = test.nominal_v * sometimes(rng, 0.3, 0.85, 0);
	test.step_v = round(sometimes(rng, 1, 50, 0)) / 1e3;
	test.droop_v = sometimes(rng, 0, 0.05, 0);
	for (size_t i = 0; i < 2; i++)
		test.phases[i] = (struct test_phase){ rng_uniform(rng, 1, 100),
						      rng_uniform(rng, 1, 40),
						      i ? rng_uniform(rng, 0.1, 1) : 1 };
	return test;
}

static void no_voltage_beats_the_optimum(void **state)
{
	unsigned int seen[VOLTAGE_STEP + 1] = {};

	for (uint64_t seed = 0; seed < 300; seed++) {
		struct rng rng = { seed };
		struct scan_test test = random_test(&rng);
		size_t n = 1 + seed % 2;
		struct voltage_optimum optimum = scan_test_optimum(&test, test.phases, n);
		double step_v = test.step_v ?: SWEEP_STEP_V, v = optimum.voltage_v;
		double found = total_ns(&test, n, v), best = total_ns(&test, n, test.nominal_v);

		for (long i = lround(ceil(test.floor_v / step_v)); i * step_v < test.nominal_v; i++)
			best = fmin(best, total_ns(&test, n, i * step_v));
		if (!(v >= test.floor_v && v <= test.nominal_v && found <= best * (1 + 1e-9) &&
		      found >= best * (test.step_v ? 1 - 1e-9 : 0.995)))
			fail_msg("seed %d: %g at %g V, but the sweep finds %g", (int)seed, found, v,
				 best);
		if (test.step_v && v != test.nominal_v)
			assert_near(v / step_v, round(v / step_v), 1e-6);
		seen[optimum.limit]++;
	}
	assert_true(seen[VOLTAGE_FREE] && seen[VOLTAGE_CEILING] && seen[VOLTAGE_FLOOR] &&
		    seen[VOLTAGE_STEP]);
}

static void the_deeper_of_two_valleys_wins(void **state)
{
	static const double delays_ns[] = { 9, 2, 6, 3, 5 };
	struct scan_test test;

	scan_test_init(&test);
	test.nominal_v = 1.2;
	test.ceiling_v = 1.2;
	test.delay.high_v = 1.2;
	test.tester_mhz = INFINITY;
	test.delay.low_v = 0.8;
	test.phases[0].energy_pj = 0.1;
	for (int i = 0; i < 5; i++)
		delay_law_pin(&test.delay, 0.8 + 0.1 * i, delays_ns[i]);
	assert_near(scan_test_optimum(&test, test.phases, 1).voltage_v, 0.9, 1e-6);
	assert_near(delay_law_ns(&test.delay, 0.85), sqrt(18), 1e-9);
	assert_true(isinf(delay_law_ns(&test.delay, 0.79)));
	delay_law_free(&test.delay);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_voltage_beats_the_optimum),
		cmocka_unit_test(the_deeper_of_two_valleys_wins),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
