// SPDX-License-Identifier: GPL-2.0-only
/* Test which voltages need a trial. */
#include "tests/support/unit.h"

#include "control/proven.h"

static const struct domain domain = {
	.limits = { .n_opps = 2, .stock_uv = { 1000000, 1200000 } },
	.khz = { 400000, 800000 },
};

static const struct vfcal_plan stock;

/* Two bands that meet at @edge_c. The second has 20 mV more. */
static struct vfcal_plan plan_of(int edge_c, int slow_mv, int fast_mv)
{
	int slow_uv = 1000 * slow_mv, fast_uv = 1000 * fast_mv;

	return (struct vfcal_plan){
		.n_bands = 2,
		.bands = { { 0, 1000 * edge_c, { slow_uv, fast_uv } },
			   { 1000 * edge_c, 100000, { slow_uv + 20000, fast_uv + 20000 } } },
	};
}

static bool needs_trial(const struct proven *proven, struct vfcal_plan plan)
{
	return proven_hold(proven, &stock, &domain.limits, &plan);
}

static struct proven passed(struct vfcal_plan plan)
{
	struct proven proven = {};

	proven_add(&proven, &domain, &plan, 0);
	return proven;
}

static void only_a_voltage_that_has_never_run_needs_a_trial(void **unused)
{
	struct proven proven = passed(plan_of(50, 900, 1100));
	struct vfcal_plan wider = plan_of(50, 900, 1100), other = plan_of(50, 950, 1050);

	assert_true(needs_trial(&(struct proven){}, plan_of(50, 999, 1200)));
	assert_false(needs_trial(&(struct proven){}, plan_of(50, 1000, 1250)));
	assert_false(needs_trial(&proven, plan_of(50, 900, 1100)));
	assert_true(needs_trial(&proven, plan_of(50, 900, 1099)));
	/* The lower voltages have not run from 50 to 60 C, nor any below 0 C. */
	assert_true(needs_trial(&proven, plan_of(60, 900, 1100)));
	wider.bands[0].low_mc = -1;
	assert_true(needs_trial(&proven, wider));
	proven_add(&proven, &domain, &other, 0);
	assert_false(needs_trial(&proven, plan_of(50, 900, 1050)));
}

static void a_held_plan_keeps_its_raises(void **unused)
{
	struct vfcal_plan present = plan_of(50, 900, 1100), next = plan_of(50, 880, 1250);

	assert_true(proven_hold(&(struct proven){}, &present, &domain.limits, &next));
	assert_int_equal(next.bands[0].uv[0], 900000);
	assert_int_equal(next.bands[0].uv[1], 1250000);
}

static void a_pass_does_not_hold_for_a_worn_chip_or_another_table(void **unused)
{
	struct proven proven = passed(plan_of(50, 900, 1100));
	struct domain faster = domain;

	proven_update(&proven, &domain, 0.015);
	assert_false(needs_trial(&proven, plan_of(50, 900, 1100)));
	proven_update(&proven, &domain, 0.055);
	assert_true(needs_trial(&proven, plan_of(50, 930, 1130)));
	assert_false(needs_trial(&proven, plan_of(50, 945, 1145)));
	faster.khz[1] = 900000;
	proven_update(&proven, &faster, 0.055);
	assert_true(needs_trial(&proven, plan_of(50, 945, 1145)));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_a_voltage_that_has_never_run_needs_a_trial),
		cmocka_unit_test(a_held_plan_keeps_its_raises),
		cmocka_unit_test(a_pass_does_not_hold_for_a_worn_chip_or_another_table),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
