// SPDX-License-Identifier: GPL-2.0-only
/* Test the driver's logic for plans, bands and leases. */
#include "tests/support/unit.h"

#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "driver/core/plan.h"

#define TWO_BANDS                                                          \
	"lease_s 60\nband 0 50000 850000 950000\nband 50000 90000 875000 " \
	"975000 cap 400000\nend\n"

static const struct vfcal_limits limits = { 2, 800000, 1200000, { 900000, 1000000 } };

static void each_flaw_is_named(void **state)
{
	static const char *const cases[][2] = {
		{ "", "starts with" },
		{ "lease_s 9999999999 band 0 1 900000 900000 end", "starts with" },
		{ "lease_s 0 band 0 1 900000 900000 end", "lease" },
		{ "lease_s 31622401 band 0 1 900000 900000 end", "lease" },
		{ "lease_s 9 end", "1 to 16" },
		{ "lease_s 9 band 0 1 900000 900000", "ends with" },
		{ "lease_s 9 band 0 1 900000 900000 end end", "ends with" },
		{ "lease_s 9 band 0 1 900000 end", "each OPP" },
		{ "lease_s 9 band 0 1 900000 900000 900000 end", "each OPP" },
		{ "lease_s 9 band 0 1 900000 0.9 end", "each OPP" },
		{ "lease_s 9 band 1 1 900000 900000 end", "empty" },
		{ "lease_s 9 band 0 200001 900000 900000 end", "outside" },
		{ "lease_s 9 band 0 1 799999 900000 end", "floor" },
		{ "lease_s 9 band 0 1 900000 1200001 end", "ceiling" },
		{ "lease_s 9 band 0 1 900000 899999 end", "falls" },
		{ "lease_s 9 band 0 1 900000 900000 cap -1 end", "negative" },
		{ "lease_s 9 band 0 1 900000 900000 band 2 3 900000 900000 end", "does not start" },
	};
	struct vfcal_plan plan;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *wrong = vfcal_plan_parse(&plan, cases[i][0], &limits);

		assert_non_null(strstr(wrong ?: "", cases[i][1]));
	}
	assert_null(vfcal_plan_parse(&plan, "lease_s 1 band 0 1 800000 1200000 end", &limits));
}

static void the_largest_plan_fits_a_page_and_reads_back(void **state)
{
	const struct vfcal_limits wide = { VFCAL_MAX_OPPS, 1, 9999999 };
	struct vfcal_plan plan = { VFCAL_MAX_LEASE_S, VFCAL_MAX_BANDS }, again;
	char text[4096];

	for (int b = 0; b < plan.n_bands; b++) {
		plan.bands[b] = (struct vfcal_band){ -100000 + b, -99999 + b,
						     .cap_khz = 999999999 };
		for (int i = 0; i < wide.n_opps; i++)
			plan.bands[b].uv[i] = 9000000 + 100 * b + i;
	}
	assert_true(vfcal_plan_format(text, sizeof(text), &plan, wide.n_opps) < sizeof(text) - 1);
	assert_null(vfcal_plan_parse(&again, text, &wide));
	assert_memory_equal(&plan, &again, sizeof(plan));
}

static void no_damaged_text_gives_a_voltage_out_of_bounds(void **state)
{
	struct rng rng = { 1 };
	int n_accepted = 0;

	for (int i = 0; i < 20000; i++) {
		char text[] = TWO_BANDS;
		struct vfcal_plan plan;

		for (int k = 0; k < 2; k++)
			text[rng_next(&rng) % (sizeof(text) - 1)] = "0179 -\nx"[rng_next(&rng) % 9];
		if (vfcal_plan_parse(&plan, text, &limits))
			continue;
		n_accepted++;
		for (int b = 0; b < plan.n_bands; b++) {
			assert_in_range(plan.bands[b].uv[0], 800000, plan.bands[b].uv[1]);
			assert_true(plan.bands[b].uv[1] <= 1200000);
		}
	}
	assert_in_range(n_accepted, 100, 10000);
}

static void start(struct vfcal_lease *lease)
{
	struct vfcal_plan plan;

	assert_null(vfcal_plan_parse(&plan, TWO_BANDS, &limits));
	vfcal_lease_start(lease, &plan, 5000);
}

static void bands_have_hysteresis_except_at_the_ends(void **state)
{
	static const int walk[][3] = {
		{ 49000, 850000, 0 },	   { 50999, 850000, 0 },      { 51000, 875000, 400000 },
		{ 49000, 875000, 400000 }, { 48999, 850000, 0 },      { 0, 850000, 0 },
		{ -1, 900000, 700000 },	   { 0, 850000, 0 },	      { 52000, 875000, 400000 },
		{ 89999, 875000, 400000 }, { 90000, 900000, 700000 },
	};
	struct vfcal_lease lease;

	start(&lease);
	assert_int_equal(vfcal_lease_voltages(&lease, &limits)[0], 900000);
	for (size_t i = 0; i < ARRAY_SIZE(walk); i++) {
		assert_true(vfcal_lease_follow(&lease, walk[i][0]));
		assert_int_equal(vfcal_lease_voltages(&lease, &limits)[0], walk[i][1]);
		assert_int_equal(vfcal_lease_cap_khz(&lease, 700000), walk[i][2]);
	}
}

static void a_wild_reading_is_not_believed(void **state)
{
	struct vfcal_lease lease;

	start(&lease);
	assert_false(vfcal_lease_follow(&lease, 254000));
	assert_true(vfcal_lease_follow(&lease, 20000));
	assert_false(vfcal_lease_overshot(&lease, 21000));
	assert_true(vfcal_lease_overshot(&lease, 70000));
}

static void a_lease_ends_on_time_and_leaves_stock(void **state)
{
	struct vfcal_lease lease;

	start(&lease);
	vfcal_lease_follow(&lease, 20000);
	assert_false(vfcal_lease_expired(&lease, 64999));
	assert_true(vfcal_lease_expired(&lease, 65000));
	vfcal_lease_end(&lease);
	assert_true(vfcal_lease_follow(&lease, 20000));
	assert_int_equal(vfcal_lease_voltages(&lease, &limits)[1], 1000000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_flaw_is_named),
		cmocka_unit_test(the_largest_plan_fits_a_page_and_reads_back),
		cmocka_unit_test(no_damaged_text_gives_a_voltage_out_of_bounds),
		cmocka_unit_test(bands_have_hysteresis_except_at_the_ends),
		cmocka_unit_test(a_wild_reading_is_not_believed),
		cmocka_unit_test(a_lease_ends_on_time_and_leaves_stock),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
