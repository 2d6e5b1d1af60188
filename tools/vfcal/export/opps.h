/* SPDX-License-Identifier: GPL-2.0-only */
/* Find which properties of an OPP table give a domain its stock voltages. */
#ifndef VFCAL_VFCAL_EXPORT_OPPS_H
#define VFCAL_VFCAL_EXPORT_OPPS_H

#include "board/device-tree.h"
#include "model/domain.h"

struct opp_property {
	int opp;
	const struct vfcal_node *node;
	const char *name; /* in the tree */
	uint32_t max_uv; /* the target, if that stands alone */
};

struct opps {
	size_t n;
	struct opp_property *properties; /* those of a node stand together */
	int suspend; /* the OPP that is used across suspend; or -1 */
};

/* Whether @table has each of the domain's frequencies. */
bool opps_cover(const struct vfcal_node *table, const struct domain *domain);

/*
 * The tree does not say which opp-microvolt-NAME or opp-supported-hw the platform picks, but the
 * domain's stock voltages do. Where several choices give the same, all of them are taken.
 * Free opps->properties whatever the result.
 */
int opps_find(struct opps *opps, const struct tree *tree, const struct vfcal_node *table,
	      const struct domain *domain, struct message *msg);

#endif
