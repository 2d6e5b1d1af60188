/* SPDX-License-Identifier: GPL-2.0-only */
/* Static compaction. */
#ifndef VFCAL_VFCAL_DESIGN_SCAN_COMPACT_H
#define VFCAL_VFCAL_DESIGN_SCAN_COMPACT_H

#include "vfcal-design/scan/fault-sim.h"
#include "vfcal-design/scan/vectors.h"

/* Drop vectors until each that is left is the only one to detect some fault. */
void compact_vectors(struct vectors *vectors, const struct faults *faults, struct fault_sim *sim);

#endif
