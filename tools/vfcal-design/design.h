/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Every command that takes "NETLIST --liberty FILE..." starts from a design: the library, the
 * netlist in that library's cells, and the netlist's timing at each corner.
 */
#ifndef VFCAL_DESIGN_DESIGN_H
#define VFCAL_DESIGN_DESIGN_H

#include "cli/options.h"
#include "vfcal-design/timing/signoff.h"

/* For a command's table of options. @needed says whether --liberty must be given. */
/* clang-format off */
#define DESIGN_OPTIONS(needed)                                                          \
	{ "liberty", CLI_LIST, "FILE", "the library, a file for each corner",        \
	  .required = (needed) },                                                       \
	{ "nominal-voltage", CLI_NUMBER, "V", "default: the middle corner's",           \
	  .min = 0.05, .max = 10 },                                                     \
	{ "nominal-temperature", CLI_NUMBER, "C", "default: the middle corner's",       \
	  .min = -273, .max = 250 },                                                    \
	{ "top", CLI_TEXT, "MODULE", "the top module, if the Verilog leaves a doubt" }, \
	{ "include", CLI_REPEATED, "DIR", "a folder for Verilog's `include", .letter = 'I' }, \
	{ "define", CLI_REPEATED, "NAME[=TEXT]", "a Verilog macro", .letter = 'D' },    \
	{ "dont-use", CLI_REPEATED, "CELL", "never add this cell; may hold * and ?" },  \
	{ "black-box", CLI_REPEATED, "CELL", "leave this cell untimed; may hold * and ?" }, \
	{ "spef", CLI_REPEATED, "FILE", "the wires, for all corners or for each" },     \
	{ "sdf", CLI_REPEATED, "FILE", "the delays, for each corner" },                 \
	{ "sdc", CLI_REPEATED, "FILE", "the constraints, for all corners or for each" }, \
	{ "clock", CLI_TEXT, "NAME", "whose period is sought (default: the busiest)" }
/* clang-format on */

#define DESIGN_MAX_FILES 4096

/* It points into itself, so it must not move. */
struct design {
	struct library library;
	size_t nominal; /* a corner */
	struct netlist netlist;
	struct graph graph;
	struct timing *timings; /* by corner */
	struct constraints constraints; /* the graph's */
	struct signoff_files signoff;
};

/*
 * Read the files in the operands, map them if need be, and time the design at every corner.
 * On failure there is nothing to free.
 */
int design_load(struct design *design, const struct cli *cli, struct message *msg);
void design_free(struct design *design);
/* The same at the end of a command. Unless it failed, say what the timing assumed. Returns @err. */
int design_close(struct design *design, int err);

/* Load the design in the operands, and hand it to @work. */
int design_run(const struct cli *cli, struct message *msg,
	       int (*work)(const struct design *design, const struct cli *cli,
			   struct message *msg));

#endif
