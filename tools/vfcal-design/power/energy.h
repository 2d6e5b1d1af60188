/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The energy model gives the cost of each edge of each net, and of each clock cycle, from the
 * library at the nominal corner.
 */
#ifndef VFCAL_DESIGN_POWER_ENERGY_H
#define VFCAL_DESIGN_POWER_ENERGY_H

#include "vfcal-design/atpg/circuit.h"
#include "vfcal-design/design.h"

struct energy_model {
	double (*edge_fj)[2]; /* by node and edge */
	double clock_fj; /* of every cycle */
};

void energy_model_build(struct energy_model *model, const struct design *design,
			const struct circuit *circuit);
void energy_model_free(struct energy_model *model);

double energy_leakage_mw(const struct design *design, size_t corner);

#endif
