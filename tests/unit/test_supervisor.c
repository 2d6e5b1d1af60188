// SPDX-License-Identifier: GPL-2.0-only
/*
 * Test the supervisor, one rule at a time. The mock also judges each move of the rail and the
 * clock.
 */
#include "tests/support/unit.h"

#include "tests/support/mock-platform.h"

#define SLOW_KHZ 400000
#define MIDDLE_KHZ 800000
#define FAST_KHZ 1200000

/* Below stock when cool. When hot it is capped, and above stock at the middle OPP. */
static const struct vfcal_plan plan = {
	.lease_s = 60,
	.n_bands = 2,
	.bands = { { 0, 50000, { 800000, 900000, 1080000 } },
		   { 50000, 90000, { 820000, 1040000, 1040000 }, MIDDLE_KHZ } },
};

/* The regulator has 10 mV steps up to 1 V, and then 40 mV steps. */
static int set_up(void **state)
{
	static struct mock mock;

	mock = (struct mock){
		.limits = { 3,
			    750000,
			    1240000,
			    { 900000, 1000000, 1200000 },
			    { 2, { { 700000, 1000000, 10000 }, { 1040000, 1400000, 40000 } } } },
		.khz = { SLOW_KHZ, MIDDLE_KHZ, FAST_KHZ },
		.max_step_uv = 50000,
		.has_ring = true,
		.has_interrupt = true,
		.temp_mc = 48000,
	};
	mock_start(&mock);
	mock_license(&mock, &plan.bands[0]);
	mock_license(&mock, &plan.bands[1]);
	mock_govern(&mock, FAST_KHZ);
	*state = &mock;
	return 0;
}

static void assert_runs(const struct mock *mock, int khz, int uv)
{
	assert_int_equal(mock->clock_khz, khz);
	assert_int_equal(mock->rail_uv, uv);
}

static struct mock *under_plan(void **state)
{
	struct mock *mock = *state;

	assert_int_equal(vfcal_commit(&mock->sup, &plan), 0);
	assert_runs(mock, FAST_KHZ, 1080000);
	return mock;
}

static void warm(struct mock *mock, int temp_mc, int ms)
{
	mock->temp_mc = temp_mc;
	mock_run(mock, ms);
}

static void stock_needs_no_poll(void **state)
{
	struct mock *mock = *state;

	assert_runs(mock, FAST_KHZ, 1200000);
	assert_int_equal(vfcal_poll_interval_ms(&mock->sup), 0);
}

static void a_voltage_in_a_gap_is_rounded_up(void **state)
{
	struct mock *mock = *state;
	struct vfcal_plan odd = plan;

	odd.bands[0].uv[2] = 1081000;
	assert_int_equal(vfcal_commit(&mock->sup, &odd), 0);
	assert_runs(mock, FAST_KHZ, 1120000);
}

static void the_lease_ends_in_stock(void **state)
{
	struct mock *mock = under_plan(state);

	mock_run(mock, 59000);
	assert_runs(mock, FAST_KHZ, 1080000);
	mock_run(mock, 2000);
	assert_runs(mock, FAST_KHZ, 1200000);
	assert_int_equal(mock->sup.cause, VFCAL_CAUSE_LEASE);
}

static void the_interrupt_changes_band_past_the_hysteresis(void **state)
{
	struct mock *mock = under_plan(state);

	warm(mock, 50900, 0);
	assert_runs(mock, FAST_KHZ, 1080000);
	warm(mock, 51000, 0);
	assert_runs(mock, MIDDLE_KHZ, 1040000);
}

static void a_jump_is_a_fault_only_if_an_interrupt_should_have_come_first(void **state)
{
	struct mock *mock = under_plan(state);

	warm(mock, 80000, 0);
	assert_int_equal(mock->sup.cause, VFCAL_CAUSE_THERMOMETER);
	assert_runs(mock, FAST_KHZ, 1200000);

	mock->has_interrupt = false;
	mock->temp_mc = 48000;
	under_plan(state);
	warm(mock, 80000, 200);
	assert_runs(mock, MIDDLE_KHZ, 1040000);
}

static void with_no_thermometer_only_a_plan_for_all_temperatures_is_taken(void **state)
{
	struct mock *mock = *state;
	struct vfcal_plan wide = { 60, 1, { plan.bands[0] } };

	mock->temp_err = -ENODEV;
	assert_int_equal(vfcal_commit(&mock->sup, &wide), -EIO);
	assert_runs(mock, FAST_KHZ, 1200000);
	wide.bands[0].low_mc = -100000;
	wide.bands[0].high_mc = 200000;
	assert_int_equal(vfcal_commit(&mock->sup, &wide), 0);
	assert_runs(mock, FAST_KHZ, 1080000);
}

static void a_failed_cap_never_lets_the_rail_fall(void **state)
{
	struct mock *mock = *state;

	mock->temp_mc = 60000;
	mock->faults.cap_fails = true;
	assert_int_equal(vfcal_commit(&mock->sup, &plan), -EIO);
	assert_runs(mock, FAST_KHZ, 1200000);
	assert_int_equal(mock->sup.cause, VFCAL_CAUSE_CPUFREQ);
}

static void a_failed_table_write_is_made_again(void **state)
{
	struct mock *mock = under_plan(state);

	mock->faults.table_fails = true;
	assert_int_equal(vfcal_revert(&mock->sup), -EIO);
	mock_run(mock, 3000);
	assert_runs(mock, SLOW_KHZ, 900000);
	memcpy(mock->cpufreq.table_uv, plan.bands[0].uv, sizeof(plan.bands[0].uv));
	mock_heal(mock);
	mock_run(mock, 1000);
	assert_memory_equal(mock->cpufreq.table_uv, mock->limits.stock_uv, 3 * sizeof(int));
	assert_runs(mock, FAST_KHZ, 1200000);
}

static void a_fault_keeps_the_stock_cap(void **state)
{
	struct mock *mock = *state;

	mock->stock_cap_khz = MIDDLE_KHZ;
	assert_int_equal(vfcal_cap_stock(&mock->sup, MIDDLE_KHZ), 0);
	under_plan(state);
	mock->temp_err = -EIO;
	mock_run(mock, 1000);
	assert_runs(mock, MIDDLE_KHZ, 1000000);
	vfcal_supervisor_stop(&mock->sup, VFCAL_CAUSE_CPUFREQ);
	assert_int_equal(vfcal_supervisor_start(&mock->sup), 0);
	assert_runs(mock, MIDDLE_KHZ, 1000000);
}

static void raise_fails(struct mock *mock, bool *fault)
{
	mock_govern(mock, SLOW_KHZ);
	*fault = true;
	mock_govern(mock, FAST_KHZ);
	assert_runs(mock, SLOW_KHZ, 800000);
	mock_run(mock, 5000);
	assert_runs(mock, SLOW_KHZ, 800000);
	assert_int_equal(mock->sup.cause, VFCAL_CAUSE_RAIL);
	assert_int_equal(mock->n_events[VFCAL_EVENT_RAIL_SHORT], 1);
	assert_int_equal(vfcal_commit(&mock->sup, &plan), -EIO);

	mock_heal(mock);
	mock_run(mock, 1000);
	assert_runs(mock, FAST_KHZ, 1200000);
}

static void a_refused_raise_holds_the_clock_down(void **state)
{
	struct mock *mock = under_plan(state);

	raise_fails(mock, &mock->faults.regulator_refuses);
}

static void the_read_back_catches_an_ignored_raise(void **state)
{
	struct mock *mock = under_plan(state);

	mock->has_ring = false;
	raise_fails(mock, &mock->faults.regulator_ignores);
}

static void the_ring_catches_what_a_cache_hides(void **state)
{
	struct mock *mock = under_plan(state);

	mock->cached = true;
	raise_fails(mock, &mock->faults.regulator_ignores);
}

static void small_raises_in_a_row_are_judged_as_one(void **state)
{
	struct mock *mock = *state;
	struct vfcal_plan flat = { 60, 1, { { 0, 50000, { 800000, 820000, 840000 } } } };

	mock->cached = true;
	mock->tolerant = true;
	mock_license(mock, flat.bands);
	assert_int_equal(vfcal_commit(&mock->sup, &flat), 0);
	for (int ignores = 0; ignores <= 1; ignores++) {
		mock_govern(mock, SLOW_KHZ);
		mock->faults.regulator_ignores = ignores;
		mock_govern(mock, MIDDLE_KHZ);
		mock_run(mock, 100);
		mock_govern(mock, FAST_KHZ);
		assert_int_equal(mock->clock_khz, ignores ? MIDDLE_KHZ : FAST_KHZ);
	}
	mock_run(mock, 0);
	assert_int_equal(mock->clock_khz, SLOW_KHZ);
}

/* What nothing can catch; it also shows that the mock's judgment can go against the supervisor. */
static void a_cache_with_no_ring_hides_an_ignored_raise(void **state)
{
	struct mock *mock = under_plan(state);

	mock->cached = true;
	mock->has_ring = false;
	mock_govern(mock, SLOW_KHZ);
	mock->faults.regulator_ignores = true;
	mock->tolerant = true;
	mock_govern(mock, FAST_KHZ);
	assert_int_equal(mock->n_unlicensed, 1);
}

static void a_neighbour_keeps_its_say(void **state)
{
	struct mock *mock = under_plan(state);

	mock_neighbour(mock, 950000);
	mock_govern(mock, SLOW_KHZ);
	assert_runs(mock, SLOW_KHZ, 950000);
	mock_neighbour(mock, 0);
	assert_runs(mock, SLOW_KHZ, 800000);
}

static void a_sweep_only_rises_and_ends_by_itself(void **state)
{
	struct mock *mock = under_plan(state);

	assert_int_equal(vfcal_sweep(&mock->sup, 1000000), -EPERM);
	assert_int_equal(vfcal_park(&mock->sup, true), 0);
	assert_int_equal(vfcal_sweep(&mock->sup, 1000000), 0);
	assert_int_equal(vfcal_sweep(&mock->sup, 990000), -ERANGE);
	assert_int_equal(vfcal_sweep(&mock->sup, 1240000), -ERANGE);
	mock_run(mock, 4000);
	assert_runs(mock, SLOW_KHZ, 1000000);
	mock_run(mock, 2000);
	assert_runs(mock, FAST_KHZ, 1080000);
	assert_int_equal(mock->n_events[VFCAL_EVENT_SWEEP_ABANDONED], 1);
}

static struct mock *on_a_short_rail(void **state)
{
	struct mock *mock = under_plan(state);

	mock_govern(mock, SLOW_KHZ);
	mock->faults.regulator_refuses = true;
	mock_govern(mock, FAST_KHZ);
	mock_run(mock, 0);
	assert_int_equal(mock->sup.cap_khz, SLOW_KHZ);
	return mock;
}

static void a_short_rail_is_proved_before_a_sweep(void **state)
{
	struct mock *mock = on_a_short_rail(state);

	mock_heal(mock);
	assert_int_equal(vfcal_park(&mock->sup, true), 0);
	assert_runs(mock, SLOW_KHZ, 900000);
	assert_int_equal(vfcal_park(&mock->sup, false), 0);
	assert_runs(mock, FAST_KHZ, 1200000);
}

static void a_short_rail_is_not_proved_during_a_sweep(void **state)
{
	struct mock *mock = on_a_short_rail(state);

	assert_int_equal(vfcal_park(&mock->sup, true), 0);
	mock_heal(mock);
	assert_int_equal(vfcal_sweep(&mock->sup, 1000000), 0);

	mock->n_rail_moves = 0;
	mock_run(mock, 4000);
	assert_int_equal(mock->n_rail_moves, 0);

	assert_int_equal(vfcal_park(&mock->sup, false), 0);
	mock_run(mock, 1000);
	assert_runs(mock, FAST_KHZ, 1200000);
}

static void a_halt_is_stock_until_the_resume(void **state)
{
	struct mock *mock = under_plan(state);

	vfcal_halt(&mock->sup, VFCAL_CAUSE_SUSPEND);
	assert_runs(mock, FAST_KHZ, 1200000);
	assert_int_equal(vfcal_commit(&mock->sup, &plan), -ENODEV);
	vfcal_resume(&mock->sup);
	under_plan(state);
}

#define TEST(name) cmocka_unit_test_setup(name, set_up)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(stock_needs_no_poll),
		TEST(a_voltage_in_a_gap_is_rounded_up),
		TEST(the_lease_ends_in_stock),
		TEST(the_interrupt_changes_band_past_the_hysteresis),
		TEST(a_jump_is_a_fault_only_if_an_interrupt_should_have_come_first),
		TEST(with_no_thermometer_only_a_plan_for_all_temperatures_is_taken),
		TEST(a_failed_cap_never_lets_the_rail_fall),
		TEST(a_failed_table_write_is_made_again),
		TEST(a_fault_keeps_the_stock_cap),
		TEST(a_refused_raise_holds_the_clock_down),
		TEST(the_read_back_catches_an_ignored_raise),
		TEST(the_ring_catches_what_a_cache_hides),
		TEST(small_raises_in_a_row_are_judged_as_one),
		TEST(a_cache_with_no_ring_hides_an_ignored_raise),
		TEST(a_neighbour_keeps_its_say),
		TEST(a_sweep_only_rises_and_ends_by_itself),
		TEST(a_short_rail_is_proved_before_a_sweep),
		TEST(a_short_rail_is_not_proved_during_a_sweep),
		TEST(a_halt_is_stock_until_the_resume),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
