// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/result.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define CURVE_STEP_V 0.005
#define FINE_DECIMALS 5
/* The columns after these are printed only for a netlist. */
#define N_FIGURE_COLUMNS 10

static const char *const clock_limits[] = {
	[LIMIT_POWER] = "power",
	[LIMIT_DELAY] = "delay",
	[LIMIT_BOTH] = "power+delay",
	[LIMIT_TESTER] = "tester",
};

static const char *const voltage_limits[] = {
	[VOLTAGE_FREE] = "none",   [VOLTAGE_CEILING] = "ceiling", [VOLTAGE_FLOOR] = "floor",
	[VOLTAGE_RANGE] = "range", [VOLTAGE_STEP] = "step",
};

static void print_sources(struct table_writer *writer, const struct scan_result *result,
			  size_t which)
{
	const struct fault_coverage *coverage = &result->coverage;
	const struct scan_test *test = result->test;
	bool fitted = test->delay.k_ns;

	table_put_number(writer, coverage->n_vectors);
	table_put_number(writer, coverage->n_faults);
	table_put_number(writer, coverage->n_detected);
	table_put_number(writer, coverage->n_redundant);
	table_put_number(writer, 100.0 * coverage->n_detected /
					 (coverage->n_faults - coverage->n_redundant));
	table_put_number(writer, test->phases[which].energy_pj);
	table_put_number(writer, test->power_mw);
	table_put_number(writer, test->leakage_mw);
	table_put_number(writer,
			 scan_test_periods(test, &test->phases[which], test->nominal_v).delay_ns);
	table_put_number(writer, fitted ? test->delay.k_ns : NAN);
	table_put_number(writer, fitted ? test->delay.vth_v : NAN);
	table_put_number(writer, fitted ? test->delay.alpha : NAN);
}

static void print_phase(struct table_writer *writer, const struct scan_result *result, size_t which)
{
	const struct scan_test *test = result->test;
	const struct test_phase *phase = &test->phases[which];
	const struct voltage_optimum *optimum = &result->optima[which];
	struct clock_periods best = scan_test_periods(test, phase, optimum->voltage_v);
	double nominal_ns = scan_test_periods(test, phase, test->nominal_v).clock_ns;

	if (isinf(nominal_ns))
		nominal_ns = NAN;
	table_put_number(writer, optimum->voltage_v);
	table_put_number(writer, 1e3 / best.clock_ns);
	table_put_number(writer, phase->cycles * best.clock_ns / 1e3);
	table_put_number(writer, 100 * (1 - best.clock_ns / nominal_ns));
	table_put_text(writer, clock_limits[periods_limit(&best)]);
	table_put_text(writer, voltage_limits[optimum->limit]);
	table_put_text(writer, phase_names[which]);
	table_put_number(writer, phase->cycles);
	table_put_number(writer, 1e3 / nominal_ns);
	table_put_number(writer, phase->cycles * nominal_ns / 1e3);
}

void scan_result_print(const struct scan_result *result, enum format format)
{
	bool brief = format == FORMAT_TEXT;
	const struct table_column columns[] = {
		{ "voltage_v", brief && !result->test->step_v ? 3 : FINE_DECIMALS },
		{ "frequency_mhz", brief ? 1 : FINE_DECIMALS },
		{ "test_time_us", brief ? 3 : FINE_DECIMALS },
		{ "reduction_pct", brief ? 1 : 3 },
		{ "limit", COLUMN_TEXT },
		{ "voltage_limit", COLUMN_TEXT },
		{ "phase", COLUMN_TEXT },
		{ "cycles", 0 },
		{ "nominal_mhz", brief ? 1 : FINE_DECIMALS },
		{ "nominal_time_us", brief ? 3 : FINE_DECIMALS },
		{ "vectors", 0 },
		{ "faults", 0 },
		{ "detected", 0 },
		{ "redundant", 0 },
		{ "coverage_pct", 4 },
		{ "energy_pj", FINE_DECIMALS },
		{ "power_mw", FINE_DECIMALS },
		{ "leakage_mw", 9 },
		{ "delay_ns", FINE_DECIMALS },
		{ "k", FINE_DECIMALS },
		{ "vth_v", FINE_DECIMALS },
		{ "alpha", FINE_DECIMALS },
	};
	/* In text format, a netlist's figures are notes on standard error instead. */
	bool wide = result->coverage.n_vectors && !brief;
	struct table_writer *writer = table_open(stdout, format, columns,
						 wide ? ARRAY_SIZE(columns) : N_FIGURE_COLUMNS);

	for (size_t i = 0; i < scan_result_phases(result); i++) {
		print_phase(writer, result, i);
		if (wide)
			print_sources(writer, result, i);
	}
	table_close(writer);
}

size_t scan_result_voltages(const struct scan_result *result, double **voltages_v)
{
	double low_v = scan_test_low_v(result->test), high_v = scan_test_high_v(result->test);
	double *at = xcalloc((size_t)(high_v / CURVE_STEP_V) + N_PHASES + 3, sizeof(double));
	size_t n = 0;

	for (long i = 1; i * CURVE_STEP_V < high_v - 1e-6; i++)
		if (i * CURVE_STEP_V > low_v + 1e-6)
			at[n++] = i * CURVE_STEP_V;
	at[n++] = low_v;
	at[n++] = high_v;
	for (size_t i = 0; i < scan_result_phases(result); i++)
		at[n++] = result->optima[i].voltage_v;
	*voltages_v = at;
	return sort_unique(at, n);
}

static void print_point(struct table_writer *writer, const struct scan_test *test, size_t which,
			double voltage_v)
{
	const struct test_phase *phase = &test->phases[which];
	struct clock_periods periods = scan_test_periods(test, phase, voltage_v);

	if (isinf(periods.clock_ns))
		return;
	table_put_number(writer, voltage_v);
	table_put_number(writer, 1e3 / periods.clock_ns);
	table_put_number(writer, phase->cycles * periods.clock_ns / 1e3);
	table_put_number(writer, periods.power_ns);
	table_put_number(writer, periods.delay_ns);
	table_put_text(writer, clock_limits[periods_limit(&periods)]);
	table_put_text(writer, phase_names[which]);
}

void scan_result_print_curve(const struct scan_result *result, FILE *out, enum format format)
{
	static const struct table_column columns[] = {
		{ "voltage_v", FINE_DECIMALS },
		{ "frequency_mhz", FINE_DECIMALS },
		{ "test_time_us", FINE_DECIMALS },
		{ "power_period_ns", FINE_DECIMALS },
		{ "delay_period_ns", FINE_DECIMALS },
		{ "limit", COLUMN_TEXT },
		{ "phase", COLUMN_TEXT },
	};
	struct table_writer *writer = table_open(out, format, columns, ARRAY_SIZE(columns));
	double *voltages_v;
	size_t n = scan_result_voltages(result, &voltages_v);

	for (size_t which = 0; which < scan_result_phases(result); which++)
		for (size_t i = 0; i < n; i++)
			print_point(writer, result->test, which, voltages_v[i]);
	table_close(writer);
	free(voltages_v);
}
