// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design insert" writes the netlist with its rings and the data that a tester needs to read
 * them, and prints their overhead.
 */
#include <math.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/insert/constraints.h"
#include "vfcal-design/insert/monitor.h"
#include "vfcal-design/insert/mux-choice.h"
#include "vfcal-design/insert/overhead.h"
#include "vfcal-design/insert/readout.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/rings/ring-table.h"

#define DEFAULT_COUNTER_BITS 10
#define DEFAULT_REFERENCE_MHZ 25

static void add_cost_row(struct table_writer *writer, const char *name, double before, double after)
{
	table_put_text(writer, name);
	table_put_number(writer, before);
	table_put_number(writer, after);
	table_put_number(writer, before > 0 ? 100 * (after / before - 1) : NAN);
}

static void print_overhead(const struct readout *r, const struct netlist *whole,
			   const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "quantity", COLUMN_TEXT }, { "before", 4 }, { "after", 4 }, { "overhead_pct", 2 }
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));
	struct overhead o = overhead_measure(r->selection, r->muxes, whole);
	const struct process_model *process = &r->selection->process;
	const struct design *design = process->design;

	add_cost_row(writer, "cells", design->netlist.n_gates, whole->n_gates);
	add_cost_row(writer, "area", o.before.area, o.after.area);
	add_cost_row(writer, "delay_ps", o.before.delay_ps, o.after.delay_ps);
	if (design->library.has_energy)
		add_cost_row(writer, "power_mw", o.before.dynamic_mw + o.before.leakage_mw,
			     o.after.dynamic_mw + o.after.leakage_mw);
	else
		add_cost_row(writer, "switching_mw", o.before.dynamic_mw, o.after.dynamic_mw);
	if (design->library.has_leakage)
		add_cost_row(writer, "leakage_uw", 1e3 * o.before.leakage_mw,
			     1e3 * o.after.leakage_mw);
	add_cost_row(writer, "calibration_cycles", NAN, readout_cycles(r, process->grid.nominal));
	add_cost_row(writer, "scan_cycles", NAN, r->muxes->n * design->netlist.n_flops);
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

static int save_files(const struct readout *r, const struct netlist *whole, const char *folder,
		      struct message *msg)
{
	struct memfile memfile;
	int err = readout_write_vectors(memfile_open(&memfile), r, msg) ?:
			  file_make_directory(folder, msg);

	if (err) {
		free(memfile_close(&memfile));
		return err;
	}
	err = memfile_save(&memfile, folder, "vectors.csv", msg);
	if (err)
		return err;
	readout_write_counts(memfile_open(&memfile), r);
	err = memfile_save(&memfile, folder, "counts.csv", msg);
	if (err)
		return err;
	ring_table_print(memfile_open(&memfile), FORMAT_CSV, r->selection);
	err = memfile_save(&memfile, folder, "rings.csv", msg);
	if (err)
		return err;
	constraints_write_rings(memfile_open(&memfile));
	err = memfile_save(&memfile, folder, "rings.sdc", msg);
	if (err)
		return err;
	write_netlist(memfile_open(&memfile), r->muxes, whole);
	return memfile_save(&memfile, folder, "with-rings.v", msg);
}

static int insert(struct ring_selection *selection, const struct cli *cli, struct message *msg)
{
	struct ring_muxes muxes;
	struct readout readout = { selection, &muxes,
				   cli_number(cli, "counter-bits", DEFAULT_COUNTER_BITS),
				   cli_number(cli, "reference-mhz", DEFAULT_REFERENCE_MHZ) };
	struct netlist whole;
	int err = monitor_check(selection, msg);

	if (err)
		return err;
	err = mux_choose(&muxes, selection, cli_given(cli, "full-multiplexers"), msg) ?:
		      readout_check(&readout, msg);
	if (err)
		return err;
	monitor_build(&whole, selection, &muxes, readout.counter_bits);
	err = save_files(&readout, &whole, cli_text(cli, "output", NULL), msg);
	if (!err)
		print_overhead(&readout, &whole, cli);
	netlist_free(&whole);
	return err;
}

static int run(const struct cli *cli, struct message *msg)
{
	return selection_run(cli, msg, insert);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	SELECTION_OPTIONS,
	{ "counter-bits", CLI_INTEGER, "N", "default: 10", .min = 2, .max = MAX_COUNTER_BITS },
	{ "reference-mhz", CLI_NUMBER, "MHZ", "the clock that times the gate (default: 25)",
	  .min = 0.001, .max = 10000 },
	{ "full-multiplexers", CLI_FLAG, NULL, "even where half of one is enough" },
	{ "output", CLI_TEXT, "DIR", "the folder to write", .required = true, .letter = 'o' },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command insert_command = {
	.name = "insert",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Add the rings and their counter to the netlist",
	.details =
		"It writes with-rings.v, rings.sdc, rings.csv, vectors.csv and counts.csv, and prints the\n"
		"overhead at the nominal point. The rings are those that select and simulate choose.",
	.examples =
		"vfcal-design insert s1423.v --liberty lib/*.lib --nominal-voltage 1.2 --nominal-temperature 100 -o rings",
	.options = options,
	.run = run,
};
