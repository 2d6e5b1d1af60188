/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is automatic test pattern generation (ATPG) for stuck-at faults, by random vectors and then
 * by SAT.
 */
#ifndef VFCAL_DESIGN_ATPG_ATPG_H
#define VFCAL_DESIGN_ATPG_ATPG_H

#include "vfcal-design/atpg/faults.h"
#include "vfcal-design/atpg/vectors.h"

/* A fault that the solver cannot settle within this is given up, and counted. */
#define ATPG_MAX_CONFLICTS 200000

/*
 * Rate the faults that are still open by random vectors, then take those that survive to the
 * solver. Each ends redundant, aborted, or open and known to be testable.
 */
void atpg_screen(struct fault_list *faults, const struct circuit *circuit, uint64_t seed);

/* Make a compact set of @vectors for the open faults. */
void atpg_generate(struct vectors *vectors, const struct fault_list *faults,
		   const struct circuit *circuit, uint64_t seed);

/* Mark the faults that @vectors detect. */
void atpg_grade(struct fault_list *faults, const struct circuit *circuit,
		const struct vectors *vectors);

#endif
