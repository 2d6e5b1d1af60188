/* SPDX-License-Identifier: GPL-2.0 */
/* The optimum of each phase, and the curves around it, as data and as a chart. */
#ifndef VFCAL_VFCAL_DESIGN_SCAN_ANSWER_H
#define VFCAL_VFCAL_DESIGN_SCAN_ANSWER_H

#include "base/cli.h"
#include "vfcal-design/scan/optimum.h"

struct answer {
	const struct scan_test *test;
	bool split; /* shift and capture are told apart */
	struct optimum optima[N_PHASES];
	/* What a netlist adds; NAN without one. */
	double n_vectors, coverage_pct;
};

extern const char *const phase_names[N_PHASES];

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
