// SPDX-License-Identifier: GPL-2.0-only
/* Test the servo and its schedule, on made-up values of Vmin. */
#include "base/units.h"
#include "tests/support/unit.h"

#include "base/rng.h"
#include "control/servo.h"

#define N_OPPS 3
#define GUARD_V 0.02

static const struct domain domain = {
	.limits = { N_OPPS,
		    700000,
		    1300000,
		    { 950000, 1050000, 1200000 },
		    { 1, { { 700000, 1300000, 6250 } } } },
	.khz = { 400000, 800000, 1200000 },
};

/* A need that is straight in temperature, rising or falling. */
struct bench {
	double at_40_v[N_OPPS], v_per_c[N_OPPS];
	struct policy policy;
	struct vmin_table vmin;
	struct schedule schedule;
	struct advice advice;
};

static double need_v(const struct bench *bench, int opp, double temperature_c)
{
	return bench->at_40_v[opp] + bench->v_per_c[opp] * (temperature_c - 40);
}

static void advise(struct bench *bench, int stock_cap_khz)
{
	const struct servo servo = { &domain, &bench->policy, &bench->vmin, &bench->schedule };

	bench->vmin.low_c = -40;
	bench->vmin.high_c = 120;
	for (int knot = 0; knot < VMIN_KNOTS - 1; knot++)
		if (!bench->vmin.ranges[knot].high_v)
			bench->vmin.ranges[knot].high_v = INFINITY;
	for (int opp = 0; opp < N_OPPS; opp++)
		for (int knot = 0; knot < VMIN_KNOTS; knot++)
			bench->vmin.needs[opp][knot] = (struct need){
				need_v(bench, opp, -40 + 20 * knot), GUARD_V, .wear_gain = 1
			};
	bench->schedule = (struct schedule){ .interval_s = SECONDS_PER_DAY, .next_wear_v = 0.003 };
	servo_advise(&servo, stock_cap_khz, &bench->advice);
	assert_null(vfcal_plan_check(&bench->advice.goal, &domain.limits));
}

static void a_band_covers_every_temperature_that_it_may_hide(void **state)
{
	struct rng rng = { 2 };

	for (int i = 0; i < 300; i++) {
		struct bench bench = { .policy = POLICY_DEFAULT };

		bench.vmin.rail_error_v = rng_uniform(&rng, -0.015, 0.015);
		for (int opp = 0; opp < N_OPPS; opp++) {
			bench.at_40_v[opp] = rng_uniform(&rng, 0.78, 0.82) + 0.13 * opp;
			bench.v_per_c[opp] = rng_uniform(&rng, -0.0005, 0.0005);
		}
		advise(&bench, 0);
		for (int b = 0; b < bench.advice.goal.n_bands; b++) {
			const struct vfcal_band *band = &bench.advice.goal.bands[b];
			int opp = i % N_OPPS;
			/* 3 C of thermometer error, 1 C of hysteresis and a 20 C hot spot. */
			double worst_v = fmax(need_v(&bench, opp, band->low_mc / 1e3 - 4),
					      need_v(&bench, opp, band->high_mc / 1e3 + 24));
			double spare_v = band->uv[opp] / 1e6 + bench.vmin.rail_error_v - worst_v -
					 GUARD_V - 0.010 - 0.003;

			assert_true(spare_v > -1e-9 && spare_v < 0.00625 + 0.0011);
			assert_int_equal(band->uv[opp] % 6250, 0);
			assert_int_equal(band->cap_khz, 0);
		}
	}
}

static void a_short_chip_is_capped_unless_it_may_go_above_stock(void **state)
{
	struct bench bench = { { 0.8, 0.9, 1.14 }, { 0, 0, 0.001 }, POLICY_DEFAULT };
	const struct vfcal_band *cold = bench.advice.goal.bands, *hot = cold + VFCAL_MAX_BANDS - 1;

	advise(&bench, 0);
	assert_int_equal(bench.advice.stock_cap_khz, 800000);
	assert_int_equal(cold->cap_khz, 0);
	assert_int_equal(hot->cap_khz, 800000);
	assert_int_equal(hot->uv[2], 1200000);

	bench.policy.above_stock = true;
	advise(&bench, 0);
	assert_int_equal(bench.advice.stock_cap_khz, 800000);
	assert_int_equal(hot->cap_khz, 0);
	assert_in_range(hot->uv[2], 1250000, 1300000);
}

static void half_the_guard_must_fit_under_stock(void **state)
{
	struct bench bench = { { 0.8, 0.9, 1.182 }, .policy = POLICY_DEFAULT };

	advise(&bench, 0);
	assert_int_equal(bench.advice.stock_cap_khz, 800000);
	assert_int_equal(bench.advice.goal.bands[5].cap_khz, 800000);
}

static void a_cap_is_harder_to_lift_than_to_avoid(void **state)
{
	struct bench bench = { { 0.8, 0.9, 1.172 }, .policy = POLICY_DEFAULT };

	advise(&bench, 0);
	assert_int_equal(bench.advice.stock_cap_khz, 0);
	advise(&bench, 800000);
	assert_int_equal(bench.advice.stock_cap_khz, 800000);

	/* The lowest OPP is the tight one. */
	bench.at_40_v[0] = 0.922;
	bench.at_40_v[2] = 1.0;
	advise(&bench, 400000);
	assert_int_equal(bench.advice.stock_cap_khz, 400000);
}

static void a_need_that_is_no_number_gives_stock_and_a_cap(void **state)
{
	struct bench bench = { { 0.8, 0.9, NAN }, .policy = POLICY_DEFAULT };

	advise(&bench, 0);
	assert_int_equal(bench.advice.goal.bands[5].uv[2], 1200000);
	assert_int_equal(bench.advice.goal.bands[5].cap_khz, 800000);
}

static void a_plan_falls_in_steps_and_rises_at_once(void **state)
{
	struct bench bench = { { 0.8, 0.9, 1.0 }, .policy = POLICY_DEFAULT };
	struct vfcal_plan present = {}, next;
	int steps = 1;

	advise(&bench, 0);
	for (; !servo_approach(&bench.advice.goal, &present, &domain.limits, &next); steps++) {
		assert_int_equal(next.bands[0].uv[2], 1200000 - 25000 * steps);
		assert_true(servo_lowers(&next, &present, &domain.limits));
		present = next;
	}
	assert_int_equal(steps, 7);
	present = next;
	bench.at_40_v[2] = 1.1;
	advise(&bench, 0);
	assert_true(servo_approach(&bench.advice.goal, &present, &domain.limits, &next));
	assert_int_equal(next.bands[0].uv[2], 1137500);
	assert_false(servo_lowers(&next, &present, &domain.limits));
}

/* Whether @uv is one of the @n in @list, or else @stock_uv. */
static bool is_settable(const int *list, int n, int stock_uv, int uv)
{
	for (int i = 0; i < n; i++)
		if (list[i] == uv)
			return true;
	return uv == stock_uv;
}

/* Uneven steps, gaps wider than a step down, and a floor and stock that are on none of them. */
static void plans_have_only_the_regulators_voltages_on_the_way_down(void **state)
{
	struct rng rng = { 5 };

	for (int trial = 0; trial < 200; trial++) {
		struct bench bench = { .policy = POLICY_DEFAULT };
		struct domain uneven = domain;
		const struct servo servo = { &uneven, &bench.policy, &bench.vmin, &bench.schedule };
		const struct vfcal_limits *limits = &uneven.limits;
		struct vfcal_plan present = {}, next;
		int list[VFCAL_MAX_RANGES], n = 0, steps = 0;
		bool there = false;

		uneven.limits.voltages.n_ranges = 0;
		uneven.limits.floor_uv = (int)rng_uniform(&rng, 700000, 950000);
		for (int uv = 690000; n < VFCAL_MAX_RANGES;
		     uv += (int)rng_uniform(&rng, 9e3, 45e3)) {
			vfcal_voltages_append(&uneven.limits.voltages, uv);
			list[n++] = uv;
		}
		for (int opp = 0; opp < N_OPPS; opp++)
			bench.at_40_v[opp] = rng_uniform(&rng, 0.7, 0.9) + 0.13 * opp;
		advise(&bench, 0);
		servo_advise(&servo, 0, &bench.advice);
		for (; !there; present = next) {
			there = servo_approach(&bench.advice.goal, &present, limits, &next);
			assert_null(vfcal_plan_check(&next, limits));
			assert_in_range(++steps, 1, VFCAL_MAX_RANGES);
			for (int opp = 0; opp < N_OPPS; opp++) {
				int uv = next.bands[3].uv[opp], stock_uv = limits->stock_uv[opp];
				int from_uv = present.n_bands ? present.bands[3].uv[opp] : stock_uv;

				assert_true(is_settable(list, n, stock_uv, uv));
				assert_in_range(uv,
						fmin(stock_uv,
						     1e6 * (bench.at_40_v[opp] + GUARD_V + 0.013) -
							     1),
						stock_uv);
				/* A longer step passes over no voltage. */
				for (int i = 0; from_uv - uv > 25000 && i < n; i++)
					assert_false(list[i] > uv && list[i] < from_uv);
			}
		}
	}
}

static void with_no_self_test_wear_costs_more(void **state)
{
	struct bench bench = { { 0.8, 0.9, 1.0 }, .policy = POLICY_DEFAULT };

	bench.vmin.wear = (struct wear){ 1, { 0.08 } };
	bench.vmin.lacks_self_test = true;
	advise(&bench, 0);
	/* 0.6 of the wear, 0.4 of the model's guard, the droop and the next wear. */
	assert_near(bench.advice.goal.bands[0].uv[0] / 1e6,
		    0.8 + 0.048 + 0.4 * GUARD_V + 0.013 + 0.003, 0.0032);
}

static void the_wear_guard_lasts_as_long_as_the_lease(void **state)
{
	const struct policy policy = POLICY_DEFAULT;
	struct schedule schedule = {};
	double age_s = 7 * SECONDS_PER_DAY;

	/* 60 mV in the first year, on a chip that starts a week old. */
	for (int i = 0; i < 3650; i++, age_s += schedule.interval_s) {
		double wear_v = 0.06 * pow(age_s / 365 / SECONDS_PER_DAY, 0.25);

		schedule_note_success(&schedule, &policy, age_s - 7 * SECONDS_PER_DAY, wear_v);
		assert_true(schedule_lease_s(&schedule) > schedule.interval_s);
		assert_true(wear_v + schedule.next_wear_v >=
			    0.06 * pow((age_s + schedule_lease_s(&schedule)) / 365 /
					       SECONDS_PER_DAY,
				       0.25));
	}
	assert_near(schedule.interval_s, SECONDS_PER_DAY, 0);
	schedule_note_success(&schedule, &policy, schedule.last_s + SECONDS_PER_DAY,
			      schedule.last_wear_v + 0.03);
	assert_true(schedule.interval_s <= SECONDS_PER_DAY / 2 && schedule.next_wear_v > 0.029);
}

static void retries_back_off_and_start_afresh_after_calm(void **state)
{
	const struct policy policy = POLICY_DEFAULT;
	struct schedule schedule = {};
	double now_s = 0, wait_s = 0;

	for (int i = 0; i < 30; i++) {
		now_s += wait_s;
		wait_s = schedule_note_failure(&schedule, &policy, now_s);
		assert_near(wait_s, fmin(pow(2, i), SECONDS_PER_DAY / 4), 0);
	}
	assert_near(schedule_note_failure(&schedule, &policy, now_s + SECONDS_PER_DAY), 1, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_band_covers_every_temperature_that_it_may_hide),
		cmocka_unit_test(a_short_chip_is_capped_unless_it_may_go_above_stock),
		cmocka_unit_test(half_the_guard_must_fit_under_stock),
		cmocka_unit_test(a_cap_is_harder_to_lift_than_to_avoid),
		cmocka_unit_test(a_need_that_is_no_number_gives_stock_and_a_cap),
		cmocka_unit_test(a_plan_falls_in_steps_and_rises_at_once),
		cmocka_unit_test(plans_have_only_the_regulators_voltages_on_the_way_down),
		cmocka_unit_test(with_no_self_test_wear_costs_more),
		cmocka_unit_test(the_wear_guard_lasts_as_long_as_the_lease),
		cmocka_unit_test(retries_back_off_and_start_afresh_after_calm),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
