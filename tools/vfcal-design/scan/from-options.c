// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/from-options.h"

#include <math.h>
#include <string.h>

#include "base/util.h"

#define MAX_NAMES 8

/* In the rules, the operand stands among the options under this name. */
static const char netlist[] = "NETLIST";

/* An option with one of @others, or with none of them. NULL stands for every run. */
struct option_rule {
	const char *option;
	const char *others[MAX_NAMES];
};

static const struct option_rule needs_one_of[] = {
	{ NULL, { "vdd", "profile", netlist } },
	{ NULL, { "k", "profile", "table", netlist } },
	{ "k", { "vth" } },
	{ "k", { "alpha" } },
	{ NULL, { "test-period-ns", "energy-pj", "shift-energy-pj", netlist } },
	{ NULL, { "cycles", "vectors", netlist } },
	{ "energy-pj", { "power-mw" } },
	{ "shift-energy-pj", { "power-mw" } },
	{ "shift-energy-pj", { "capture-energy-pj" } },
	{ "capture-energy-pj", { "shift-energy-pj" } },
	{ "leakage-mw", { "power-mw", netlist } },
	{ "leakage-exponent", { "leakage-mw", netlist } },
	{ "vectors", { "flip-flops" } },
	{ "flip-flops", { "vectors" } },
	{ "chains", { "flip-flops", netlist } },
	{ "one-supply", { "vectors", netlist } },
	{ "yield-pct", { "profile" } },
	{ "chip", { "table" } },
	{ "temperature", { "profile", "table" } },
	{ netlist, { "liberty" } },
	{ "liberty", { netlist } },
	{ "nominal-voltage", { netlist } },
	{ "nominal-temperature", { netlist } },
	{ "top", { netlist } },
	{ "hold", { netlist } },
	{ "patterns", { netlist } },
	{ "write-patterns", { netlist } },
	{ "activity", { netlist } },
	{ "functional-vectors", { netlist } },
};

static const struct option_rule excludes[] = {
	{ "profile", { "table", "k", "vth", "alpha" } },
	{ "table", { "k", "vth", "alpha" } },
	{ "test-period-ns", { "energy-pj", "shift-energy-pj" } },
	{ "energy-pj", { "shift-energy-pj" } },
	{ "cycles", { "vectors" } },
	{ "power-mw", { "functional-vectors" } },
	{ netlist, { "k", "test-period-ns", "energy-pj", "shift-energy-pj", "cycles", "vectors" } },
};

static bool present(const struct cli *cli, const char *name)
{
	return name == netlist ? cli->operands.n : !name || cli_given(cli, name);
}

static const char *dashes(const char *name)
{
	return name == netlist ? "a " : "--";
}

static const char *first_present(const struct cli *cli, const struct option_rule *rule)
{
	for (size_t i = 0; i < MAX_NAMES && rule->others[i]; i++)
		if (present(cli, rule->others[i]))
			return rule->others[i];
	return NULL;
}

static int refuse_missing(const struct option_rule *rule, struct message *msg)
{
	char list[256] = "";

	for (size_t i = 0; i < MAX_NAMES && rule->others[i]; i++)
		snprintf(list + strlen(list), sizeof(list) - strlen(list), "%s%s%s",
			 i ? " or " : "", dashes(rule->others[i]), rule->others[i]);
	if (!rule->option)
		return message_fail(msg, CLI_USAGE, "missing %s", list);
	return message_fail(msg, CLI_USAGE, "%s%s needs %s", dashes(rule->option), rule->option,
			    list);
}

int scan_options_check(const struct cli *cli, struct message *msg)
{
	for (const struct option_rule *rule = excludes; rule < excludes + ARRAY_SIZE(excludes);
	     rule++) {
		const char *other = first_present(cli, rule);

		if (other && present(cli, rule->option))
			return message_fail(msg, CLI_USAGE, "give %s%s or --%s, not both",
					    dashes(rule->option), rule->option, other);
	}
	for (size_t i = 0; i < ARRAY_SIZE(needs_one_of); i++)
		if (present(cli, needs_one_of[i].option) && !first_present(cli, &needs_one_of[i]))
			return refuse_missing(&needs_one_of[i], msg);
	return 0;
}

void scan_test_init(struct scan_test *test)
{
	/* A leakage current that does not fall with the voltage is the cautious guess. */
	*test = (struct scan_test){ .nominal_v = NAN, .power_mw = 1, .leakage_exponent = 1 };
	for (size_t i = 0; i < N_PHASES; i++)
		test->phases[i] = (struct test_phase){ NAN, NAN, 1 };
}

static int take_law(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	double vth_v = cli_number(cli, "vth", NAN);

	if (vth_v >= test->nominal_v)
		return message_fail(msg, CLI_USAGE, "--vth %g must be below --vdd %g", vth_v,
				    test->nominal_v);
	test->delay = (struct delay_law){
		.k_ns = cli_number(cli, "k", NAN),
		.vth_v = vth_v,
		.alpha = cli_number(cli, "alpha", NAN),
		.low_v = vth_v,
		.high_v = INFINITY,
	};
	return 0;
}

static int take_supply(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	test->floor_v = cli_number(cli, "min-voltage", 0);
	test->ceiling_v = cli_number(cli, "max-voltage", test->nominal_v);
	test->step_v = cli_number(cli, "step-mv", 0) / 1e3;
	test->droop_v = cli_number(cli, "droop-mv", 0) / 1e3;
	test->tester_mhz = cli_number(cli, "tester-mhz", INFINITY);
	if (test->floor_v > test->ceiling_v)
		return message_fail(msg, CLI_USAGE, "--min-voltage %g is above --%s %g",
				    test->floor_v,
				    cli_given(cli, "max-voltage") ? "max-voltage" : "vdd",
				    test->ceiling_v);
	if (scan_test_low_v(test) > test->ceiling_v)
		return message_fail(msg, CLI_USAGE,
				    "--%s %g%s is below %g V, where the delay model begins",
				    cli_given(cli, "max-voltage") ? "max-voltage" : "vdd",
				    test->ceiling_v, test->droop_v ? " less --droop-mv" : "",
				    test->delay.low_v);
	if (test->floor_v > scan_test_high_v(test))
		return message_fail(msg, CLI_USAGE,
				    "--min-voltage %g is above %g V, where the delay model ends",
				    test->floor_v, test->delay.high_v);
	return 0;
}

static int take_power(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	struct test_phase *shift = &test->phases[PHASE_SHIFT];
	struct test_phase *capture = &test->phases[PHASE_CAPTURE];
	double energy_pj = cli_number(cli, "energy-pj", NAN);

	test->power_mw = cli_number(cli, "power-mw", test->power_mw);
	test->leakage_mw = cli_number(cli, "leakage-mw", test->leakage_mw);
	test->leakage_exponent = cli_number(cli, "leakage-exponent", test->leakage_exponent);
	if (cli_given(cli, "test-period-ns")) {
		if (test->leakage_mw >= test->power_mw)
			return message_fail(msg, CLI_USAGE,
					    "--leakage-mw %g leaves nothing of --power-mw %g",
					    test->leakage_mw, test->power_mw);
		energy_pj = cli_number(cli, "test-period-ns", NAN) *
			    (test->power_mw - test->leakage_mw);
	}
	if (!isnan(energy_pj)) {
		shift->energy_pj = energy_pj;
		capture->energy_pj = energy_pj;
	}
	shift->energy_pj = cli_number(cli, "shift-energy-pj", shift->energy_pj);
	capture->energy_pj = cli_number(cli, "capture-energy-pj", capture->energy_pj);
	test->phases[PHASE_ALL].energy_pj = fmax(shift->energy_pj, capture->energy_pj);
	return 0;
}

static int take_cycles(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	double n_flops = cli_number(cli, "flip-flops", NAN),
	       n_chains = cli_number(cli, "chains", 1);
	struct test_phase *shift = &test->phases[PHASE_SHIFT], *all = &test->phases[PHASE_ALL];

	if (n_chains > n_flops)
		return message_fail(msg, CLI_USAGE, "--chains %g is more than --flip-flops %g",
				    n_chains, n_flops);
	if (cli_given(cli, "vectors"))
		scan_test_count(test, cli_number(cli, "vectors", NAN), ceil(n_flops / n_chains));
	all->cycles = cli_number(cli, "cycles", all->cycles);
	shift->delay_share = cli_number(cli, "shift-delay-pct", 100 * shift->delay_share) / 100;
	all->delay_share = fmax(1, shift->delay_share);
	return 0;
}

int scan_test_from_options(struct scan_test *test, const struct cli *cli, struct message *msg)
{
	int err = 0;

	test->nominal_v = cli_number(cli, "vdd", test->nominal_v);
	if (cli_given(cli, "k"))
		err = take_law(test, cli, msg);
	return err				   ?:
		       take_supply(test, cli, msg) ?:
		       take_power(test, cli, msg)  ?:
						     take_cycles(test, cli, msg);
}
