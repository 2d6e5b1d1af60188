// SPDX-License-Identifier: GPL-2.0-only
/* Test the output of tables, charts and files. */
#include "tests/support/unit.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/rng.h"
#include "base/util.h"
#include "io/number.h"
#include "io/plot-scale.h"
#include "io/plot.h"
#include "io/spool.h"
#include "io/table-writer.h"

static void assert_row(enum format format, int decimals, const char *name, double value,
		       const char *expected)
{
	const struct table_column columns[] = { { "n", COLUMN_TEXT }, { "v", decimals } };
	struct table_writer *writer;
	size_t length;
	char *text;
	FILE *out = open_memstream(&text, &length);

	writer = table_open(out, format, columns, 2);
	table_put_text(writer, name);
	table_put_number(writer, value);
	table_close(writer);
	fclose(out);
	assert_string_equal(text, expected);
	free(text);
}

static void each_format_keeps_text_as_text(void **state)
{
	assert_row(FORMAT_CSV, 1, "=1+1", -2, "n,v\n'=1+1,-2.0\n");
	assert_row(FORMAT_CSV, 1, "@a,\"b\"", NAN, "n,v\n\"'@a,\"\"b\"\"\",\n");
	assert_row(FORMAT_JSON, 1, "a\"\n", INFINITY,
		   "[\n  {\"n\": \"a\\\"\\n\", \"v\": null}\n]\n");
	assert_row(FORMAT_TEXT, 1, "\u00e9\033[", -0.01, "n      v\n\u00e9 [  0.0\n");
}

static void the_quick_printer_rounds_as_printf_does(void **state)
{
	struct rng rng = { 2 };

	for (int i = 0; i < 3000; i++) {
		double value = round(pow(10, rng_uniform(&rng, 0, 12)) * 1e4) / 1e4;
		char expected[64];

		snprintf(expected, sizeof(expected), "n,v\n,%.*f\n", i % 8, -value);
		assert_row(FORMAT_CSV, i % 8, NULL, -value, expected);
		snprintf(expected, sizeof(expected), "n,v\n,%.10g\n", value);
		assert_row(FORMAT_CSV, COLUMN_EXACT, NULL, value, expected);
	}
}

static void assert_printed(double value, int decimals)
{
	char expected[NUMBER_MAX_TEXT], text[NUMBER_MAX_TEXT];
	const char *end = number_format(text, value, decimals);

	if (decimals < 0)
		snprintf(expected, sizeof(expected), "%.10g", value);
	else
		snprintf(expected, sizeof(expected), "%.*f", decimals, value);
	assert_string_equal(text, expected + (*expected == '-' && !strtod(expected, NULL)));
	assert_int_equal(end - text, strlen(text));
}

static void small_numbers_ties_and_carries_are_printed_as_by_printf(void **state)
{
	struct rng rng = { 4 };

	for (int i = 0; i < 3000; i++) {
		double power = pow(10, i % 19 - 7), any = power * rng_uniform(&rng, -10, 10);
		int decimals = i % 17 - 1;

		assert_printed(any, decimals);
		assert_printed(any, -1);
		assert_printed(round(any * 16) / 16, decimals);
		assert_printed(power * (1 - pow(10, -(i % 14))), decimals);
	}
}

/* The writer keeps short numbers, and gathers a row before it writes it. */
static void a_long_row_of_repeats_is_whole(void **state)
{
	struct table_column columns[1500];
	struct table_writer *writer;
	size_t length, expected_length;
	char *text, *expected;
	FILE *out = open_memstream(&text, &length);
	FILE *plain = open_memstream(&expected, &expected_length);

	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		columns[i] = (struct table_column){ "name", (int)i % 3 };
		fprintf(plain, "name%c", i + 1 < ARRAY_SIZE(columns) ? ',' : '\n');
	}
	writer = table_open(out, FORMAT_CSV, columns, ARRAY_SIZE(columns));
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		double value = (double)((i >> 1) % 100) * 0.31;

		table_put_number(writer, value);
		fprintf(plain, "%.*f%c", (int)i % 3, value,
			i + 1 < ARRAY_SIZE(columns) ? ',' : '\n');
	}
	table_close(writer);
	fclose(out);
	fclose(plain);
	assert_string_equal(text, expected);
	free(text);
	free(expected);
}

static void a_spool_gives_back_any_stretch(void **state)
{
	const size_t size = (4 << 20) + 200000, most = 12000;
	uint32_t *words = xcalloc(size / sizeof(*words), sizeof(*words));
	char *got = xcalloc(most, 1);
	struct spool spool = {};
	struct rng rng = { 5 };
	struct message msg;

	for (size_t i = 0; i < size / sizeof(*words); i++)
		words[i] = i;
	assert_int_equal(spool_write(&spool, words, size, &msg), 0);
	/* Forwards and backwards, over the end of the file and into what is still in memory. */
	for (size_t start = size - 300000; start + most < size; start += 500) {
		size_t n = (size_t)rng_uniform(&rng, 0, (double)most), offset = start - n % 3000;

		assert_int_equal(spool_read(&spool, offset, got, n, &msg), 0);
		assert_int_equal(memcmp(got, (char *)words + offset, n), 0);
	}
	spool_free(&spool);
	free(words);
	free(got);
}

static void ticks_rise_and_stay_on_the_axis(void **state)
{
	struct rng rng = { 3 };

	for (int i = 0; i < 2000; i++) {
		struct scale scale = scale_empty(i % 2);
		double ticks[SCALE_MAX_TICKS], first = pow(10, rng_uniform(&rng, -9, 9));
		size_t n;

		scale_include(&scale, first);
		scale_include(&scale, first * (1 + pow(10, rng_uniform(&rng, -4, 6))));
		scale_pad(&scale);
		scale.to_px = 500;
		n = scale_ticks(&scale, 50, ticks);
		assert_in_range(n, 2, 12);
		for (size_t k = 0; k < n; k++) {
			assert_near(scale_px(&scale, ticks[k]), 250, 250.001);
			assert_true(!k || ticks[k] > ticks[k - 1]);
		}
	}
}

static void a_chart_survives_odd_data_and_names(void **state)
{
	const double y[] = { 1, NAN, INFINITY, 1e300, -1, 1 };
	struct plot *plot = plot_new("<script>&", 2);
	char *text;

	plot_panel(plot, &(struct plot_axes){ "empty" });
	plot_panel(plot, &(struct plot_axes){ .log_y = true });
	plot_line(plot, "</text>", 0, NULL, y, 6);
	plot_band(plot, NULL, 1, NULL, y, y, 6);
	text = plot_text(plot);
	assert_null(strstr(text, "<script"));
	assert_null(strstr(text, "</text></text>"));
	assert_null(strstr(text, "nan"));
	assert_null(strstr(text, "inf"));
	assert_non_null(strstr(text, "script"));
	free(text);
	plot_free(plot);
}

static void a_file_is_replaced_through_its_link(void **state)
{
	struct message msg;
	struct stat link;
	size_t length;
	char *text;

	assert_int_equal(symlink(unit_file("target", "old"), "link"), 0);
	assert_int_equal(file_replace("link", "newer", &msg), 0);
	assert_int_equal(lstat("link", &link), 0);
	assert_true(S_ISLNK(link.st_mode));
	assert_int_equal(file_read("target", 4, &text, &length, &msg), -E2BIG);
	assert_int_equal(file_read("target", 5, &text, &length, &msg), 0);
	assert_string_equal(text, "newer");
	free(text);
	assert_int_equal(file_replace("no/such\n", "", &msg), -ENOENT);
	assert_string_equal(msg.text, "no/such?: No such file or directory");
}

int main(void)
{
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_format_keeps_text_as_text),
		cmocka_unit_test(the_quick_printer_rounds_as_printf_does),
		cmocka_unit_test(small_numbers_ties_and_carries_are_printed_as_by_printf),
		cmocka_unit_test(a_long_row_of_repeats_is_whole),
		cmocka_unit_test(a_spool_gives_back_any_stretch),
		cmocka_unit_test(ticks_rise_and_stay_on_the_axis),
		cmocka_unit_test(a_chart_survives_odd_data_and_names),
		cmocka_unit_test(a_file_is_replaced_through_its_link),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
