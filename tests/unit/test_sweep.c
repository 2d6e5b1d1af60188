// SPDX-License-Identifier: GPL-2.0-only
/* Test which voltages a sweep visits, on tables as real boards have them. */
#include "tests/support/unit.h"

#include "board/sweep.h"

static int held_uv;

static double uptime_s(struct board *board)
{
	return 0;
}

static void rest(struct board *board, double span_s)
{
}

static int hold(struct board *board, int uv, struct message *msg)
{
	held_uv = uv;
	return 0;
}

static int read_rail(struct board *board, struct sample *sample, struct message *msg)
{
	sample->voltage_v = held_uv / 1e6;
	return 0;
}

/* The slowest OPPs are at 0.9 V, and each of the @n_rising fastest has 10 mV more. */
static void sweep_table(int n_rising, struct sweep *sweep)
{
	static const struct board_ops ops = { uptime_s, rest, .read = read_rail, .hold = hold };
	struct board board = { &ops, .domain.limits = { VFCAL_MAX_OPPS, 900000 } };
	struct message msg;

	for (int opp = 0; opp < VFCAL_MAX_OPPS; opp++)
		board.domain.limits.stock_uv[opp] =
			900000 + 10000 * (int)fmax(0, opp + 1 + n_rising - VFCAL_MAX_OPPS);
	assert_int_equal(sweep_take(&board, 900000, sweep, NULL, &msg), 0);
}

static void shared_voltages_take_no_points_from_the_others(void **state)
{
	for (int n_rising = 0; n_rising < VFCAL_MAX_OPPS; n_rising++) {
		struct sweep sweep;

		sweep_table(n_rising, &sweep);
		assert_int_equal(sweep.n, n_rising < 7 ? n_rising + 1 : 7);
		assert_near(sweep.points->voltage_v, 0.9, 1e-9);
		assert_near(sweep.points[sweep.n - 1].voltage_v, 0.9 + 0.01 * n_rising, 1e-9);
		for (size_t i = 1; i < sweep.n; i++)
			assert_true(sweep.points[i].voltage_v > sweep.points[i - 1].voltage_v);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(shared_voltages_take_no_points_from_the_others),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
