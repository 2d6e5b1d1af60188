/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The technology file gives what Liberty does not say about a process, such as its variation and
 * wear. docs/rings.md describes the file.
 */
#ifndef VFCAL_DESIGN_PROCESS_TECHNOLOGY_H
#define VFCAL_DESIGN_PROCESS_TECHNOLOGY_H

#include <stdio.h>

#include "cli/options.h"

#define TECHNOLOGY_OPTION                                                                      \
	{                                                                                      \
		"technology", CLI_TEXT, "FILE", "variation and wear, in place of the defaults" \
	}

struct technology {
	/* Two independent fields, each with these shares of its variance, which sum to 1. */
	double length_sd_um, threshold_sd_mv;
	double die_share, systematic_share, correlated_share, random_share;
	double correlation_length_um, correlation_smoothness; /* Matern's */
	double delay_per_um; /* the share by which a gate slows, for each um of length */

	/* For the voltages and temperatures at which the nominal process has no corner. */
	double threshold_v, alpha, threshold_mv_per_c, mobility_exponent;

	double wear_mv, wear_chip_spread, wear_gate_spread;

	double fmax_step_pct, ring_noise_pct, self_test_coverage;

	double droop_mv, supply_tolerance_mv, opp_step_mv, opp_count, stock_chips;
};

/* The defaults, and over them the file at @path unless that is NULL. */
int technology_load(struct technology *technology, const char *path, struct message *msg);
/* With every key and what it means. */
void technology_write(FILE *out, const struct technology *technology);

#endif
