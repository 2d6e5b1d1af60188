/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This works out a scan test's length, energy, power limit and delay from the netlist and the
 * library on the command line.
 */
#ifndef VFCAL_DESIGN_SCAN_FROM_NETLIST_H
#define VFCAL_DESIGN_SCAN_FROM_NETLIST_H

#include "cli/options.h"
#include "vfcal-design/scan/result.h"

/* A delay law that @test has already stays. */
int scan_test_from_netlist(struct scan_test *test, struct fault_coverage *coverage,
			   const struct cli *cli, struct message *msg);

#endif
