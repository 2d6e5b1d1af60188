/* SPDX-License-Identifier: GPL-2.0-only */
/* Which CPUs, table and regulator of a tree are a domain's, and whether it has them to itself. */
#ifndef VFCAL_VFCAL_EXPORT_RAIL_H
#define VFCAL_VFCAL_EXPORT_RAIL_H

#include "vfcal/export/tree.h"

struct rail {
	int table; /* its node */
	int floor_uv, ceiling_uv; /* the regulator's */
};

/* @cpu counts the tree's CPUs from 0; with -1 the tree must tell. Other forms are refused. */
int rail_find(struct rail *rail, const struct tree *tree, const struct domain *domain, int cpu,
	      struct diag *diag);

#endif
