// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design test-voltage" finds the supply voltage at which a power-limited scan test is
 * shortest.
 */
#include <math.h>

#include "base/memfile.h"
#include "store/profile-file.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/design.h"
#include "vfcal-design/scan/from-netlist.h"
#include "vfcal-design/scan/from-options.h"
#include "vfcal-design/scan/note.h"
#include "vfcal-design/scan/result.h"
#include "vfcal-design/scan/silicon.h"

#define DEFAULT_YIELD_PCT 99

static int take_profile(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	double yield_pct = cli_number(cli, "yield-pct", DEFAULT_YIELD_PCT);
	const char *path = cli_text(cli, "profile", NULL);
	struct profile profile;
	int err;

	err = profile_load(&profile, path, msg);
	if (err)
		return err;
	err = silicon_from_lot(&test->delay, &profile, yield_pct / 100,
			       cli_number(cli, "temperature", NAN), msg);
	if (err)
		message_prefix(msg, path);
	else
		note("delay: met by %g %% of chips, at %g %% confidence from a lot of %zu%s",
		     yield_pct, 100 * SILICON_CONFIDENCE, profile.n_lot,
		     yield_pct / 100 > profile.n_chips / (profile.n_chips + 1.0) ?
			     ", too few to show that tail: it is taken as log-normal" :
			     "");
	if (isnan(test->nominal_v))
		test->nominal_v = profile.nominal_v;
	profile_free(&profile);
	return err;
}

static int take_table(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	const char *column;
	int err = silicon_from_table(&test->delay, cli_text(cli, "table", NULL),
				     cli_text(cli, "chip", NULL),
				     cli_number(cli, "temperature", NAN), &column, msg);

	if (!err)
		note("delay: the table's %s, from %g to %g V", column, test->delay.low_v,
		     test->delay.high_v);
	return err;
}

static int take_silicon(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	int err = 0;

	if (cli_given(cli, "profile"))
		err = take_profile(test, cli, msg);
	else if (cli_given(cli, "table"))
		err = take_table(test, cli, msg);
	return err == -ERANGE ? CLI_USAGE : err;
}

static bool has_phases(const struct cli *cli)
{
	return !cli_given(cli, "k") || cli_given(cli, "shift-energy-pj") ||
	       cli_given(cli, "shift-delay-pct") || cli_given(cli, "one-supply");
}

static int solve(struct scan_result *result, const struct cli *cli, struct message *msg)
{
	const struct scan_test *test = result->test;

	result->split = has_phases(cli) && test->phases[PHASE_SHIFT].cycles != 0;
	if (result->split && !cli->operands.n && !cli_given(cli, "shift-delay-pct"))
		note("shift: taken to be as slow as the critical path; see --shift-delay-pct");
	for (size_t i = 0; i < scan_result_phases(result); i++) {
		if (i != PHASE_ALL && cli_given(cli, "one-supply"))
			result->optima[i] = scan_test_optimum(test, &test->phases[PHASE_SHIFT], 2);
		else
			result->optima[i] = scan_test_optimum(test, &test->phases[i], 1);
	}
	if (!isnan(result->optima[PHASE_ALL].voltage_v))
		return 0;
	return message_fail(msg, CLI_USAGE, "the test runs at no voltage from %g to %g V: %s",
			    scan_test_low_v(test), scan_test_high_v(test),
			    test->leakage_mw ? "--leakage-mw takes all of --power-mw" :
			    test->step_v     ? "no multiple of --step-mv lies between" :
					       "--max-voltage leaves nothing above --vth");
}

static void warn_beyond_corners(const struct scan_result *result)
{
	const struct delay_law *law = &result->test->delay;

	for (size_t i = 0; law->n_knots && i < scan_result_phases(result); i++) {
		double voltage_v = result->optima[i].voltage_v - result->test->droop_v;

		if (voltage_v < law->knots[0].voltage_v - 1e-6 ||
		    voltage_v > law->knots[law->n_knots - 1].voltage_v + 1e-6)
			note("warning: %.3f V (%s) is extrapolated from the library's corners",
			     voltage_v, phase_names[i]);
	}
}

static int present(const struct scan_result *result, const struct cli *cli, struct message *msg)
{
	const char *curve = cli_text(cli, "curve", NULL);
	struct memfile memfile;
	int err = 0;

	warn_beyond_corners(result);
	if (cli_is(cli, "curve", "-")) {
		scan_result_print_curve(result, stdout, cli_format(cli));
	} else if (curve) {
		scan_result_print_curve(result, memfile_open(&memfile),
					cli_format(cli) == FORMAT_JSON ? FORMAT_JSON : FORMAT_CSV);
		err = memfile_save(&memfile, NULL, curve, msg);
	}
	if (!cli_is(cli, "curve", "-"))
		scan_result_print(result, cli_format(cli));
	if (!err && cli_given(cli, "plot"))
		err = scan_result_plot(result, cli_text(cli, "plot", NULL), msg);
	return err;
}

static int test_voltage(const struct cli *cli, struct message *msg)
{
	struct scan_test test;
	struct scan_result result = { .test = &test };
	int err;

	scan_test_init(&test);
	err = scan_options_check(cli, msg);
	if (!err)
		err = take_silicon(&test, cli, msg);
	if (!err && cli->operands.n)
		err = scan_test_from_netlist(&test, &result.coverage, cli, msg);
	if (!err)
		err = scan_test_from_options(&test, cli, msg);
	if (!err)
		err = solve(&result, cli, msg);
	if (!err)
		err = present(&result, cli, msg);
	delay_law_free(&test.delay);
	return err;
}

static const struct cli_option options[] = {
	{ "vdd", CLI_NUMBER, "V", "the nominal supply", .min = 0.05, .max = 100 },
	{ "vth", CLI_NUMBER, "V", "threshold, in delay = K V / (V - Vth)^alpha", .max = 100 },
	{ "alpha", CLI_NUMBER, "A", "the velocity saturation index", .min = 0.5, .max = 4 },
	{ "k", CLI_NUMBER, "K", "for a delay in ns", .min = 1e-6, .max = 1e9 },
	{ "test-period-ns", CLI_NUMBER, "T", "the period that the power limit allows at --vdd",
	  .min = 1e-6, .max = 1e9 },
	{ "energy-pj", CLI_NUMBER, "E", "or the peak energy of a cycle at --vdd", .min = 1e-6,
	  .max = 1e12 },
	{ "shift-energy-pj", CLI_NUMBER, "E", "or that of a shift cycle", .min = 1e-6,
	  .max = 1e12 },
	{ "capture-energy-pj", CLI_NUMBER, "E", "and that of a capture cycle", .min = 1e-6,
	  .max = 1e12 },
	{ "power-mw", CLI_NUMBER, "P", "the power limit, leakage included", .min = 1e-6,
	  .max = 1e9 },
	{ "leakage-mw", CLI_NUMBER, "P", "leakage at --vdd", .max = 1e9 },
	{ "leakage-exponent", CLI_NUMBER, "N", "leakage goes as V^N (default: 1)", .max = 20 },
	{ "cycles", CLI_INTEGER, "N", "clock cycles in the test", .min = 1, .max = 1e15 },
	{ "vectors", CLI_INTEGER, "N", "or its vectors", .min = 1, .max = 1e9 },
	{ "flip-flops", CLI_INTEGER, "N", "and its scan flip-flops", .min = 1, .max = 1e9 },
	{ "chains", CLI_INTEGER, "N", "scan chains of equal length (default: 1)", .min = 1,
	  .max = 1e9 },
	{ "shift-delay-pct", CLI_NUMBER, "PCT", "the shift path, as a share of the critical path",
	  .min = 0.01, .max = 1000 },
	{ "one-supply", CLI_FLAG, NULL,
	  "shift and capture share a voltage, each with its own clock" },
	{ "tester-mhz", CLI_NUMBER, "F", "the tester's fastest clock", .min = 1e-3, .max = 1e6 },
	{ "min-voltage", CLI_NUMBER, "V", "the floor", .max = 100 },
	{ "max-voltage", CLI_NUMBER, "V", "the ceiling (default: --vdd)", .min = 0.05, .max = 100 },
	{ "step-mv", CLI_NUMBER, "MV", "the supply makes multiples of this", .min = 0.1,
	  .max = 1e4 },
	{ "droop-mv", CLI_NUMBER, "MV", "paths see this much less than the supply", .max = 1e3 },
	DESIGN_OPTIONS(false),
	{ "patterns", CLI_TEXT, "FILE",
	  "plain, STIL, Atalanta's or FAN's (default: generate them)" },
	{ "write-patterns", CLI_TEXT, "FILE", "write the patterns and their responses" },
	{ "hold", CLI_REPEATED, "INPUT=BIT", "keep an input still, such as a mode pin" },
	{ "activity", CLI_TEXT, "FILE", "write each cycle's toggles and energy, as CSV" },
	{ "functional-vectors", CLI_INTEGER, "N",
	  "random ones that set the power limit (default: 100)", .min = 1, .max = 1e6 },
	{ "seed", CLI_INTEGER, "N", "for all that is random (default: 1)", .max = 1e15 },
	{ "profile", CLI_TEXT, "PROFILE", "take the delay from a lot" },
	{ "yield-pct", CLI_NUMBER, "PCT", "the share of chips that must keep up (default: 99)",
	  .min = 50, .max = 99.9999 },
	{ "table", CLI_TEXT, "FILE", "take the delay from a chip's table" },
	{ "chip", CLI_TEXT, "NAME", "which chip, if the table has several" },
	{ "temperature", CLI_NUMBER, "C", "of the test (default: the slowest in the data)",
	  .min = -273, .max = 250 },
	{ "curve", CLI_TEXT, "FILE",
	  "write the curve as data; - prints it in place of the optimum" },
	{ "plot", CLI_TEXT, "FILE.svg", "draw the curve" },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command test_voltage_command = {
	.name = "test-voltage",
	.operands = "[NETLIST...]",
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Find the supply voltage that makes a power-limited scan test shortest",
	.examples =
		"vfcal-design test-voltage --vdd 1.8 --vth 0.39 --alpha 2 --k 0.85 --test-period-ns 5.38 --cycles 498\n"
		"vfcal-design test-voltage s1423.bench --liberty lib/*.lib --vdd 1.8 --plot curve.svg\n"
		"vfcal-design test-voltage --profile profile.json --test-period-ns 4 --vectors 150 --flip-flops 1500",
	.options = options,
	.run = test_voltage,
};
