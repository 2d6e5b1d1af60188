// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/optimum.h"

#include <math.h>
#include <stdbool.h>

/* Measured delay need not fall steadily, so a coarse sweep picks the valley to descend. */
#define SWEEP_POINTS 2048
#define DESCENTS 64
#define SAME_V 1e-9
#define SAME_PERIOD 1e-6

struct voltage_search {
	const struct scan_test *test;
	const struct test_phase *phases;
	size_t n_phases;
	double best_v, best_ns;
};

const char *const phase_names[N_PHASES] = { "all", "shift", "capture" };

void scan_test_count(struct scan_test *test, double n_vectors, double chain_length)
{
	test->phases[PHASE_SHIFT].cycles = (n_vectors + 2) * chain_length + FLUSH_BITS;
	test->phases[PHASE_CAPTURE].cycles = n_vectors;
	test->phases[PHASE_ALL].cycles = test->phases[PHASE_SHIFT].cycles + n_vectors;
}

double scan_test_low_v(const struct scan_test *test)
{
	return fmax(test->floor_v, test->delay.low_v + test->droop_v);
}

double scan_test_high_v(const struct scan_test *test)
{
	return fmin(test->ceiling_v, test->delay.high_v + test->droop_v);
}

struct clock_periods scan_test_periods(const struct scan_test *test, const struct test_phase *phase,
				       double voltage_v)
{
	double ratio = voltage_v / test->nominal_v;
	double spare_mw = test->power_mw - test->leakage_mw * pow(ratio, test->leakage_exponent);
	struct clock_periods periods = {
		.power_ns = spare_mw > 0 ? phase->energy_pj * ratio * ratio / spare_mw : INFINITY,
		.delay_ns = phase->delay_share *
			    delay_law_ns(&test->delay, voltage_v - test->droop_v),
		.tester_ns = 1e3 / test->tester_mhz,
	};

	periods.clock_ns = fmax(fmax(periods.power_ns, periods.delay_ns), periods.tester_ns);
	return periods;
}

enum clock_limit periods_limit(const struct clock_periods *periods)
{
	double binding_ns = periods->clock_ns * (1 - SAME_PERIOD);

	if (periods->tester_ns >= binding_ns)
		return LIMIT_TESTER;
	if (periods->power_ns < binding_ns)
		return LIMIT_DELAY;
	return periods->delay_ns < binding_ns ? LIMIT_POWER : LIMIT_BOTH;
}

static double cost_ns(const struct voltage_search *search, double voltage_v)
{
	double sum_ns = 0;

	for (size_t i = 0; i < search->n_phases; i++) {
		const struct test_phase *phase = &search->phases[i];
		double weight = search->n_phases > 1 ? phase->cycles : 1;

		sum_ns += weight * scan_test_periods(search->test, phase, voltage_v).clock_ns;
	}
	return sum_ns;
}

static void try_voltage(struct voltage_search *search, double voltage_v)
{
	double ns = cost_ns(search, voltage_v);

	if (ns < search->best_ns || (ns == search->best_ns && voltage_v > search->best_v)) {
		search->best_v = voltage_v;
		search->best_ns = ns;
	}
}

static void search_freely(struct voltage_search *search, double low_v, double high_v)
{
	double reach_v = (high_v - low_v) / SWEEP_POINTS;

	try_voltage(search, high_v);
	for (int i = 0; i < SWEEP_POINTS; i++)
		try_voltage(search, low_v + i * reach_v);
	for (int i = 0; i < DESCENTS && isfinite(search->best_ns); i++) {
		double around_v = search->best_v;

		reach_v /= 2;
		try_voltage(search, fmax(around_v - reach_v, low_v));
		try_voltage(search, fmin(around_v + reach_v, high_v));
	}
}

static void search_steps(struct voltage_search *search, double low_v, double high_v)
{
	double step_v = search->test->step_v, nominal_v = search->test->nominal_v;

	for (long i = lround(ceil((low_v - SAME_V) / step_v)); i * step_v <= high_v + SAME_V; i++)
		try_voltage(search, fmin(fmax(i * step_v, low_v), high_v));
	/* The supply makes the nominal voltage, whatever its step. */
	if (nominal_v >= low_v && nominal_v <= high_v)
		try_voltage(search, nominal_v);
}

static bool at_tester_limit(const struct voltage_search *search)
{
	for (size_t i = 0; i < search->n_phases; i++) {
		struct clock_periods periods = scan_test_periods(search->test, &search->phases[i],
								 search->best_v);

		if (periods_limit(&periods) != LIMIT_TESTER)
			return false;
	}
	return true;
}

static enum voltage_limit edge_reached(const struct voltage_search *search, double low_v,
				       double high_v)
{
	if (at_tester_limit(search))
		return VOLTAGE_FREE;
	if (search->best_v > high_v - SAME_V)
		return high_v < search->test->ceiling_v ? VOLTAGE_RANGE : VOLTAGE_CEILING;
	if (search->best_v < low_v + SAME_V)
		return low_v > search->test->floor_v ? VOLTAGE_RANGE : VOLTAGE_FLOOR;
	return VOLTAGE_FREE;
}

struct voltage_optimum scan_test_optimum(const struct scan_test *test,
					 const struct test_phase *phases, size_t n)
{
	struct voltage_search smooth = { test, phases, n, NAN, INFINITY }, stepped = smooth;
	double low_v = scan_test_low_v(test), high_v = scan_test_high_v(test);
	enum voltage_limit limit;

	if (low_v <= high_v)
		search_freely(&smooth, low_v, high_v);
	if (isinf(smooth.best_ns))
		return (struct voltage_optimum){ .voltage_v = NAN };
	limit = edge_reached(&smooth, low_v, high_v);
	if (!test->step_v)
		return (struct voltage_optimum){ smooth.best_v, limit };
	search_steps(&stepped, low_v, high_v);
	if (stepped.best_ns > smooth.best_ns * (1 + SAME_PERIOD))
		limit = VOLTAGE_STEP;
	return (struct voltage_optimum){ stepped.best_v, limit };
}
