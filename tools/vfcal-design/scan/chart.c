// SPDX-License-Identifier: GPL-2.0-only
/*
 * The chart has a panel for each phase of the test. It shows the test time that power and delay
 * allow at each voltage, and marks the optimum.
 */
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/plot.h"
#include "vfcal-design/scan/result.h"

/* Delay grows without bound toward the threshold; the chart ends at this times the nominal. */
#define HEADROOM 1.3

enum { CURVE_POWER, CURVE_DELAY, CURVE_TESTER, CURVE_CLOCK, N_CURVES };

static const struct plot_series styles[N_CURVES] = {
	[CURVE_POWER] = { PLOT_DASHED, "power limit", 1 },
	[CURVE_DELAY] = { PLOT_DASHED, "path delay", 2 },
	[CURVE_TESTER] = { PLOT_DASHED, "tester clock", PLOT_GREY },
	[CURVE_CLOCK] = { PLOT_LINE, "shortest test", 0 },
};

static double period_ns(const struct scan_test *test, size_t which, int curve, double voltage_v)
{
	struct clock_periods at = scan_test_periods(test, &test->phases[which], voltage_v);

	return (double[N_CURVES]){ at.power_ns, at.delay_ns, at.tester_ns, at.clock_ns }[curve];
}

static double top_ns(const struct scan_result *result, size_t which)
{
	const struct scan_test *test = result->test;
	double best_ns = period_ns(test, which, CURVE_CLOCK, result->optima[which].voltage_v);
	double high_ns = period_ns(test, which, CURVE_CLOCK, scan_test_high_v(test));

	return fmax(2 * best_ns, HEADROOM * fmin(high_ns, 20 * best_ns));
}

static void draw_phase(struct plot *plot, const struct scan_result *result, size_t which,
		       const double *voltages_v, size_t n)
{
	const struct scan_test *test = result->test;
	double cycles = test->phases[which].cycles, scale = isnan(cycles) ? 1 : cycles / 1e3;
	double best_v = result->optima[which].voltage_v, top = top_ns(result, which);
	double best = scale * period_ns(test, which, CURVE_CLOCK, best_v);
	double *y = xcalloc(n, sizeof(double));
	char *label = xasprintf("optimum, %.3f V", best_v);

	plot_panel(plot, &(struct plot_axes){
				 .title = result->split ? phase_names[which] : NULL,
				 .x_label = "Supply (V)",
				 .y_label = isnan(cycles) ? "Period (ns)" : "Test time (µs)",
			 });
	for (int curve = 0; curve < N_CURVES; curve++) {
		struct plot_series series = styles[curve];

		if (curve == CURVE_TESTER && isinf(test->tester_mhz))
			continue;
		for (size_t i = 0; i < n; i++) {
			bool shown = period_ns(test, which, CURVE_CLOCK, voltages_v[i]) <= top;

			y[i] = shown ? scale * period_ns(test, which, curve, voltages_v[i]) : NAN;
		}
		series.n = n;
		series.x = voltages_v;
		series.y = y;
		plot_add(plot, &series);
	}
	plot_points(plot, label, 3, &best_v, &best, 1);
	free(label);
	free(y);
}

int scan_result_plot(const struct scan_result *result, const char *path, struct message *msg)
{
	struct plot *plot = plot_new("Scan test time against supply voltage",
				     scan_result_phases(result));
	double *voltages_v;
	size_t n = scan_result_voltages(result, &voltages_v);
	int err;

	for (size_t i = 0; i < scan_result_phases(result); i++)
		draw_phase(plot, result, i, voltages_v, n);
	err = plot_save(plot, path, msg);
	plot_free(plot);
	free(voltages_v);
	return err;
}
