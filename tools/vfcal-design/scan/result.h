/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The result of test-voltage is the best voltage for each phase of the test. These functions print
 * it, and give the curve of test time against voltage as data or as a chart.
 */
#ifndef VFCAL_DESIGN_SCAN_RESULT_H
#define VFCAL_DESIGN_SCAN_RESULT_H

#include "cli/options.h"
#include "vfcal-design/scan/optimum.h"

/* What a netlist adds; all zero without one. */
struct fault_coverage {
	size_t n_vectors, n_faults, n_detected, n_redundant;
};

struct scan_result {
	const struct scan_test *test;
	bool split; /* shift and capture are told apart */
	struct voltage_optimum optima[N_PHASES];
	struct fault_coverage coverage;
};

static inline size_t scan_result_phases(const struct scan_result *result)
{
	return result->split ? N_PHASES : 1;
}

void scan_result_print(const struct scan_result *result, enum format format);

/* The voltages of the curve, rising, with the optima among them; for the caller to free. */
size_t scan_result_voltages(const struct scan_result *result, double **voltages_v);
void scan_result_print_curve(const struct scan_result *result, FILE *out, enum format format);

int scan_result_plot(const struct scan_result *result, const char *path, struct message *msg);

#endif
