/* SPDX-License-Identifier: GPL-2.0-only */
/* Find a domain's OPP table and regulator in a tree, and check that an overlay may change them. */
#ifndef VFCAL_VFCAL_EXPORT_RAIL_H
#define VFCAL_VFCAL_EXPORT_RAIL_H

#include "board/device-tree.h"
#include "model/domain.h"

struct rail {
	const struct vfcal_node *table;
	int floor_uv, ceiling_uv; /* the regulator's */
	struct vfcal_voltages pwm; /* if it rounds to the nearest */
};

/* @cpu counts the tree's CPUs from 0; with -1 the tree must tell. Other forms are refused. */
int rail_find(struct rail *rail, const struct tree *tree, const struct domain *domain, int cpu,
	      struct message *msg);

#endif
