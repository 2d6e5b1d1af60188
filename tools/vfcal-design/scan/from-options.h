/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This describes a scan test from the numbers on the command line, which override any that came
 * from a netlist.
 */
#ifndef VFCAL_DESIGN_SCAN_FROM_OPTIONS_H
#define VFCAL_DESIGN_SCAN_FROM_OPTIONS_H

#include "cli/options.h"
#include "vfcal-design/scan/optimum.h"

/* Refuse options that contradict each other or are missing, before any slow work. */
int scan_options_check(const struct cli *cli, struct message *msg);

/* The defaults: no leakage, no limit from tester or supply, and nothing else known. */
void scan_test_init(struct scan_test *test);

/* Take the alpha-power law, unless @test has a delay law, and all other figures. */
int scan_test_from_options(struct scan_test *test, const struct cli *cli, struct message *msg);

#endif
