/* SPDX-License-Identifier: GPL-2.0-only */
/* Work out what the driver would say of each CPU domain in a device tree, without a board. */
#ifndef VFCAL_BOARD_TREE_DOMAINS_H
#define VFCAL_BOARD_TREE_DOMAINS_H

#include "board/tree-tables.h"
#include "driver/core/check.h"

#define TREE_MAX_DOMAINS 64

struct tree_domain {
	char *cpus; /* as in "0-3,6" */
	/* From the driver's check of the tree, and of every table that the platform could pick. */
	enum vfcal_refusal refusal;
	struct vfcal_cluster cluster;
	struct vfcal_topology topology;
	struct tree_tables tables;
	const struct vfcal_node *device; /* the node of ours that lists these CPUs; or NULL */
};

struct tree_domains {
	size_t n;
	struct tree_domain *domains;
};

/* Those that have an OPP table, by their first CPU. Free them whatever the result. */
int tree_domains_find(struct tree_domains *domains, const struct tree *tree, struct message *msg);
void tree_domains_free(struct tree_domains *domains);

/* Whether the OPP core keeps @opp, as far as the regulator's limits tell. */
bool tree_domain_reaches(const struct tree_domain *domain, const struct tree_opp *opp);

/* A device on the cluster's rail that has no OPPs, and so never says what it needs; or NULL. */
const struct vfcal_node *tree_silent_neighbour(const struct vfcal_cluster *cluster);

#endif
