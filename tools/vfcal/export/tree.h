/* SPDX-License-Identifier: GPL-2.0-only */
/* A flattened device tree, and the nodes in it that hold a domain's OPPs. */
#ifndef VFCAL_VFCAL_EXPORT_TREE_H
#define VFCAL_VFCAL_EXPORT_TREE_H

#include <libfdt.h>

#include "base/diag.h"
#include "model/domain.h"

#define TREE_MAX_BYTES (8 << 20)
#define TREE_MAX_DEPTH 64
#define TREE_MAX_CPUS 512
#define TREE_MAX_NODES 256 /* in one OPP table */
#define TREE_MAX_NAMES 32 /* of opp-microvolt-NAME, in one table */
#define TREE_PATH_BYTES 512
/* On the root of a tree that has had an overlay of ours. */
#define TREE_MARK "vfcal,overlay"

struct tree {
	const char *path;
	char *blob;
	size_t n_cpus;
	int cpus[TREE_MAX_CPUS]; /* in the tree's order */
};

/* Free it whatever the result. */
int tree_load(struct tree *tree, const char *path, struct diag *diag);
void tree_free(struct tree *tree);

bool tree_has(const struct tree *tree, int node, const char *name);
bool tree_is_enabled(const struct tree *tree, int node);
/* A property's first cell; 0 if it has none. */
uint32_t tree_cell(const struct tree *tree, int node, const char *name);
/* Whether one of a property's cells is @value. */
bool tree_lists(const struct tree *tree, int node, const char *name, uint32_t value);
/* How many regulators @node has. @first becomes the phandle of the first, if there is one. */
int tree_supplies(const struct tree *tree, int node, uint32_t *first);

struct tree_path {
	char text[TREE_PATH_BYTES]; /* empty if it is too long */
};

struct tree_path tree_path(const struct tree *tree, int node);

/* Set a message that starts with the file and the path of @node. Returns -EINVAL. */
int tree_refuse(const struct tree *tree, int node, struct diag *diag, const char *format, ...)
	__attribute__((format(printf, 4, 5)));

#endif
