// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/from-netlist.h"

#include <math.h>
#include <string.h>

#include "base/draft.h"
#include "vfcal-design/atpg/atpg.h"
#include "vfcal-design/scan/activity.h"
#include "vfcal-design/scan/corner-fit.h"
#include "vfcal-design/scan/note.h"

#define FUNCTIONAL_VECTORS 100

struct study {
	const struct cli *cli;
	uint64_t seed;
	struct design design;
	struct circuit circuit;
	struct patterns patterns;
	struct energy_model energy;
};

/* --vdd is another name for --nominal-voltage here. */
static int load_design(struct design *design, const struct cli *cli, struct diag *diag)
{
	struct cli renamed = *cli;
	int err;

	if (fabs(cli_number(cli, "vdd", NAN) - cli_number(cli, "nominal-voltage", NAN)) > 0)
		return diag_fail(diag, CLI_USAGE, "--vdd and --nominal-voltage differ; give one");
	for (size_t i = 0; cli->command->options[i].name; i++)
		if (cli_given(cli, "vdd") &&
		    !strcmp(cli->command->options[i].name, "nominal-voltage"))
			renamed.given[i] = cli_list(cli, "vdd");
	err = design_load(design, cli->operands.words[0], &renamed, diag);
	if (err == CLI_USAGE && cli_given(cli, "vdd") && cli_given(cli, "liberty"))
		diag_prefix(diag, "--vdd");
	return err;
}

static int lay_chains(struct study *study, struct diag *diag)
{
	size_t n_chains = (size_t)cli_number(study->cli, "chains", 0);

	if (study->patterns.n_chains && n_chains && n_chains != study->patterns.n_chains)
		return diag_fail(diag, CLI_USAGE, "--chains %zu, but the patterns list %zu",
				 n_chains, study->patterns.n_chains);
	if (n_chains > study->circuit.n_flops)
		return diag_fail(diag, CLI_USAGE, "--chains %zu is more than the %zu flip-flops",
				 n_chains, study->circuit.n_flops);
	if (!study->patterns.n_chains)
		patterns_stitch(&study->patterns, &study->circuit, n_chains ?: 1);
	return 0;
}

static void cover_faults(struct study *study, struct coverage *coverage)
{
	struct vectors *vectors = &study->patterns.vectors;
	size_t counts[N_FATES];
	struct faults faults;

	faults_list(&faults, &study->circuit);
	atpg_grade(&faults, &study->circuit, vectors);
	atpg_screen(&faults, &study->circuit, study->seed);
	if (!vectors->n) {
		atpg_generate(vectors, &faults, &study->circuit, study->seed);
		atpg_grade(&faults, &study->circuit, vectors);
	}
	coverage->n_vectors = vectors->n;
	coverage->n_faults = faults_count(&faults, counts);
	coverage->n_detected = counts[FAULT_DETECTED];
	coverage->n_redundant = counts[FAULT_REDUNDANT];
	faults_free(&faults);
	note("patterns: %zu vectors; %zu flip-flops in %zu chain%s", vectors->n,
	     study->circuit.n_flops, study->patterns.n_chains,
	     study->patterns.n_chains == 1 ? "" : "s");
	note("faults: %zu stuck-at; %zu detected, %zu proven redundant, %zu missed, %zu undecided",
	     coverage->n_faults, counts[FAULT_DETECTED], counts[FAULT_REDUNDANT],
	     counts[FAULT_OPEN], counts[FAULT_ABORTED]);
	/* Rounded down, so that only a complete test shows 100. */
	if (coverage->n_faults > coverage->n_redundant)
		note("coverage: %.2f %% of the faults that are not redundant",
		     floor(1e4 * coverage->n_detected /
			   (coverage->n_faults - coverage->n_redundant)) /
			     100);
}

static int get_patterns(struct study *study, struct coverage *coverage, struct diag *diag)
{
	const char *from = cli_text(study->cli, "patterns", NULL);
	const char *to = cli_text(study->cli, "write-patterns", NULL);
	int err = 0;

	if (from)
		err = patterns_load(&study->patterns, &study->circuit, from, study->seed, diag);
	err = err ?: lay_chains(study, diag);
	if (err)
		return err;
	cover_faults(study, coverage);
	if (!study->patterns.vectors.n)
		return diag_fail(diag, -EINVAL, "%s: no fault can be detected, so there is no test",
				 study->design.netlist.file);
	patterns_respond(&study->patterns, &study->circuit);
	return to ? patterns_save(&study->patterns, &study->circuit, to, diag) : 0;
}

static void describe_energy(const struct design *design, const struct scan_test *test)
{
	const struct library *library = &design->library;

	note("energy: at most %.4g pJ in a shift cycle and %.4g pJ in a capture cycle",
	     test->phases[PHASE_SHIFT].energy_pj, test->phases[PHASE_CAPTURE].energy_pj);
	note("energy: the library gives pin load, %swire load, %sinternal energy and %sleakage",
	     library->corners[design->nominal].wire_ff ? "" : "no ",
	     library->has_energy ? "" : "no ", library->has_leakage ? "" : "no ");
}

static int measure_energy(struct study *study, struct scan_test *test, struct diag *diag)
{
	const char *path = cli_text(study->cli, "activity", NULL);
	struct draft draft;

	energy_model_build(&study->energy, &study->design, &study->circuit);
	activity_of_test(test->phases, &study->circuit, &study->energy, &study->patterns,
			 path ? draft_open(&draft) : NULL);
	describe_energy(&study->design, test);
	return path ? draft_save(&draft, NULL, path, diag) : 0;
}

static int limit_power(const struct study *study, struct scan_test *test, struct diag *diag)
{
	const struct design *design = &study->design;
	size_t n_cycles = (size_t)cli_number(study->cli, "functional-vectors", FUNCTIONAL_VECTORS);
	double period_ns = design->timings[design->nominal].critical_ps / 1e3, peak_pj;
	double exponent = corners_leakage_exponent(design);

	test->leakage_mw = cli_number(study->cli, "leakage-mw",
				      energy_leakage_mw(design, design->nominal));
	if (!isnan(exponent))
		test->leakage_exponent = exponent;
	if (cli_given(study->cli, "power-mw"))
		return 0;
	peak_pj = activity_functional_pj(&study->circuit, &study->energy, n_cycles, study->seed);
	if (!(peak_pj > 0))
		return diag_fail(diag, CLI_USAGE, "random vectors switch no load; give --power-mw");
	test->power_mw = peak_pj / period_ns + test->leakage_mw;
	note("power limit: %.4g mW, the peak under %zu random vectors at %.4g MHz", test->power_mw,
	     n_cycles, 1e3 / period_ns);
	return 0;
}

static int time_paths(const struct study *study, struct scan_test *test, struct diag *diag)
{
	const struct design *design = &study->design;
	const struct corner *nominal = &design->library.corners[design->nominal];

	note("corner: %s, %g V, %g C", nominal->name, nominal->voltage_v, nominal->temperature_c);
	test->nominal_v = nominal->voltage_v;
	if (study->circuit.n_flops)
		test->phases[PHASE_SHIFT].delay_share = corners_shift_share(design);
	return test->delay.n_knots ? 0 : corners_delay(&test->delay, design, study->cli, diag);
}

int from_netlist(struct scan_test *test, struct coverage *coverage, const struct cli *cli,
		 struct diag *diag)
{
	struct study study = { cli, (uint64_t)cli_number(cli, "seed", 1) };
	int err = load_design(&study.design, cli, diag);

	if (err)
		return err;
	err = circuit_build(&study.circuit, &study.design.netlist, cli_list(cli, "hold"), diag);
	if (!err)
		err = time_paths(&study, test, diag);
	if (!err)
		err = get_patterns(&study, coverage, diag);
	if (!err)
		err = measure_energy(&study, test, diag);
	if (!err)
		err = limit_power(&study, test, diag);
	energy_model_free(&study.energy);
	patterns_free(&study.patterns);
	circuit_free(&study.circuit);
	design_free(&study.design);
	return err;
}
