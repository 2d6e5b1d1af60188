/* SPDX-License-Identifier: GPL-2.0-only */
/* Static compaction drops the vectors that a test does not need. */
#ifndef VFCAL_DESIGN_ATPG_COMPACTION_H
#define VFCAL_DESIGN_ATPG_COMPACTION_H

#include "vfcal-design/atpg/fault-sim.h"
#include "vfcal-design/atpg/vectors.h"

/* Drop vectors until each that is left is the only one to detect some fault. */
void compact_vectors(struct vectors *vectors, const struct fault_list *faults,
		     struct fault_sim *sim);

#endif
