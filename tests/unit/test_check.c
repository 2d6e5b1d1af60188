// SPDX-License-Identifier: GPL-2.0-only
/* Test the parts of the driver's check that 'vfcal doctor --dtb' does not show. */
#include "tests/support/unit.h"

#include <arpa/inet.h>
#include <math.h>

#include "base/rng.h"
#include "driver/core/check.h"

static struct vfcal_voltages grid_of(const char *extra, int min_uv, int max_uv, int from, int to)
{
	const uint32_t cells[] = { htonl(min_uv), htonl(max_uv), htonl(from), htonl(to) };
	const struct vfcal_property properties[] = {
		{ "compatible", (const void *)"pwm-regulator", sizeof("pwm-regulator") },
		{ "regulator-min-microvolt", (const void *)&cells[0], 4 },
		{ "regulator-max-microvolt", (const void *)&cells[1], 4 },
		{ "pwm-dutycycle-range", (const void *)&cells[2], 8 },
		{ extra },
	};
	const struct vfcal_node node = { "pwm", .properties = properties, .n_properties = 5 };
	struct vfcal_voltages voltages;

	vfcal_pwm_voltages(&node, &voltages);
	return voltages;
}

/* On a Rock Pi S, a request for 1,125,000 uV reads back as 1,124,540. */
static void a_real_boards_steps_are_found(void **state)
{
	struct vfcal_voltages grid = grid_of("", 827000, 1340000, 0, 100);

	assert_int_equal(grid.n_ranges, 1);
	assert_int_equal(vfcal_round_down_uv(&grid, 1125000), 1124540);
	assert_int_equal(vfcal_round_up_uv(&grid, 1125000), 1129670);
	assert_int_equal(grid_of("voltage-table", 827000, 1340000, 0, 100).n_ranges, 0);
}

static void each_duty_cycle_is_listed_once_and_never_too_high(void **state)
{
	struct rng rng = { 1 };

	for (int trial = 0; trial < 500; trial++) {
		int min_uv = (int)rng_uniform(&rng, 5e5, 9e5), n = (int)rng_uniform(&rng, 1, 1025);
		int max_uv = min_uv + (int)rng_uniform(&rng, 2e5, 7e5), uv = 0;
		struct vfcal_voltages grid = trial % 2 ? grid_of("", min_uv, max_uv, 3, 3 + n) :
							 grid_of("", min_uv, max_uv, n, 0);

		for (int duty = 0; duty <= n; duty++) {
			long true_uv = lround(min_uv + (double)(max_uv - min_uv) * duty / n);

			uv = vfcal_round_up_uv(&grid, uv + 1);
			assert_in_range(uv, true_uv - n / 31 - 1, true_uv);
		}
		assert_int_equal(uv, max_uv);
	}
}

static void the_first_of_a_set_is_told_and_each_has_its_words(void **state)
{
	unsigned int set = 0;

	assert_int_equal(vfcal_refusal_first(vfcal_refusal_bit(VFCAL_STEERABLE)), VFCAL_STEERABLE);
	for (enum vfcal_refusal refusal = VFCAL_N_REFUSALS - 1; refusal; refusal--) {
		set |= vfcal_refusal_bit(refusal);
		assert_int_equal(vfcal_refusal_first(set), refusal);
		assert_true(*vfcal_refusal_name(refusal) && *vfcal_refusal_cause(refusal) &&
			    *vfcal_refusal_remedy(refusal));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_real_boards_steps_are_found),
		cmocka_unit_test(each_duty_cycle_is_listed_once_and_never_too_high),
		cmocka_unit_test(the_first_of_a_set_is_told_and_each_has_its_words),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
