/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The check sees a device tree through this view. The kernel fills it in from its live nodes and
 * the tools from a .dtb, so that both run the same plain C on it.
 */
#ifndef VFCAL_DRIVER_CORE_TREE_VIEW_H
#define VFCAL_DRIVER_CORE_TREE_VIEW_H

#include "portable.h"

struct vfcal_property {
	const char *name;
	const unsigned char *value;
	int length;
};

struct vfcal_node {
	const char *name; /* with its unit address */
	const struct vfcal_node *parent;
	const struct vfcal_node *end; /* its descendants follow it, up to here */
	const struct vfcal_property *properties;
	int n_properties;
	unsigned int phandle; /* 0: none */
};

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare */
#define vfcal_for_each_child(child, node) \
	for (const struct vfcal_node *child = (node) + 1; child < (node)->end; child = child->end)
#define vfcal_for_each_property(property, node)                          \
	for (const struct vfcal_property *property = (node)->properties; \
	     property < (node)->properties + (node)->n_properties; property++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* All of these take NULL for a node or a property that is not there. */
const struct vfcal_property *vfcal_property(const struct vfcal_node *node, const char *name);
int vfcal_n_cells(const struct vfcal_property *property);
/* 0 past the end. */
unsigned int vfcal_cell(const struct vfcal_property *property, int index);
/* The same, for a voltage: at most INT_MAX. */
int vfcal_cell_uv(const struct vfcal_property *property, int index);
unsigned int vfcal_first_cell(const struct vfcal_node *node, const char *name);
int vfcal_first_uv(const struct vfcal_node *node, const char *name);
/* Whether a property lists a string that matches @pattern, which may end in '*'. */
bool vfcal_says(const struct vfcal_node *node, const char *name, const char *pattern);
/* @patterns ends in NULL. */
bool vfcal_is_compatible(const struct vfcal_node *node, const char *const *patterns);
bool vfcal_is_enabled(const struct vfcal_node *node);
/* Whether it and all that it is part of are enabled. */
bool vfcal_is_present(const struct vfcal_node *node);

const struct vfcal_node *vfcal_child(const struct vfcal_node *node, const char *name);
const struct vfcal_node *vfcal_by_phandle(const struct vfcal_node *root, unsigned int phandle);
/* The node that the first cell of a property points to. */
const struct vfcal_node *vfcal_follow(const struct vfcal_node *node, const char *name);

/* Whether it is NAME-supply. */
bool vfcal_is_supply(const struct vfcal_property *property);
bool vfcal_draws_from(const struct vfcal_node *node, const struct vfcal_node *regulator);
/* Whether it is opp-microvolt or opp-microvolt-NAME. */
bool vfcal_is_microvolt(const struct vfcal_property *property);

#endif
