/* SPDX-License-Identifier: GPL-2.0-only */
/* Load a .dtb file into the view of a tree that the driver's check takes. */
#ifndef VFCAL_BOARD_DEVICE_TREE_H
#define VFCAL_BOARD_DEVICE_TREE_H

#include <stdint.h>

#include "base/message.h"
#include "driver/core/check-cluster.h"

#define TREE_MAX_BYTES (8 << 20)
#define TREE_MAX_DEPTH 64
#define TREE_MAX_NODES 16384
#define TREE_MAX_PROPERTIES 131072
#define TREE_MAX_CPUS 512
/* The check reads these again for each domain. An item is a node, a property or a cell. */
#define TREE_MAX_ZONE_ITEMS 16384
#define TREE_MAX_OPP_ITEMS (1 << 20) /* a table counts once for each device on it */
#define TREE_MAX_DEVICES 1024 /* with OPPs, or listed by nodes of ours */
#define TREE_PATH_BYTES 512
/* On the root of a tree that has had an overlay of ours. */
#define TREE_MARK "vfcal,overlay"

struct tree {
	const char *path;
	char *blob;
	struct vfcal_node *root; /* and the others after it */
	struct vfcal_property *properties;
	size_t n_cpus;
	/* In the tree's order, which is Linux's if it boots on the first. */
	const struct vfcal_node *cpus[TREE_MAX_CPUS];
};

/* Free it whatever the result. */
int tree_load(struct tree *tree, const char *path, struct message *msg);
void tree_free(struct tree *tree);

/* The frequency of an OPP that is enabled; else 0. */
uint64_t tree_opp_hz(const struct vfcal_node *opp);
/* Whether @node is an enabled device of our driver's that has CPUs. */
bool tree_is_domain(const struct vfcal_node *node);

struct tree_path {
	char text[TREE_PATH_BYTES]; /* empty if it is too long */
};

struct tree_path tree_path(const struct vfcal_node *node);

/* Set a message that starts with the file and the path of @node. Returns -EINVAL. */
int tree_refuse(const struct tree *tree, const struct vfcal_node *node, struct message *msg,
		const char *format, ...) __attribute__((format(printf, 4, 5)));

#endif
