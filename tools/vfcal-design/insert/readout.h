/* SPDX-License-Identifier: GPL-2.0-only */
/* What a tester needs to read the rings: the vectors, and how long to count. */
#ifndef VFCAL_DESIGN_INSERT_READOUT_H
#define VFCAL_DESIGN_INSERT_READOUT_H

#include "vfcal-design/insert/ring-mux.h"

struct procedure {
	struct selection *selection;
	const struct joints *joints;
	size_t counter_bits;
	double reference_mhz;
};

/* Fails if one reference cycle could overflow the counter. */
int procedure_check(const struct procedure *procedure, struct diag *diag);
/* Reference cycles to read every ring at a point of the mesh, without loading its vector. */
double procedure_cycles(const struct procedure *procedure, size_t point);

/* These write CSV. */
int procedure_write_vectors(FILE *out, const struct procedure *procedure, struct diag *diag);
void procedure_write_counts(FILE *out, const struct procedure *procedure);

#endif
