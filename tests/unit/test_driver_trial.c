// SPDX-License-Identifier: GPL-2.0-only
/* Test the supervisor's trials. The mock also judges the floor, each step and each move. */
#include "tests/support/unit.h"

#include "base/util.h"
#include "tests/support/mock-platform.h"

#define SLOW_KHZ 400000
#define MIDDLE_KHZ 800000
#define FAST_KHZ 1200000
#define OF_THE_MIDDLE "ms 2500 opp 800000 845000 end"

static const struct vfcal_plan plan = { 60, 1, { { 0, 90000, { 880000, 980000, 1180000 } } } };

static int set_up(void **state)
{
	static struct mock mock;

	mock = (struct mock){
		.limits = { 3,
			    750000,
			    1240000,
			    { 900000, 1000000, 1200000 },
			    { 1, { { 700000, 1400000, 10000 } } } },
		.khz = { SLOW_KHZ, MIDDLE_KHZ, FAST_KHZ },
		.max_step_uv = 50000,
		.has_ring = true,
		.temp_mc = 48000,
	};
	mock_start(&mock);
	mock_license(&mock, &plan.bands[0]);
	*state = &mock;
	return 0;
}

static const char *parse(struct mock *mock, struct vfcal_trial *trial, const char *text)
{
	return vfcal_trial_parse(trial, text, &mock->limits, mock->khz, mock->stock_cap_khz);
}

static int try(struct mock *mock, const char *text)
{
	struct vfcal_band licence = {};
	struct vfcal_trial trial;

	assert_null(parse(mock, &trial, text));
	memcpy(licence.uv, trial.uv, sizeof(trial.uv));
	licence.cap_khz = mock->khz[trial.top];
	mock_license(mock, &licence);
	return vfcal_try(&mock->sup, &trial);
}

static void assert_runs(const struct mock *mock, const char *state, int khz, int uv)
{
	assert_string_equal(vfcal_trial_state_name(&mock->sup.trial), state);
	assert_int_equal(mock->clock_khz, khz);
	assert_int_equal(mock->rail_uv, uv);
}

static struct mock *in_trial(void **state)
{
	struct mock *mock = *state;

	assert_int_equal(try(mock, OF_THE_MIDDLE), 0);
	assert_runs(mock, "running", MIDDLE_KHZ, 850000);
	return mock;
}

static void a_trial_holds_the_clock_and_ends_by_itself(void **state)
{
	struct mock *mock = in_trial(state);

	mock_govern(mock, FAST_KHZ);
	mock_run(mock, 2499);
	assert_runs(mock, "running", MIDDLE_KHZ, 850000);
	mock_run(mock, 1);
	assert_runs(mock, "expired", FAST_KHZ, 1200000);
	mock_govern(mock, SLOW_KHZ);
	assert_runs(mock, "expired", SLOW_KHZ, 900000);
	assert_int_equal(vfcal_poll_interval_ms(&mock->sup), 0);
}

static void the_clock_hops_only_to_the_trials_opps(void **state)
{
	struct mock *mock = *state;

	assert_int_equal(vfcal_try_clock(&mock->sup, SLOW_KHZ), -EPERM);
	assert_int_equal(try(mock, "ms 1000 opp 800000 950000 end"), 0);
	assert_int_equal(vfcal_try_clock(&mock->sup, SLOW_KHZ), 0);
	assert_runs(mock, "running", SLOW_KHZ, 900000);
	assert_int_equal(vfcal_try_clock(&mock->sup, FAST_KHZ), -ERANGE);
	assert_int_equal(vfcal_try_clock(&mock->sup, MIDDLE_KHZ - 1), -ERANGE);
	mock_run(mock, 100);
	assert_int_equal(vfcal_try_clock(&mock->sup, MIDDLE_KHZ), 0);
	assert_runs(mock, "running", MIDDLE_KHZ, 950000);
	assert_int_equal(vfcal_trial_throttled_ms(&mock->sup.trial, mock->now_us / 1000), 0);
}

static void a_table_is_tried_under_the_stock_cap(void **state)
{
	struct mock *mock = *state;
	const char *table = "ms 1000 table 800000 900000 1100000 end";

	assert_int_equal(try(mock, table), 0);
	assert_runs(mock, "running", FAST_KHZ, 1100000);
	mock->stock_cap_khz = MIDDLE_KHZ;
	assert_int_equal(vfcal_cap_stock(&mock->sup, MIDDLE_KHZ), 0);
	assert_runs(mock, "requested", SLOW_KHZ, 900000);
	assert_int_equal(try(mock, "ms 1000 opp 1200000 1100000 end"), -ERANGE);
	assert_int_equal(try(mock, table), 0);
	assert_runs(mock, "running", MIDDLE_KHZ, 900000);
}

static void a_thermal_limit_wins_and_is_timed(void **state)
{
	struct mock *mock = in_trial(state);

	mock_run(mock, 100);
	mock_throttle(mock, SLOW_KHZ);
	assert_runs(mock, "running", SLOW_KHZ, 850000);
	mock_run(mock, 300);
	mock_throttle(mock, 0);
	assert_runs(mock, "running", MIDDLE_KHZ, 850000);
	mock_run(mock, 5000);
	assert_int_equal(vfcal_trial_throttled_ms(&mock->sup.trial, mock->now_us / 1000), 300);

	mock_throttle(mock, SLOW_KHZ);
	assert_int_equal(try(mock, OF_THE_MIDDLE), 0);
	mock_run(mock, 5000);
	assert_in_range(vfcal_trial_throttled_ms(&mock->sup.trial, mock->now_us / 1000), 2500,
			2510);
}

static void a_trial_excludes_plans_sweeps_and_itself(void **state)
{
	struct mock *mock = *state;

	assert_int_equal(vfcal_park(&mock->sup, true), 0);
	assert_int_equal(try(mock, OF_THE_MIDDLE), -EBUSY);
	assert_int_equal(vfcal_park(&mock->sup, false), 0);
	assert_int_equal(vfcal_commit(&mock->sup, &plan), 0);
	assert_int_equal(vfcal_stop_trying(&mock->sup), 0);
	assert_runs(mock, "none", SLOW_KHZ, 880000);

	in_trial(state);
	assert_int_equal(try(mock, OF_THE_MIDDLE), -EBUSY);
	assert_int_equal(vfcal_commit(&mock->sup, &plan), -EBUSY);
	assert_int_equal(vfcal_park(&mock->sup, true), -EBUSY);
	assert_int_equal(vfcal_stop_trying(&mock->sup), 0);
	assert_runs(mock, "requested", SLOW_KHZ, 900000);
}

static void a_halt_ends_a_trial_for_good(void **state)
{
	struct mock *mock = in_trial(state);

	vfcal_halt(&mock->sup, VFCAL_CAUSE_SUSPEND);
	assert_int_equal(try(mock, OF_THE_MIDDLE), -ENODEV);
	vfcal_resume(&mock->sup);
	assert_runs(mock, "suspend", SLOW_KHZ, 900000);
}

static void a_failed_cap_never_lets_the_rail_fall(void **state)
{
	struct mock *mock = *state;

	mock_govern(mock, FAST_KHZ);
	mock->faults.cap_fails = true;
	assert_int_equal(try(mock, OF_THE_MIDDLE), -EIO);
	assert_runs(mock, "no-cpufreq", FAST_KHZ, 1200000);
}

static void a_rail_that_stays_down_gets_the_slowest_clock(void **state)
{
	struct mock *mock = in_trial(state);

	mock_govern(mock, FAST_KHZ);
	mock->faults.regulator_refuses = true;
	mock_run(mock, 2500);
	assert_runs(mock, "rail-fault", SLOW_KHZ, 850000);
	assert_int_equal(try(mock, OF_THE_MIDDLE), -EIO);
}

static void malformed_trials_are_refused(void **state)
{
	static const char *const cases[][2] = {
		{ "", "starts with" },
		{ "ms 0 opp 800000 850000 end", "lasts" },
		{ "ms 600001 opp 800000 850000 end", "lasts" },
		{ "ms 10 band 800000 850000 end", "'opp' or" },
		{ "ms 10 opp 800000 end", "needs a frequency" },
		{ "ms 10 opp 800001 850000 end", "no OPP" },
		{ "ms 10 opp 800000 749999 end", "below the floor" },
		{ "ms 10 opp 400000 1240001 end", "above the ceiling" },
		{ "ms 10 opp 800000 85000", "ends with" },
		{ "ms 10 table 800000 900000 end", "each OPP" },
		{ "ms 10 table 800000 900000 900000 900000 end", "ends with" },
		{ "ms 10 table 800000 900000 890000 end", "falls" },
	};
	struct vfcal_trial trial;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_non_null(strstr(parse(*state, &trial, cases[i][0]) ?: "", cases[i][1]));
}

#define TEST(name) cmocka_unit_test_setup(name, set_up)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_trial_holds_the_clock_and_ends_by_itself),
		TEST(the_clock_hops_only_to_the_trials_opps),
		TEST(a_table_is_tried_under_the_stock_cap),
		TEST(a_thermal_limit_wins_and_is_timed),
		TEST(a_trial_excludes_plans_sweeps_and_itself),
		TEST(a_halt_ends_a_trial_for_good),
		TEST(a_failed_cap_never_lets_the_rail_fall),
		TEST(a_rail_that_stays_down_gets_the_slowest_clock),
		TEST(malformed_trials_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
