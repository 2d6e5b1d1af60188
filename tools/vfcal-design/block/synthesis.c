// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/synthesis.h"

#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/block/top.h"
#include "vfcal-design/liberty/write.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/util/workspace.h"

/* The block runs at the reference clock, so it is mapped for area. */
static const char abc_script[] = "strash\ndc2\ndch\nmap -a\ntopo\nbuffer -p -N 16\n";

static const char *const logic_parts[N_LOGIC_PARTS] = { "design", "path_rings", "scan",
							"tv_sensors", "delay_line" };
/* Instances of rtl/vfcal_block.v. The last part is whatever the others leave. */
static const char *const rtl_parts[N_RTL_PARTS] = { "registers", "sequencer",	"counter",
						    "handover",	 "loader",	"self_test",
						    "launcher",	 "bus_and_glue" };

static bool has_asynchronous_flop(const struct corner *corner)
{
	for (const struct cell *cell = corner->cells; cell < corner->cells + corner->n_cells;
	     cell++)
		if (cell->next_state && !cell->latch && !cell->dont_use &&
		    lone_pin(cell->next_state) != NONE &&
		    (lone_pin(cell->clear) != NONE || lone_pin(cell->preset) != NONE))
			return true;
	return false;
}

/* Each module is mapped by itself, so that its cells keep its name when all is flattened. */
static void write_script(FILE *out, bool asynchronous)
{
	fputs("read_liberty -lib cells.lib\nread_verilog -lib logic.v\n"
	      "read_verilog -defer block.v\n"
	      "synth -top vfcal_top -noabc\n",
	      out);
	if (!asynchronous)
		fputs("async2sync\ntechmap\n", out);
	fputs("dfflibmap -liberty cells.lib\nabc -liberty cells.lib -script map.abc\nopt_clean\n"
	      "rename -enumerate\nflatten\nopt_clean -purge\n",
	      out);
	for (size_t i = 0; i + 1 < N_RTL_PARTS; i++)
		fprintf(out, "tee -q -o %s stat -liberty cells.lib c:*.%s.*\n", rtl_parts[i],
			rtl_parts[i]);
	fprintf(out, "tee -q -o %s stat -liberty cells.lib c:* c:" LOGIC_INSTANCE " %%d\n",
		rtl_parts[N_RTL_PARTS - 1]);
	fputs("splitnets\nopt_clean -purge\nwrite_verilog -noexpr -noattr mapped.v\n", out);
}

static int prepare(const struct workspace *workspace, const struct monitor_block *block,
		   const struct corner *corner, struct message *msg)
{
	struct netlist ports = block->logic;
	struct memfile memfile;
	int err;

	liberty_write(memfile_open(&memfile), corner);
	err = workspace_save(workspace, "cells.lib", &memfile, msg);
	if (err)
		return err;
	ports.n_gates = 0;
	ports.n_boxes = 0;
	verilog_write(memfile_open(&memfile), &ports);
	err = workspace_save(workspace, "logic.v", &memfile, msg);
	if (err)
		return err;
	fputs((const char *)block_rtl_text, memfile_open(&memfile));
	top_write(memfile.out, block);
	err = workspace_save(workspace, "block.v", &memfile, msg);
	if (err)
		return err;
	write_script(memfile_open(&memfile), has_asynchronous_flop(corner));
	return workspace_save(workspace, "map.ys", &memfile, msg) ?:
		       workspace_write(workspace, "map.abc", abc_script, msg);
}

static int run_yosys(const struct workspace *workspace, struct message *msg)
{
	static char *const argv[] = { "yosys", "-q", "-s", "map.ys", NULL };
	int err = workspace_run(workspace, argv);
	const char *cause;
	char *log;

	if (err <= 0)
		return err ? message_fail(msg, err, "--block needs yosys (%s); install that",
					  strerror(-err)) :
			     0;
	err = workspace_read(workspace, "log", &log, msg);
	if (err)
		return err;
	cause = strstr(log, "ERROR: ") ?: "ERROR: it stopped without a message";
	message_set(msg, "Yosys cannot map the block to this library: %.*s",
		    (int)strcspn(cause + 7, "\n"), cause + 7);
	free(log);
	return -EINVAL;
}

/* The number that ends the first line with @label. A part that was left out has no such line. */
static double figure_of(const char *report, const char *label)
{
	const char *at = strstr(report, label);

	at = at ? memrchr(at, ':', strcspn(at, "\n")) : NULL;
	return at ? strtod(at + 1, NULL) : 0;
}

static int read_parts(struct part_size *parts, const struct workspace *workspace,
		      struct message *msg)
{
	struct part_size *rest = &parts[N_RTL_PARTS - 1];

	for (size_t i = 0; i < N_RTL_PARTS; i++) {
		char *report;
		int err = workspace_read(workspace, rtl_parts[i], &report, msg);

		if (err)
			return err;
		parts[i] = (struct part_size){ rtl_parts[i], figure_of(report, "Number of cells"),
					       figure_of(report, "Chip area") };
		free(report);
	}
	for (const struct part_size *part = parts; part < rest; part++) {
		rest->n_cells -= part->n_cells;
		rest->area -= part->area;
	}
	return 0;
}

static void size_logic(struct part_size *parts, const struct monitor_block *block)
{
	for (size_t part = 0, gate = 0; part < N_LOGIC_PARTS; part++) {
		parts[part] = (struct part_size){ logic_parts[part],
						  block->part_ends[part] - gate };
		for (; gate < block->part_ends[part]; gate++)
			parts[part].area += netlist_cell(&block->logic, gate)->area;
	}
}

int block_synthesise(struct block_synthesis *synthesis, const struct monitor_block *block,
		     struct message *msg)
{
	const struct corner *corner = &block->design->library.corners[block->design->nominal];
	struct workspace workspace;
	int err = workspace_open(&workspace, msg);

	*synthesis = (struct block_synthesis){};
	if (err)
		return err;
	size_logic(synthesis->parts, block);
	err = prepare(&workspace, block, corner, msg) ?:
		      run_yosys(&workspace, msg)      ?:
		      read_parts(synthesis->parts + N_LOGIC_PARTS, &workspace, msg);
	if (!err && has_asynchronous_flop(corner))
		err = workspace_read(&workspace, "mapped.v", &synthesis->verilog, msg);
	else if (!err)
		fputs("note: the library lacks the block's flip-flop with an asynchronous clear\n"
		      "note: so its area is an estimate, and vfcal_gates.v is not written\n",
		      stderr);
	workspace_close(&workspace);
	return err;
}
