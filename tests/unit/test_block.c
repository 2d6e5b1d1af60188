// SPDX-License-Identifier: GPL-2.0-only
/* Test the search for the self-test's edge, on a block with a known delay. */
#include "tests/support/unit.h"

#include <errno.h>
#include <string.h>

#include "base/rng.h"
#include "board/monitor-block.h"

static double delay_ps, step_ps, rail_now_v, rail_creep_v;
static int n_tests;

static int rail_v(struct board *board, double *voltage_v)
{
	rail_now_v += rail_creep_v;
	*voltage_v = rail_now_v;
	return 0;
}

static int read_forty(struct board *board, double *value)
{
	*value = 40;
	return 0;
}

static double line_ps(unsigned int code)
{
	return step_ps * (code < 128 ? code : code - 3);
}

static int line(struct board *board, unsigned int code, double *mhz)
{
	*mhz = 1e6 / (2 * (line_ps(code) + 300));
	return 0;
}

static int self_test(struct board *board, unsigned int period_ps, unsigned int code, bool *passed)
{
	assert_int_equal(period_ps % 250, 0);
	n_tests++;
	*passed = delay_ps <= period_ps - line_ps(code);
	return 0;
}

static int read_block(double fused_ps, struct sample *sample, struct message *msg)
{
	static const struct block_ops ops = { rail_v,	  read_forty, read_forty,
					      read_forty, line,	      self_test };
	struct board board = { .domain.fuses.values[VALUE_DELAY] = fused_ps };

	board_set_layout(&board, 1, 0);
	n_tests = 0;
	return block_read(&board, &ops, sample, msg);
}

static void the_vernier_is_far_finer_than_a_step(void **state)
{
	struct rng rng = { 3 };
	struct sample sample;
	struct message msg;
	double sum = 0;

	for (int i = 0; i < 2000; i++) {
		delay_ps = rng_uniform(&rng, 600, 6000);
		step_ps = delay_ps * rng_uniform(&rng, 0.03, 0.08);
		assert_int_equal(read_block(delay_ps * rng_uniform(&rng, 0.3, 2), &sample, &msg),
				 0);
		assert_near(sample.values[VALUE_STEP], step_ps, 1e-6);
		assert_near(sample.values[VALUE_DELAY], delay_ps, step_ps / 2);
		assert_in_range(n_tests, 2, 16);
		sum += fabs(sample.values[VALUE_DELAY] - delay_ps) / step_ps;
	}
	assert_true(sum / 2000 < 0.05);
}

static void a_self_test_with_no_edge_is_a_fault(void **state)
{
	struct sample sample;
	struct message msg;

	step_ps = 47;
	delay_ps = -INFINITY;
	assert_int_equal(read_block(800, &sample, &msg), -EIO);
	assert_non_null(strstr(msg.text, "always passes"));
	delay_ps = INFINITY;
	assert_int_equal(read_block(800, &sample, &msg), -EIO);
	assert_non_null(strstr(msg.text, "always fails"));
}

static void a_reading_on_a_moving_rail_is_dropped(void **state)
{
	struct sample sample;
	struct message msg;

	step_ps = 47;
	delay_ps = 800;
	rail_creep_v = 0.00625;
	assert_int_equal(read_block(800, &sample, &msg), -EAGAIN);
	/* A PWM regulator that is asked for the same voltage again. */
	rail_creep_v = 0.00046;
	assert_int_equal(read_block(800, &sample, &msg), 0);
	rail_creep_v = 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_vernier_is_far_finer_than_a_step),
		cmocka_unit_test(a_self_test_with_no_edge_is_a_fault),
		cmocka_unit_test(a_reading_on_a_moving_rail_is_dropped),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
