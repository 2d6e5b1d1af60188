// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design insert" writes the netlist with its rings and the data that a tester needs to read
 * them, and prints their overhead. With --block, it adds the whole monitor block.
 */
#include <math.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/block/report.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/insert/constraints.h"
#include "vfcal-design/insert/cost-table.h"
#include "vfcal-design/insert/monitor.h"
#include "vfcal-design/insert/mux-choice.h"
#include "vfcal-design/insert/overhead.h"
#include "vfcal-design/insert/readout.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/rings/ring-table.h"

#define DEFAULT_COUNTER_BITS 10
#define BLOCK_COUNTER_BITS 20
#define DEFAULT_REFERENCE_MHZ 25
#define DEFAULT_PATTERNS 256

static void print_overhead(const struct readout *r, const struct netlist *whole,
			   const struct cli *cli)
{
	struct table_writer *writer = cost_table_open(cli);
	struct overhead o = overhead_measure(r->selection, r->muxes, whole);
	const struct process_model *process = &r->selection->process;
	const struct design *design = process->design;

	cost_table_add(writer, "cells", design->netlist.n_gates, whole->n_gates);
	cost_table_add(writer, "area", o.before.area, o.after.area);
	cost_table_add(writer, "delay_ps", o.before.delay_ps, o.after.delay_ps);
	if (design->library.has_energy)
		cost_table_add(writer, "power_mw", o.before.dynamic_mw + o.before.leakage_mw,
			       o.after.dynamic_mw + o.after.leakage_mw);
	else
		cost_table_add(writer, "switching_mw", o.before.dynamic_mw, o.after.dynamic_mw);
	if (design->library.has_leakage)
		cost_table_add(writer, "leakage_uw", 1e3 * o.before.leakage_mw,
			       1e3 * o.after.leakage_mw);
	cost_table_add(writer, "calibration_cycles", NAN, readout_cycles(r, process->grid.nominal));
	cost_table_add(writer, "scan_cycles", NAN, r->muxes->n * design->netlist.n_flops);
	table_close(writer);
	if (!design->library.has_energy)
		fputs("note: the library has no internal power, so only loads are counted\n",
		      stderr);
}

static void write_netlist(FILE *out, const struct ring_muxes *muxes, const struct netlist *whole)
{
	fputs("// With path rings, by vfcal-design insert. Hold " ADDED_PREFIX
	      "test at 0 in normal use.\n",
	      out);
	for (size_t i = 0; i < muxes->n; i++)
		fprintf(out, "// The joint of ring %zu: %s\n", i, ring_mux_name(muxes->of[i]));
	verilog_write(out, whole);
}

static int save_ring_table(const struct ring_selection *selection, const char *folder,
			   struct message *msg)
{
	struct memfile memfile;

	ring_table_print(memfile_open(&memfile), FORMAT_CSV, selection);
	return memfile_save(&memfile, folder, "rings.csv", msg);
}

static int save_rings(const struct readout *r, const struct netlist *whole, const char *folder,
		      struct message *msg)
{
	struct memfile memfile;
	int err = readout_write_vectors(memfile_open(&memfile), r, msg) ?:
			  file_make_directory(folder, msg);

	if (err) {
		free(memfile_close(&memfile));
		return err;
	}
	err = memfile_save(&memfile, folder, "vectors.csv", msg) ?:
		      save_ring_table(r->selection, folder, msg);
	if (err)
		return err;
	constraints_write_rings(memfile_open(&memfile));
	err = memfile_save(&memfile, folder, "rings.sdc", msg);
	if (err)
		return err;
	write_netlist(memfile_open(&memfile), r->muxes, whole);
	return memfile_save(&memfile, folder, "with-rings.v", msg);
}

static int save_counts(const struct readout *r, const char *folder, struct message *msg)
{
	struct memfile memfile;

	readout_write_counts(memfile_open(&memfile), r);
	return memfile_save(&memfile, folder, "counts.csv", msg);
}

static int choose_muxes(struct ring_muxes *muxes, const struct readout *r, const struct cli *cli,
			struct message *msg)
{
	return mux_choose(muxes, r->selection, cli_given(cli, "full-multiplexers"), msg) ?:
		       readout_check(r, msg);
}

static int insert_rings(struct ring_muxes *muxes, const struct readout *r, const struct cli *cli,
			struct message *msg)
{
	const char *folder = cli_text(cli, "output", NULL);
	struct netlist whole;
	int err = choose_muxes(muxes, r, cli, msg);

	if (err)
		return err;
	monitor_build(&whole, r->selection, muxes, r->counter_bits);
	err = save_rings(r, &whole, folder, msg) ?: save_counts(r, folder, msg);
	if (!err) {
		print_overhead(r, &whole, cli);
		fputs("note: the driver cannot read this counter; --block adds one that it can\n",
		      stderr);
	}
	netlist_free(&whole);
	return err;
}

/* The rings alone are written too, unless they are replicas. */
static int save_block(const struct monitor_block *block, const struct block_synthesis *synthesis,
		      const char *folder, struct message *msg)
{
	const struct readout *r = block->readout;
	struct netlist whole;
	int err;

	if (block->options.replicas) {
		err = file_make_directory(folder, msg) ?:
							 save_ring_table(r->selection, folder, msg);
	} else {
		monitor_build(&whole, r->selection, r->muxes, r->counter_bits);
		err = save_rings(r, &whole, folder, msg);
		netlist_free(&whole);
	}
	return err ?: block_save(block, synthesis, folder, msg);
}

static int insert_block(struct ring_muxes *muxes, const struct readout *r, const struct cli *cli,
			struct message *msg)
{
	const struct block_options options = {
		.wishbone = cli_is(cli, "block", "wishbone"),
		.replicas = cli_given(cli, "replicas"),
		.n_sensors = cli_number(cli, "sensors", SENSOR_SITES),
		.n_patterns = cli_number(cli, "patterns", DEFAULT_PATTERNS),
		.n_chains = cli_number(cli, "chains", 0),
		.margin = cli_number(cli, "margin", DEFAULT_MARGIN_PCT) / 100,
		.max_paths = cli_number(cli, "max-paths", DEFAULT_MAX_PATHS),
	};
	struct block_synthesis synthesis = {};
	struct monitor_block block;
	int err = block_check(r->selection, &options, msg);

	if (!err && !options.replicas)
		err = choose_muxes(muxes, r, cli, msg);
	if (err)
		return err;
	err = block_make(&block, r, &options, msg)		?:
		      block_synthesise(&synthesis, &block, msg) ?:
		      save_block(&block, &synthesis, cli_text(cli, "output", NULL), msg);
	if (!err)
		block_print(&block, &synthesis, cli);
	free(synthesis.verilog);
	block_free(&block);
	return err;
}

static int insert(struct ring_selection *selection, const struct cli *cli, struct message *msg)
{
	bool block = cli_given(cli, "block");
	struct ring_muxes muxes = {};
	struct readout readout = { selection, &muxes,
				   cli_number(cli, "counter-bits",
					      block ? BLOCK_COUNTER_BITS : DEFAULT_COUNTER_BITS),
				   cli_number(cli, "reference-mhz", DEFAULT_REFERENCE_MHZ) };

	return monitor_check(selection, msg) ?:
		       (block ? insert_block : insert_rings)(&muxes, &readout, cli, msg);
}

static int run(const struct cli *cli, struct message *msg)
{
	static const char *const of_block[] = { "replicas", "sensors", "patterns", "chains" };
	static const char *const of_scan[] = { "patterns", "chains", "full-multiplexers" };

	for (size_t i = 0; i < ARRAY_SIZE(of_block); i++)
		if (cli_given(cli, of_block[i]) && !cli_given(cli, "block"))
			return message_fail(msg, CLI_USAGE, "--%s needs --block", of_block[i]);
	for (size_t i = 0; i < ARRAY_SIZE(of_scan); i++)
		if (cli_given(cli, of_scan[i]) && cli_given(cli, "replicas"))
			return message_fail(
				msg, CLI_USAGE,
				"--%s does not go with --replicas, which leave the logic alone",
				of_scan[i]);
	return selection_run(cli, msg, insert);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	SELECTION_OPTIONS,
	{ "counter-bits", CLI_INTEGER, "N", "in with-rings.v (default: 10, or 20 with --block)",
	  .min = 2, .max = MAX_COUNTER_BITS },
	{ "reference-mhz", CLI_NUMBER, "MHZ", "the clock that times the gate (default: 25)",
	  .min = 0.001, .max = 10000 },
	{ "full-multiplexers", CLI_FLAG, NULL, "even where half of one is enough" },
	{ "block", CLI_CHOICE, "apb|wishbone", "also add scan and the whole monitor, on this bus" },
	{ "replicas", CLI_FLAG, NULL,
	  "copy the paths, so that the logic never stops; no self-test" },
	SENSORS_OPTION,
	{ "patterns", CLI_INTEGER, "N", "of the self-test; 0 leaves it out (default: 256)",
	  .min = 0, .max = 65535 },
	{ "chains", CLI_INTEGER, "N", "scan chains (default: one for every 8 flip-flops, up to 32)",
	  .min = 1, .max = SCAN_MAX_CHAINS },
	{ "output", CLI_TEXT, "DIR", "the folder to write", .required = true, .letter = 'o' },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command insert_command = {
	.name = "insert",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Add the rings, or the whole monitor block, to the netlist",
	.details =
		"It writes with-rings.v, rings.sdc, rings.csv, vectors.csv and counts.csv, and prints the\n"
		"overhead at the nominal point. The rings are those that select and simulate choose.\n"
		"--block also writes vfcal_top.v, which holds the design, its rings and the whole block, with\n"
		"vfcal_gates.v, vfcal_top.sdc, vfcal.dtsi, readings.csv, coverage.csv and area.csv.",
	.examples =
		"vfcal-design insert s1423.v --liberty lib/*.lib --nominal-voltage 1.2 --nominal-temperature 100 -o rings\n"
		"vfcal-design insert core.v --liberty lib/*.lib --block apb --reference-mhz 24 -o chip",
	.options = options,
	.run = run,
};
