// SPDX-License-Identifier: GPL-2.0-only
/* Test how tunings fade into a plan, and how they are kept. */
#include "tests/support/unit.h"

#include <errno.h>
#include <string.h>

#include "control/fade-plan.h"
#include "store/tuning-file.h"

#define N_OPPS 3
#define TOP 2
#define YEAR_S SECONDS_PER_YEAR

static const struct policy policy = POLICY_DEFAULT;
static const struct domain domain = {
	"cpu",
	"chip",
	.layout.n_paths = 1,
	.limits = { N_OPPS, 700000, 1300000, { 1000000, 1100000, 1200000 } },
	.khz = { 800000, 1000000, 1200000 },
};

static struct tunings tunings;
static struct fade fade;

static int forget(void **unused)
{
	memset(&tunings, 0, sizeof(tunings));
	return 0;
}

static void run_until(double awake_s)
{
	odometer_advance(&tunings.odometer, "boot", awake_s, 0);
}

static struct tuning tuning_of(double temperature_c, int lowest_mv, int apart_mv)
{
	struct tuning tuning = { N_OPPS, .end = TUNING_SOAKED };

	for (int opp = 0; opp < N_OPPS; opp++) {
		int uv = 1000 * (lowest_mv + opp * apart_mv);

		tuning.opps[opp] = (struct tuned_opp){ domain.khz[opp], domain.limits.stock_uv[opp],
						       uv, uv - 6250, temperature_c };
	}
	return tuning;
}

static void tune(double temperature_c, int lowest_mv, int apart_mv)
{
	struct tuning tuning = tuning_of(temperature_c, lowest_mv, apart_mv);

	tunings_add(&tunings, &tuning);
}

static struct vfcal_plan plan_now(void)
{
	const struct fade_planner planner = { &domain, &policy, &fade, 60 };
	struct vfcal_plan plan;

	fade_init(&fade, &tunings, &policy);
	fade_plan(&planner, 0, &plan);
	assert_null(vfcal_plan_check(&plan, &domain.limits));
	/* No merged band has less than any degree of it asks for. */
	for (const struct vfcal_band *at = plan.bands; at < plan.bands + plan.n_bands; at++) {
		struct vfcal_band whole = *at;

		fade_fill_band(&planner, &whole);
		for (int opp = 0; opp < N_OPPS; opp++)
			assert_in_range(at->uv[opp], whole.uv[opp] - 1,
					domain.limits.stock_uv[opp]);
	}
	return plan;
}

static double bound_mv(int opp, double temperature_c)
{
	struct fade_curve curve;

	plan_now();
	fade_curve_init(&curve, &fade, &policy, opp, 0);
	return 1e3 * fade_sum_v(fade_curve_at(&curve, temperature_c));
}

static void the_guard_grows_with_distance_and_time_until_it_reaches_stock(void **unused)
{
	double fresh_mv;

	tune(50, 900, 65);
	fresh_mv = bound_mv(TOP, 50);
	assert_near(fresh_mv, 1030 + policy.miss_mv, 0.01);
	assert_true(bound_mv(TOP, 0) > bound_mv(TOP, 25) && bound_mv(TOP, 25) > fresh_mv + 10);
	assert_true(bound_mv(TOP, 100) > bound_mv(TOP, 75) && bound_mv(TOP, 75) > fresh_mv + 5);
	run_until(10 * YEAR_S);
	assert_near(bound_mv(TOP, 50) - fresh_mv, 71, 1);
	run_until(3000 * YEAR_S);
	for (int band = 0; band < plan_now().n_bands; band++)
		assert_memory_equal(plan_now().bands[band].uv, domain.limits.stock_uv,
				    N_OPPS * sizeof(int));
}

static void a_chip_that_gains_little_speed_from_voltage_gets_more_for_heat(void **unused)
{
	double usual_mv;

	tune(50, 750, 65);
	usual_mv = bound_mv(TOP, 90) - bound_mv(TOP, 50);
	forget(NULL);
	tune(50, 750, 180);
	assert_true(bound_mv(TOP, 90) - bound_mv(TOP, 50) > 4 * usual_mv);
}

static void tunings_at_other_temperatures_and_ages_add_up(void **unused)
{
	double cold_mv, between_mv, old_mv;

	tune(80, 900, 65);
	cold_mv = bound_mv(0, 0);
	between_mv = bound_mv(0, 40);
	tune(0, 910, 65);
	assert_true(bound_mv(0, 0) < cold_mv - 30 && bound_mv(0, 40) < between_mv - 10);
	run_until(YEAR_S);
	old_mv = bound_mv(0, 80);
	tune(80, 910, 65);
	assert_true(bound_mv(0, 80) < old_mv - 20);
	assert_int_equal(fade.n, 3);
	for (int i = 0; i < 2 * MAX_TUNINGS; i++)
		tune(80, 910, 65);
	assert_near(bound_mv(0, 0) - 910 - policy.miss_mv, 34, 1);
}

static void a_later_failure_overrules_an_earlier_pass(void **unused)
{
	struct tuning cut = tuning_of(50, 900, 65);

	tune(50, 900, 65);
	run_until(YEAR_S);
	tune(50, 980, 65);
	assert_true(bound_mv(0, 50) >= 980 + policy.miss_mv);
	assert_near(fade.wear_factor, 2, 0.2);
	/* A power cut ends one OPP early, and is no sign of wear. */
	forget(NULL);
	tune(50, 900, 65);
	cut.opps[TOP].passed_uv = 1200000;
	cut.opps[TOP].failed_uv = 1175000;
	tunings_add(&tunings, &cut);
	assert_true(bound_mv(TOP, 50) >= 1200);
	assert_near(fade.wear_factor, 1, 0);
}

static void with_no_thermometer_one_band_guards_every_temperature(void **unused)
{
	struct vfcal_plan plan;

	tune(NAN, 750, 65);
	plan = plan_now();
	assert_int_equal(plan.n_bands, 1);
	assert_int_equal(plan.bands[0].low_mc, VFCAL_MIN_TEMP_MC);
	assert_in_range(plan.bands[0].uv[0], 840000, 999999);
}

/* A ring that needs @v_per_c more for each degree colder, and @worn_v more than when new. */
static struct sweep ring_at(double temperature_c, double v_per_c, double worn_v)
{
	struct sweep sweep = { 4 };

	for (size_t i = 0; i < sweep.n; i++) {
		double v = 0.9 + 0.1 * (double)i;

		sweep.points[i] = (struct sample){ v, temperature_c };
		sweep.points[i].values[layout_path(0)] =
			1000 * (v - 0.5 - worn_v + v_per_c * (temperature_c - 50));
	}
	return sweep;
}

static double bound_with_ring_mv(double temperature_c, double v_per_c, double worn_v)
{
	struct tuning tuning = tuning_of(50, 900, 65);
	struct sweep sweep = ring_at(50, v_per_c, 0);

	forget(NULL);
	tuning_set_rings(&tuning, &domain, &sweep);
	tunings_add(&tunings, &tuning);
	for (int c = 0; c <= 60; c += 15) {
		sweep = ring_at(c, v_per_c, worn_v);
		ring_samples_add(&tunings, &domain, &sweep);
	}
	return bound_mv(0, temperature_c);
}

static void a_ring_saves_guard_only_as_far_as_it_is_believed(void **unused)
{
	double blind_mv, colder_mv;

	tune(50, 900, 65);
	blind_mv = bound_mv(0, 0);
	colder_mv = bound_mv(0, -30) - blind_mv;
	assert_true(bound_with_ring_mv(0, 0, 0) < blind_mv - 8);
	assert_near(bound_with_ring_mv(-30, 0, 0) - bound_with_ring_mv(0, 0, 0), colder_mv, 0.1);
	assert_near(bound_with_ring_mv(0, 0.001, 0), 900 + policy.miss_mv + 50, 0.5);
	assert_true(bound_with_ring_mv(50, 0, 0.03) > 900 + policy.miss_mv + 30);
	assert_near(bound_with_ring_mv(0, 0, -0.03), blind_mv, 0.01);
	assert_true(fade.ring_is_fast);
	bound_with_ring_mv(0, 0, 0);
	tunings.ring_samples[5].mhz *= 1.05;
	assert_near(bound_mv(0, 0), blind_mv, 0.01);
}

static void time_that_a_power_cut_may_hide_counts_as_wear_but_not_as_age(void **unused)
{
	odometer_advance(&tunings.odometer, "first", 100, 3600);
	odometer_advance(&tunings.odometer, "second", 20, 3600);
	assert_near(tunings.odometer.powered.least_s, 120, 0);
	assert_near(tunings.odometer.powered.most_s, 3720, 0);
}

static void the_file_serves_only_its_own_chip_and_table(void **unused)
{
	struct tuning tuning = tuning_of(NAN, 900, 65);
	struct domain other = domain;
	static struct tunings stale;
	struct message msg;

	assert_int_equal(tunings_store(&tunings, "state", &domain, &tuning, "boot", 50, &msg), 0);
	stale = tunings;
	assert_int_equal(tunings_store(&tunings, "state", &domain, &tuning, "boot", 70, &msg), 0);
	odometer_advance(&stale.odometer, "boot", 90, 0);
	assert_int_equal(tunings_save_odometer(&stale, "state", &domain, &msg), 0);
	assert_int_equal(tunings_load(&tunings, "state", &domain, &msg), 0);
	assert_int_equal(tunings.n, 2);
	assert_near(tunings.odometer.powered.most_s - tunings.at[1].powered.most_s, 20, 0);
	assert_true(isnan(tunings.at[0].opps[0].temperature_c));

	other.khz[TOP]++;
	assert_int_equal(tunings_load(&tunings, "state", &other, &msg), 0);
	assert_int_equal(tunings.n, 0);
	other = domain;
	other.chip_id[0] = 'w';
	assert_int_equal(tunings_load(&tunings, "state", &other, &msg), -EBADMSG);
	assert_int_equal(tunings.n, 0);
}

#define TEST(name) cmocka_unit_test_setup(name, forget)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_guard_grows_with_distance_and_time_until_it_reaches_stock),
		TEST(a_chip_that_gains_little_speed_from_voltage_gets_more_for_heat),
		TEST(tunings_at_other_temperatures_and_ages_add_up),
		TEST(a_later_failure_overrules_an_earlier_pass),
		TEST(with_no_thermometer_one_band_guards_every_temperature),
		TEST(a_ring_saves_guard_only_as_far_as_it_is_believed),
		TEST(time_that_a_power_cut_may_hide_counts_as_wear_but_not_as_age),
		TEST(the_file_serves_only_its_own_chip_and_table),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
