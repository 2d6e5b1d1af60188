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

static void print_sources(struct report *report, const struct scan_result *result, size_t which)
{
	const struct fault_coverage *coverage = &result->coverage;
	const struct scan_test *test = result->test;
	bool fitted = test->delay.k_ns;

	report_number(report, coverage->n_vectors);
	report_number(report, coverage->n_faults);
	report_number(report, coverage->n_detected);
	report_number(report, coverage->n_redundant);
	report_number(report,
		      100.0 * coverage->n_detected / (coverage->n_faults - coverage->n_redundant));
	report_number(report, test->phases[which].energy_pj);
	report_number(report, test->power_mw);
	report_number(report, test->leakage_mw);
	report_number(report,
		      scan_test_periods(test, &test->phases[which], test->nominal_v).delay_ns);
	report_number(report, fitted ? test->delay.k_ns : NAN);
	report_number(report, fitted ? test->delay.vth_v : NAN);
	report_number(report, fitted ? test->delay.alpha : NAN);
}

static void print_phase(struct report *report, const struct scan_result *result, size_t which)
{
	const struct scan_test *test = result->test;
	const struct test_phase *phase = &test->phases[which];
	const struct voltage_optimum *optimum = &result->optima[which];
	struct clock_periods best = scan_test_periods(test, phase, optimum->voltage_v);
	double nominal_ns = scan_test_periods(test, phase, test->nominal_v).clock_ns;

	if (isinf(nominal_ns))
		nominal_ns = NAN;
	report_number(report, optimum->voltage_v);
	report_number(report, 1e3 / best.clock_ns);
	report_number(report, phase->cycles * best.clock_ns / 1e3);
	report_number(report, 100 * (1 - best.clock_ns / nominal_ns));
	report_text(report, clock_limits[periods_limit(&best)]);
	report_text(report, voltage_limits[optimum->limit]);
	report_text(report, phase_names[which]);
	report_number(report, phase->cycles);
	report_number(report, 1e3 / nominal_ns);
	report_number(report, phase->cycles * nominal_ns / 1e3);
}

void scan_result_print(const struct scan_result *result, enum format format)
{
	bool brief = format == FORMAT_TEXT;
	const struct report_column columns[] = {
		{ "voltage_v", brief && !result->test->step_v ? 3 : FINE_DECIMALS },
		{ "frequency_mhz", brief ? 1 : FINE_DECIMALS },
		{ "test_time_us", brief ? 3 : FINE_DECIMALS },
		{ "reduction_pct", brief ? 1 : 3 },
		{ "limit", REPORT_TEXT },
		{ "voltage_limit", REPORT_TEXT },
		{ "phase", REPORT_TEXT },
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
	struct report *report = report_open(stdout, format, columns,
					    wide ? ARRAY_SIZE(columns) : N_FIGURE_COLUMNS);

	for (size_t i = 0; i < scan_result_phases(result); i++) {
		print_phase(report, result, i);
		if (wide)
			print_sources(report, result, i);
	}
	report_close(report);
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

static void print_point(struct report *report, const struct scan_test *test, size_t which,
			double voltage_v)
{
	const struct test_phase *phase = &test->phases[which];
	struct clock_periods periods = scan_test_periods(test, phase, voltage_v);

	if (isinf(periods.clock_ns))
		return;
	report_number(report, voltage_v);
	report_number(report, 1e3 / periods.clock_ns);
	report_number(report, phase->cycles * periods.clock_ns / 1e3);
	report_number(report, periods.power_ns);
	report_number(report, periods.delay_ns);
	report_text(report, clock_limits[periods_limit(&periods)]);
	report_text(report, phase_names[which]);
}

void scan_result_print_curve(const struct scan_result *result, FILE *out, enum format format)
{
	static const struct report_column columns[] = {
		{ "voltage_v", FINE_DECIMALS },
		{ "frequency_mhz", FINE_DECIMALS },
		{ "test_time_us", FINE_DECIMALS },
		{ "power_period_ns", FINE_DECIMALS },
		{ "delay_period_ns", FINE_DECIMALS },
		{ "limit", REPORT_TEXT },
		{ "phase", REPORT_TEXT },
	};
	struct report *report = report_open(out, format, columns, ARRAY_SIZE(columns));
	double *voltages_v;
	size_t n = scan_result_voltages(result, &voltages_v);

	for (size_t which = 0; which < scan_result_phases(result); which++)
		for (size_t i = 0; i < n; i++)
			print_point(report, result->test, which, voltages_v[i]);
	report_close(report);
	free(voltages_v);
}
