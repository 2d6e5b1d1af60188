// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/from-netlist.h"

#include <math.h>
#include <string.h>

#include "base/memfile.h"
#include "vfcal-design/atpg/atpg.h"
#include "vfcal-design/scan/activity.h"
#include "vfcal-design/scan/corner-fit.h"
#include "vfcal-design/scan/note.h"

#define FUNCTIONAL_VECTORS 100

struct netlist_job {
	const struct cli *cli;
	uint64_t seed;
	struct design design;
	struct circuit circuit;
	struct patterns patterns;
	struct energy_model energy;
};

/* --vdd is another name for --nominal-voltage here. */
static int load_design(struct design *design, const struct cli *cli, struct message *msg)
{
	struct cli renamed = *cli;
	int err;

	if (fabs(cli_number(cli, "vdd", NAN) - cli_number(cli, "nominal-voltage", NAN)) > 0)
		return message_fail(msg, CLI_USAGE, "--vdd and --nominal-voltage differ; give one");
	for (size_t i = 0; cli->command->options[i].name; i++)
		if (cli_given(cli, "vdd") &&
		    !strcmp(cli->command->options[i].name, "nominal-voltage"))
			renamed.given[i] = cli_list(cli, "vdd");
	err = design_load(design, &renamed, msg);
	if (err == CLI_USAGE && cli_given(cli, "vdd") && cli_given(cli, "liberty"))
		message_prefix(msg, "--vdd");
	return err;
}

static void describe_scan_enables(const struct circuit *circuit)
{
	const struct netlist *netlist = circuit->netlist;

	for (size_t i = 0; i < netlist->n_inputs; i++)
		if (circuit->is_scan_enable[i])
			note("scan enable: %s is held at %d in capture and in normal use",
			     netlist_source_name(netlist, i),
			     circuit->node_of[netlist->ports[netlist->inputs[i]].net] == NET_1);
}

static int lay_chains(struct netlist_job *job, struct message *msg)
{
	size_t n_chains = (size_t)cli_number(job->cli, "chains", 0);

	if (job->patterns.n_chains && n_chains && n_chains != job->patterns.n_chains)
		return message_fail(msg, CLI_USAGE, "--chains %zu, but the patterns list %zu",
				    n_chains, job->patterns.n_chains);
	if (n_chains > job->circuit.n_flops)
		return message_fail(msg, CLI_USAGE, "--chains %zu is more than the %zu flip-flops",
				    n_chains, job->circuit.n_flops);
	if (!job->patterns.n_chains)
		patterns_stitch(&job->patterns, &job->circuit, n_chains ?: 1);
	return 0;
}

static void cover_faults(struct netlist_job *job, struct fault_coverage *coverage)
{
	struct vectors *vectors = &job->patterns.vectors;
	size_t counts[N_FAULT_STATUSES];
	struct fault_list faults;

	faults_list(&faults, &job->circuit);
	atpg_grade(&faults, &job->circuit, vectors);
	atpg_screen(&faults, &job->circuit, job->seed);
	if (!vectors->n) {
		atpg_generate(vectors, &faults, &job->circuit, job->seed);
		atpg_grade(&faults, &job->circuit, vectors);
	}
	coverage->n_vectors = vectors->n;
	coverage->n_faults = faults_count(&faults, counts);
	coverage->n_detected = counts[FAULT_DETECTED];
	coverage->n_redundant = counts[FAULT_REDUNDANT];
	faults_free(&faults);
	note("patterns: %zu vectors; %zu flip-flops in %zu chain%s", vectors->n,
	     job->circuit.n_flops, job->patterns.n_chains, job->patterns.n_chains == 1 ? "" : "s");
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

static int get_patterns(struct netlist_job *job, struct fault_coverage *coverage,
			struct message *msg)
{
	const char *from = cli_text(job->cli, "patterns", NULL);
	const char *to = cli_text(job->cli, "write-patterns", NULL);
	int err = 0;

	describe_scan_enables(&job->circuit);
	if (from)
		err = patterns_load(&job->patterns, &job->circuit, from, job->seed, msg);
	err = err ?: lay_chains(job, msg);
	if (err)
		return err;
	cover_faults(job, coverage);
	if (!job->patterns.vectors.n)
		return message_fail(msg, -EINVAL,
				    "%s: no fault can be detected, so there is no test",
				    job->design.netlist.file);
	patterns_respond(&job->patterns, &job->circuit);
	return to ? patterns_save(&job->patterns, &job->circuit, to, msg) : 0;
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

static int measure_energy(struct netlist_job *job, struct scan_test *test, struct message *msg)
{
	const char *path = cli_text(job->cli, "activity", NULL);
	struct memfile memfile;

	energy_model_build(&job->energy, &job->design, &job->circuit);
	activity_of_test(test->phases, &job->circuit, &job->energy, &job->patterns,
			 path ? memfile_open(&memfile) : NULL);
	describe_energy(&job->design, test);
	return path ? memfile_save(&memfile, NULL, path, msg) : 0;
}

static int limit_power(const struct netlist_job *job, struct scan_test *test, struct message *msg)
{
	const struct design *design = &job->design;
	size_t n_cycles = (size_t)cli_number(job->cli, "functional-vectors", FUNCTIONAL_VECTORS);
	double period_ns = design->timings[design->nominal].critical_ps / 1e3, peak_pj;
	double exponent = corner_fit_leakage_exponent(design);

	test->leakage_mw = cli_number(job->cli, "leakage-mw",
				      energy_leakage_mw(design, design->nominal));
	if (!isnan(exponent))
		test->leakage_exponent = exponent;
	if (cli_given(job->cli, "power-mw"))
		return 0;
	peak_pj = activity_functional_pj(&job->circuit, &job->energy, n_cycles, job->seed);
	if (!(peak_pj > 0))
		return message_fail(msg, CLI_USAGE,
				    "random vectors switch no load; give --power-mw");
	test->power_mw = peak_pj / period_ns + test->leakage_mw;
	note("power limit: %.4g mW, the peak under %zu random vectors at %.4g MHz", test->power_mw,
	     n_cycles, 1e3 / period_ns);
	return 0;
}

static int time_paths(const struct netlist_job *job, struct scan_test *test, struct message *msg)
{
	const struct design *design = &job->design;
	const struct corner *nominal = &design->library.corners[design->nominal];

	note("corner: %s, %g V, %g C", nominal->name, nominal->voltage_v, nominal->temperature_c);
	test->nominal_v = nominal->voltage_v;
	if (job->circuit.n_flops)
		test->phases[PHASE_SHIFT].delay_share = corner_fit_shift_share(design);
	return test->delay.n_knots ? 0 : corner_fit_delay(&test->delay, design, job->cli, msg);
}

int scan_test_from_netlist(struct scan_test *test, struct fault_coverage *coverage,
			   const struct cli *cli, struct message *msg)
{
	struct netlist_job job = { cli, (uint64_t)cli_number(cli, "seed", 1) };
	int err = load_design(&job.design, cli, msg);

	if (err)
		return err;
	err = circuit_build(&job.circuit, &job.design.netlist, cli_list(cli, "hold"), msg);
	if (!err)
		err = time_paths(&job, test, msg);
	if (!err)
		err = get_patterns(&job, coverage, msg);
	if (!err)
		err = measure_energy(&job, test, msg);
	if (!err)
		err = limit_power(&job, test, msg);
	energy_model_free(&job.energy);
	patterns_free(&job.patterns);
	circuit_free(&job.circuit);
	return design_close(&job.design, err);
}
