// SPDX-License-Identifier: GPL-2.0-only
/* Test the parsing of numbers, dates, headings and cells as people write them. */
#include "base/units.h"
#include "tests/support/unit.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/rng.h"
#include "base/util.h"
#include "io/csv-split.h"
#include "io/heading-units.h"
#include "io/number.h"
#include "io/timestamp.h"

/* date -ud 2024-01-31 +%s */
#define JANUARY_31 1706659200.0

static void numbers_are_read_in_any_locale(void **state)
{
	static const struct {
		const char *text;
		double value;
		char mark;
	} cases[] = {
		{ "1.5", 1.5 },		{ "1,5", 1.5 },
		{ "+.5", 0.5 },		{ "1,5E+03", 1500 },
		{ "\u221240", -40 },	{ "1,234.5", 1234.5 },
		{ "1.234,5", 1234.5 },	{ "1\u00a0234,5", 1234.5 },
		{ "1'234.5", 1234.5 },	{ "1,234,567", 1234567 },
		{ "1,234", 1234, '.' }, { "1,234", 1.234, ',' },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char mark = cases[i].mark;
		double value;

		assert_int_equal(number_parse_cell(cases[i].text, &mark, &value), 0);
		assert_near(value, cases[i].value, 0);
	}
}

static void what_is_no_number_is_refused(void **state)
{
	static const char *const wrong[] = { "inf", "0x10", "1e999", "1.2.3", "1 2", "12 V", "." };
	static const char *const missing[] = { "", "NA", "n/a", "#N/A", "NaN", "-" };
	char mark = '.';
	double value;

	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		assert_int_equal(number_parse_cell(wrong[i], &(char){ 0 }, &value), -EINVAL);
	for (size_t i = 0; i < ARRAY_SIZE(missing); i++) {
		assert_int_equal(number_parse_cell(missing[i], &mark, &value), 0);
		assert_true(isnan(value));
	}
	assert_int_equal(number_parse_cell("1,5", &mark, &value), -EDOM);
}

static void the_quick_parser_rounds_as_strtod_does(void **state)
{
	struct rng rng = { 1 };

	for (int i = 0; i < 20000; i++) {
		char text[40], mark = '.';
		double value;

		snprintf(text, sizeof(text), "%.*f", i % 18, rng_uniform(&rng, -5000, 5000));
		assert_int_equal(number_parse_cell(text, &mark, &value), 0);
		assert_near(value, strtod(text, NULL), 0);
	}
}

/* No decimal is shorter that the C library reads as the same float. */
static void a_float_gives_its_shortest_decimal(void **state)
{
	struct rng rng = { 6 };

	for (int i = 0; i < 3000; i++) {
		float value = (float)pow(10, rng_uniform(&rng, i % 2 ? 7 : -6, 10));
		double decimal = number_from_float(value);
		char text[32];

		/* A tie is half a step away. */
		assert_true(fabs(decimal - value) <= (nextafterf(value, INFINITY) - value) / 2);
		for (int digits = 1; digits <= 9; digits++) {
			snprintf(text, sizeof(text), "%.*g", digits, value);
			if (strtof(text, NULL) != value)
				continue;
			snprintf(text, sizeof(text), "%.*g", digits, decimal);
			assert_true(strtod(text, NULL) == decimal);
		}
	}
}

static void dates_are_read_in_common_spellings(void **state)
{
	static const struct {
		const char *text;
		double hours;
	} cases[] = {
		{ "2024-01-31" },
		{ "2024/1/31" },
		{ "20240131" },
		{ "31.01.2024" },
		{ "1/31/24" },
		{ "31-Jan-2024" },
		{ "January 31st, 2024" },
		{ "1706659200" },
		{ "1706659200000" },
		{ "2024-01-31T14:30:00Z", 14.5 },
		{ "2024-01-31 14:30:00.000+02:00", 12.5 },
		{ "2024-01-31T00:00:00-0530", 5.5 },
		{ "1/31/2024 2:30 PM", 14.5 },
		{ "1/31/2024 12:30 AM", 0.5 },
		{ "Wed, 31 Jan 2024 14:30:00 GMT", 14.5 },
		{ "Wed Jan 31 14:30:00 UTC 2024", 14.5 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		enum date_order order = DATE_ORDER_UNKNOWN;
		double time_s;

		assert_int_equal(timestamp_parse(cases[i].text, &order, &time_s), 0);
		assert_near(time_s, JANUARY_31 + 3600 * cases[i].hours, 0);
	}
}

static void a_doubtful_date_is_never_guessed(void **state)
{
	static const char *const wrong[] = {
		"",	 "2023-02-29", "2024-13-01",	   "13/13/2024",
		"45322", "yesterday",  "2024-01-31 25:00", "1/31/2024 9:00 CET"
	};
	enum date_order order = DATE_ORDER_UNKNOWN;
	double time_s;

	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		assert_int_equal(timestamp_parse(wrong[i], &order, &time_s), -EINVAL);
	assert_int_equal(timestamp_parse("01/02/2024", &order, &time_s), -EDOM);
	assert_int_equal(timestamp_parse("31/01/2024", &order, &time_s), 0);
	assert_int_equal(timestamp_parse("01/02/2024", &order, &time_s), 0);
	assert_near(time_s, JANUARY_31 + SECONDS_PER_DAY, 0);
	assert_int_equal(timestamp_parse("01/31/2024", &order, &time_s), -ERANGE);
}

static void headings_carry_their_units(void **state)
{
	static const struct {
		const char *text, *name;
		double written, meant;
	} cases[] = {
		{ "Voltage (mV)", "voltage_v", 1100, 1.1 },
		{ "VDD [\u00b5V]", "voltage_v", 9e5, 0.9 },
		{ "fmax_ghz", "fmax_mhz", 1.5, 1500 },
		{ "Temp [\u00b0C]", "temperature_c", 25, 25 },
		{ "Temp (\u00b0F)", "temperature_c", 212, 100 },
		{ "temperature K", "temperature_c", 273.15, 0 },
		{ " DELAY ns", "delay_ps", 2, 2000 },
		{ "RO Path 12 (kHz)", "ro_path12_mhz", 500, 0.5 },
		{ "ro_tv3b", "ro_tv3b_mhz", 7, 7 },
		{ "temperature_setpoint", "", 1, 1 },
		{ "ro_tv3d_mhz", "", 1, 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct heading heading;

		heading_parse(&heading, cases[i].text);
		assert_string_equal(heading.name, cases[i].name);
		assert_near(cases[i].written * heading.times / heading.over + heading.plus,
			    cases[i].meant, 1e-9);
	}
}

static void cells_are_unquoted_and_trimmed(void **state)
{
	char row[] = " a ;\"b;\"\"c\"\"\" ;;d\"e", open[] = "a,\"b", trailing[] = "\"a\"b,c";
	struct csv_cells cells;

	assert_int_equal(csv_split(&cells, row, ';'), 0);
	assert_int_equal(cells.n, 4);
	assert_string_equal(cells.text[0], "a");
	assert_string_equal(cells.text[1], "b;\"c\"");
	assert_string_equal(cells.text[2], "");
	assert_string_equal(cells.text[3], "d\"e");
	assert_int_equal(csv_split(&cells, open, ','), -EAGAIN);
	assert_int_equal(csv_split(&cells, trailing, ','), -EINVAL);
}

int main(void)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(numbers_are_read_in_any_locale),
		cmocka_unit_test(what_is_no_number_is_refused),
		cmocka_unit_test(the_quick_parser_rounds_as_strtod_does),
		cmocka_unit_test(a_float_gives_its_shortest_decimal),
		cmocka_unit_test(dates_are_read_in_common_spellings),
		cmocka_unit_test(a_doubtful_date_is_never_guessed),
		cmocka_unit_test(headings_carry_their_units),
		cmocka_unit_test(cells_are_unquoted_and_trimmed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
