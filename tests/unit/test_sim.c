// SPDX-License-Identifier: GPL-2.0-only
/* The simulator skips the supervisor's idle polls. It must make every one that matters, on time. */
#include "base/units.h"
#include "tests/support/unit.h"

#include <stdlib.h>

#include "base/util.h"
#include "sim/sim.h"

static const struct vfcal_plan plan = {
	.lease_s = 10 * SECONDS_PER_DAY,
	.n_bands = 2,
	.bands = { { 0, 50000, { 900000, 950000, 1025000, 1075000, 1175000 } },
		   { 50000, 90000, { 925000, 975000, 1050000, 1100000, 1200000 } } },
};

static const char *checkout;
static struct message msg;

/* A day into the plan, at the lowest OPP. */
static int set_up(void **state)
{
	char *path = xasprintf("%s/examples/n45/chips/fast.csv", checkout);
	struct sim *sim;

	assert_int_equal(sim_open(&sim, &(struct sim_setup){ path, NULL, NAN, NAN, 40 }, &msg), 0);
	free(path);
	assert_int_equal(sim->board.ops->commit(&sim->board, &plan, &msg), 0);
	assert_true(sim_run(sim, SECONDS_PER_DAY + 0.5));
	assert_int_equal(sim_rail_uv(sim), 900000);
	*state = sim;
	return 0;
}

static int tear_down(void **state)
{
	struct sim *sim = *state;

	assert_int_equal(sim->die.referee.violations, 0);
	sim->board.ops->close(&sim->board);
	return 0;
}

static double seconds_until_rail(struct sim *sim, int uv)
{
	double start_s = sim_now_s(sim);

	while (sim_rail_uv(sim) != uv && sim_now_s(sim) < start_s + 60)
		sim_wait(sim, 0.01);
	return sim_now_s(sim) - start_s;
}

static void a_lease_ends_within_a_poll(void **state)
{
	assert_false(sim_run(*state, 100 * SECONDS_PER_DAY));
	assert_near(sim_now_s(*state), 10 * SECONDS_PER_DAY + 0.5, 0.51);
	assert_int_equal(sim_rail_uv(*state), 950000);
}

/* At 5 C a second from 40 C, a thermometer that is within 3 C reads 51 C after 1.6 to 2.8 s. */
static void the_poll_stands_in_for_a_lost_interrupt(void **state)
{
	struct sim *sim = *state;
	double with_s, without_s;

	sim->die.temperature_c.target = 60;
	with_s = seconds_until_rail(sim, 925000);
	assert_near(with_s, 2.2, 0.7);

	sim->die.temperature_c.target = 40;
	sim_wait(sim, SECONDS_PER_DAY);
	sim_set_fault(sim, FAULT_LOST_INTERRUPT);
	sim_wait(sim, SECONDS_PER_DAY);
	sim->die.temperature_c.target = 60;
	without_s = seconds_until_rail(sim, 925000);
	assert_near(without_s - with_s, 0.51, 0.5);
}

static void an_abandoned_sweep_ends_after_five_seconds(void **state)
{
	struct sim *sim = *state;

	assert_int_equal(sim->board.ops->hold(&sim->board, 1100000, &msg), 0);
	assert_near(seconds_until_rail(sim, 900000), 5.5, 0.52);
}

static void a_regulator_that_recovers_after_a_year_is_noticed(void **state)
{
	struct sim *sim = *state;

	sim_set_fault(sim, FAULT_REGULATOR_IGNORES);
	sim_govern(sim, 1200000);
	sim_wait(sim, 365 * SECONDS_PER_DAY);
	assert_near(sim->die.clock_mhz, 408, 0);
	sim_set_fault(sim, FAULT_NONE);
	assert_near(seconds_until_rail(sim, 1225000), 0.5, 0.52);
	assert_near(sim->die.clock_mhz, 1200, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		TEST(a_lease_ends_within_a_poll),
		TEST(the_poll_stands_in_for_a_lost_interrupt),
		TEST(an_abandoned_sweep_ends_after_five_seconds),
		TEST(a_regulator_that_recovers_after_a_year_is_noticed),
	};

	checkout = argc > 1 ? argv[1] : ".";
	return cmocka_run_group_tests(tests, NULL, NULL);
}
