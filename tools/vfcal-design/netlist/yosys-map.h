/* SPDX-License-Identifier: GPL-2.0-only */
/* This maps logic to the library's cells by running Yosys and ABC. */
#ifndef VFCAL_DESIGN_NETLIST_YOSYS_MAP_H
#define VFCAL_DESIGN_NETLIST_YOSYS_MAP_H

#include "vfcal-design/liberty/library.h"

struct mapper_job {
	const char *file; /* where @text came from */
	const char *text;
	bool blif; /* else Verilog */
	const char *top; /* or NULL to find it */
	const struct corner *corner;
};

/* @verilog is one structural module, for the caller to free. */
int mapper_run(const struct mapper_job *job, char **verilog, struct message *msg);

#endif
