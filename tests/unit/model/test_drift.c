// SPDX-License-Identifier: GPL-2.0-only
/* Test the drift fit, which has no profile. The seasons must not pass for wear. */
#include "base/units.h"
#include "tests/support/unit.h"

#include "base/rng.h"
#include "model/aging/drift.h"

#define N 300

/* The board warms by 30 C over its log, and is 1000 ps when new at 1 V and 40 C. */
static void plant(struct drift_reading *readings, double wear, struct rng *rng)
{
	for (int i = 0; i < N; i++) {
		double along = (double)i / (N - 1), v = i % 3 ? 1 : 1.2;
		double c = 25 + 30 * along + rng_uniform(rng, -8, 8);

		readings[i] = (struct drift_reading){ i * SECONDS_PER_DAY, v, c,
						      1000 * (1 + wear * along) };
		readings[i].delay_ps *= (1 + 0.002 * (c - 40)) * v * pow(0.6 / (v - 0.4), 1.3) *
					(1 + 0.001 * rng_gaussian(rng));
	}
}

static void warming_is_not_wear(void **state)
{
	struct drift_reading readings[N];
	struct rng rng = { 1 };
	struct drift drift;
	int n_flagged = 0;

	for (int i = 0; i < 20; i++) {
		plant(readings, 0, &rng);
		assert_true(drift_fit(&drift, readings, N));
		assert_near(drift.per_c, 0.002, 1e-4);
		n_flagged += !(drift.low_ps <= 0);
	}
	assert_in_range(n_flagged, 0, 2);
}

static void wear_is_found_past_a_spike(void **state)
{
	struct drift_reading readings[N];
	struct drift drift;

	plant(readings, 0.01, &(struct rng){ 2 });
	readings[N - 10].delay_ps *= 1.3;
	assert_true(drift_fit(&drift, readings, N));
	assert_in_range(drift.n_spikes, 1, N / 50);
	assert_near(drift.aging_ps, 10, 1.5);
	assert_true(drift.low_ps > 5 && drift.low_ps < 10 && drift.high_ps > 10);
}

static void a_short_log_gives_no_figure(void **state)
{
	struct drift_reading readings[N];
	struct drift drift;

	plant(readings, 0.01, &(struct rng){ 3 });
	assert_true(drift_fit(&drift, readings, DRIFT_MIN_READINGS - 1));
	assert_true(!drift.learnt && isnan(drift.aging_ps));
	assert_false(drift_fit(&drift, readings, 0));
}

int main(void)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(warming_is_not_wear),
		cmocka_unit_test(wear_is_found_past_a_spike),
		cmocka_unit_test(a_short_log_gives_no_figure),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
