/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A replica is a copy of a path ring that never stops the logic. It has the same cells, entered by
 * the same pins, and ballast in place of what else they drive.
 */
#ifndef VFCAL_DESIGN_BLOCK_REPLICA_H
#define VFCAL_DESIGN_BLOCK_REPLICA_H

#include "vfcal-design/rings/oscillator.h"
#include "vfcal-design/rings/selection.h"

/* The stages come from @pool. */
int replica_design(struct oscillator *replica, const struct ring_selection *selection, size_t ring,
		   struct pool *pool, struct message *msg);

#endif
