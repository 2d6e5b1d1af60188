/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * List the tables that the OPP core could make of a cluster's OPPs. The platform picks one at boot,
 * by a name for opp-microvolt-NAME and by a version for opp-supported-hw, which it reads from
 * fuses.
 */
#ifndef VFCAL_BOARD_TREE_TABLES_H
#define VFCAL_BOARD_TREE_TABLES_H

#include "board/device-tree.h"

#define TREE_MAX_OPPS 256 /* nodes in one table */
#define TREE_MAX_NAMES 32
#define TREE_MAX_VERSIONS 64 /* that select different OPPs */
#define TREE_MASK_LEVELS 2 /* any further ones are taken to match */
#define TREE_PLAIN "opp-microvolt"

struct tree_opp {
	const struct vfcal_node *node; /* NULL in a v1 table */
	uint64_t hz;
	const char *property; /* which gives the voltages; NULL if none does, and in a v1 table */
	int target_uv, min_uv, max_uv; /* of the first supply */
};

struct tree_table {
	const char *name; /* empty for plain opp-microvolt */
	uint32_t version[TREE_MASK_LEVELS]; /* a bit for each level that the masks have; else 0 */
	size_t n_opps;
	struct tree_opp *opps; /* rising */
};

struct tree_tables {
	size_t n;
	struct tree_table *tables;
};

/* There are none if no choice gives a whole table. Free them whatever the result. */
int tree_tables_find(struct tree_tables *tables, const struct tree *tree,
		     const struct vfcal_cluster *cluster, struct message *msg);
void tree_tables_free(struct tree_tables *tables);

/* The properties that give voltages in a table, TREE_PLAIN first. */
struct tree_names {
	size_t n;
	const char *properties[1 + TREE_MAX_NAMES];
};

/* This also refuses a table of more than TREE_MAX_OPPS nodes. */
int tree_names_find(struct tree_names *names, const struct tree *tree,
		    const struct vfcal_node *table, struct message *msg);
/* An OPP as the core reads it, if the platform has picked the name in @property. */
struct tree_opp tree_opp_read(const struct vfcal_node *node, const char *property);

#endif
