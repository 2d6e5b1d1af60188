// SPDX-License-Identifier: GPL-2.0-only
/* The rail's moves, on a slow regulator that reports its true output. */
#include "driver/core/rail.h"
#include "tests/support/unit.h"

#define STEP_UV 6250
#define UV_PER_US 25

struct slow_regulator {
	struct vfcal_platform platform;
	int output_uv, setting_uv, request_uv;
};

static int read_rail(struct vfcal_platform *platform)
{
	return ((struct slow_regulator *)platform)->output_uv / STEP_UV * STEP_UV;
}

/* As the regulator core does, this sends nothing if the regulator reports that voltage already. */
static int resend_rail(struct vfcal_platform *platform)
{
	struct slow_regulator *regulator = (struct slow_regulator *)platform;

	if (read_rail(platform) != regulator->request_uv)
		regulator->setting_uv = regulator->request_uv;
	return 0;
}

static int request_rail(struct vfcal_platform *platform, int min_uv, int max_uv)
{
	((struct slow_regulator *)platform)->request_uv = min_uv;
	return resend_rail(platform);
}

static void sleep_us(struct vfcal_platform *platform, int us)
{
	struct slow_regulator *regulator = (struct slow_regulator *)platform;
	int way_uv = regulator->setting_uv - regulator->output_uv;

	regulator->output_uv += vfcal_max(-UV_PER_US * us, vfcal_min(UV_PER_US * us, way_uv));
}

static void a_raise_holds_wherever_it_meets_a_falling_rail(void **state)
{
	static const struct vfcal_platform_ops ops = { .sleep_us = sleep_us,
						       .request_rail = request_rail,
						       .read_rail = read_rail,
						       .resend_rail = resend_rail };
	static const struct vfcal_limits limits = {
		.floor_uv = 800000,
		.ceiling_uv = 1300000,
		.voltages = { 1, { { 800000, 1300000, STEP_UV } } },
	};

	for (int later_us = 0; later_us < 8000; later_us += 50) {
		struct slow_regulator regulator = { { &ops }, 1000000, 1000000 };
		struct vfcal_rail rail = { &regulator.platform, &limits, .max_step_uv = 200000 };

		assert_int_equal(vfcal_rail_take(&rail, 1000000), 0);
		assert_int_equal(vfcal_rail_move(&rail, 831250), 0);
		sleep_us(&regulator.platform, later_us);
		assert_int_equal(vfcal_rail_move(&rail, 943750), 0);
		assert_true(regulator.output_uv >= 943750);
		assert_int_equal(regulator.setting_uv, 943750);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_raise_holds_wherever_it_meets_a_falling_rail),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
