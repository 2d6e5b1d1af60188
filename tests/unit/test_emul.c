// SPDX-License-Identifier: GPL-2.0-only
/* Test the emulated chip and its referee, on a chip file small enough to work out on paper. */
#include "tests/support/unit.h"

#include "sim/die.h"

/* Fmax doubles over 0.2 V, halves at 50 C alone, and loses a tenth in a year. */
static const char chip_text[] =
	"age_years,temperature_c,voltage_v,fmax_mhz,delay_ps,step_ps,ro_path0_mhz\n"
	"0,0,0.9,1000,1,1,1\n0,0,1.1,2000,1,1,1\n0,50,0.9,500,1,1,1\n0,50,1.1,1000,1,1,1\n"
	"0,100,0.9,1000,1,1,1\n0,100,1.1,2000,1,1,1\n"
	"1,0,0.9,900,1,1,1\n1,0,1.1,1800,1,1,1\n1,50,0.9,450,1,1,1\n1,50,1.1,900,1,1,1\n"
	"1,100,0.9,900,1,1,1\n1,100,1.1,1800,1,1,1\n";

static int load(void **state)
{
	struct message msg;

	return chip_load((struct chip **)state, unit_file("chip.csv", chip_text), &msg);
}

static int unload(void **state)
{
	chip_free(*state);
	return 0;
}

static double fmax_mhz(void **state, double age_years, double temperature_c, double voltage_v)
{
	return chip_value(*state, VALUE_FMAX,
			  &(struct chip_point){ age_years, temperature_c, voltage_v });
}

static void logarithms_are_interpolated_and_continued(void **state)
{
	assert_near(fmax_mhz(state, 0, 0, 1.0), 1000 * M_SQRT2, 1e-6);
	assert_near(fmax_mhz(state, 0, 25, 0.9), 500 * M_SQRT2, 1e-6);
	assert_near(fmax_mhz(state, 0, 0, 0.7), 500, 1e-6);
	assert_near(fmax_mhz(state, 0, 150, 0.9), 2000, 1e-6);
	assert_near(fmax_mhz(state, 32, 0, 0.9), 810, 1e-6);
}

static struct die started(void **state, double voltage_v, double clock_mhz)
{
	struct die die = { *state, .temperature_c = { .per_s = 5 }, .regulator_v.target = voltage_v,
			   .clock_mhz = clock_mhz };

	die_start(&die);
	return die;
}

static void the_referee_allows_for_ten_millivolts_of_droop(void **state)
{
	assert_int_equal(started(state, 0.9101, 1000).referee.violations, 0);
	assert_int_equal(started(state, 0.9099, 1000).referee.violations, 1);
}

static void the_referee_sees_a_clock_that_rises_before_the_rail(void **state)
{
	for (int early = 0; early < 2; early++) {
		struct die die = started(state, 0.92, 1000);

		die_set_rail(&die, 1.12);
		die_advance(&die, early ? 20000 : 100000);
		die.clock_mhz = 2000;
		die_changed(&die);
		die_advance(&die, 200000);
		assert_int_equal(die.referee.violations, early);
	}
}

static void the_referee_sees_the_middle_of_a_temperature_ramp(void **state)
{
	struct die die = started(state, 0.91, 520);

	die.temperature_c.target = 100;
	die_advance(&die, 30000000000);
	assert_near(die.temperature_c.value, 100, 0);
	assert_int_equal(die.referee.violations, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(logarithms_are_interpolated_and_continued),
		cmocka_unit_test(the_referee_allows_for_ten_millivolts_of_droop),
		cmocka_unit_test(the_referee_sees_a_clock_that_rises_before_the_rail),
		cmocka_unit_test(the_referee_sees_the_middle_of_a_temperature_ramp),
	};

	return cmocka_run_group_tests(tests, load, unload);
}
