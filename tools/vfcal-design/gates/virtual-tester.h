/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The virtual tester is "simulate --path-delays". It draws virtual dies, and writes the path
 * delays that a tester would measure on them, with the true values beside them.
 */
#ifndef VFCAL_DESIGN_GATES_VIRTUAL_TESTER_H
#define VFCAL_DESIGN_GATES_VIRTUAL_TESTER_H

#include "cli/options.h"

/* clang-format off */
#define VIRTUAL_TESTER_OPTIONS                                                                  \
	{ "path-delays", CLI_FLAG, NULL, "write dies' path delays for characterise, not a lot" }, \
	{ "plan", CLI_TEXT, "DIR", "the same, for the paths that plan wrote there" },           \
	{ "noise-pct", CLI_NUMBER, "P", "of those, of a die's rms deviation (default: 3)",      \
	  .min = 0, .max = 1000 },                                                              \
	{ "noise-seed", CLI_INTEGER, "N", "another one measures the same dies again",           \
	  .min = 0, .max = 0x1p53 }
/* clang-format on */

/* Whether any of those is given. */
bool virtual_tester_wanted(const struct cli *cli);
int virtual_tester_run(const struct cli *cli, size_t n_dies, struct message *msg);

#endif
