/* SPDX-License-Identifier: GPL-2.0-only */
/* The optimum of each phase, and the curves around it, as data and as a chart. */
#ifndef VFCAL_DESIGN_SCAN_RESULT_H
#define VFCAL_DESIGN_SCAN_RESULT_H

#include "base/cli.h"
#include "vfcal-design/scan/optimum.h"

/* What a netlist adds; all zero without one. */
struct coverage {
	size_t n_vectors, n_faults, n_detected, n_redundant;
};

struct answer {
	const struct scan_test *test;
	bool split; /* shift and capture are told apart */
	struct optimum optima[N_PHASES];
	struct coverage coverage;
};

static inline size_t answer_phases(const struct answer *answer)
{
	return answer->split ? N_PHASES : 1;
}

void answer_print(const struct answer *answer, enum format format);

/* The voltages of the curve, rising, with the optima among them; for the caller to free. */
size_t answer_voltages(const struct answer *answer, double **voltages_v);
void answer_print_curve(const struct answer *answer, FILE *out, enum format format);

int answer_plot(const struct answer *answer, const char *path, struct diag *diag);

#endif
