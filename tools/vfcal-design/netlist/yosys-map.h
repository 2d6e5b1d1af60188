/* SPDX-License-Identifier: GPL-2.0-only */
/* This maps logic to the library's cells by running Yosys and ABC. */
#ifndef VFCAL_DESIGN_NETLIST_YOSYS_MAP_H
#define VFCAL_DESIGN_NETLIST_YOSYS_MAP_H

#include "vfcal-design/liberty/library.h"
#include "vfcal-design/netlist/sources.h"

struct mapper_job {
	const struct netlist_sources *sources;
	char **texts; /* by file */
	bool blif; /* there is one file, and its text is BLIF; else all are Verilog */
	const struct corner *corner;
};

/*
 * @verilog is one structural module, for the caller to free. @synthesised is false if the design
 * was all cells already, and has only been flattened.
 */
int mapper_run(const struct mapper_job *job, char **verilog, bool *synthesised,
	       struct message *msg);

#endif
