// SPDX-License-Identifier: GPL-2.0-only
#include "tree-view.h"

#define CELL_BYTES 4

const struct vfcal_property *vfcal_property(const struct vfcal_node *node, const char *name)
{
	for (int i = 0; node && i < node->n_properties; i++)
		if (!strcmp(node->properties[i].name, name))
			return &node->properties[i];
	return NULL;
}

int vfcal_n_cells(const struct vfcal_property *property)
{
	return property ? property->length / CELL_BYTES : 0;
}

unsigned int vfcal_cell(const struct vfcal_property *property, int index)
{
	unsigned int cell = 0;

	if (!property || index < 0 || index >= vfcal_n_cells(property))
		return 0;
	for (int i = 0; i < CELL_BYTES; i++)
		cell = cell << 8 | property->value[index * CELL_BYTES + i];
	return cell;
}

int vfcal_cell_uv(const struct vfcal_property *property, int index)
{
	unsigned int cell = vfcal_cell(property, index);

	return cell > INT_MAX ? INT_MAX : (int)cell;
}

unsigned int vfcal_first_cell(const struct vfcal_node *node, const char *name)
{
	return vfcal_cell(vfcal_property(node, name), 0);
}

int vfcal_first_uv(const struct vfcal_node *node, const char *name)
{
	return vfcal_cell_uv(vfcal_property(node, name), 0);
}

static bool matches(const char *text, const char *pattern)
{
	for (; *pattern && *pattern == *text; pattern++)
		text++;
	return *pattern == '*' || *pattern == *text;
}

bool vfcal_says(const struct vfcal_node *node, const char *name, const char *pattern)
{
	const struct vfcal_property *property = vfcal_property(node, name);
	int start = 0;

	for (int i = 0; property && i < property->length; i++) {
		if (property->value[i])
			continue;
		if (matches((const char *)property->value + start, pattern))
			return true;
		start = i + 1;
	}
	return false;
}

bool vfcal_is_compatible(const struct vfcal_node *node, const char *const *patterns)
{
	for (; *patterns; patterns++)
		if (vfcal_says(node, "compatible", *patterns))
			return true;
	return false;
}

bool vfcal_is_enabled(const struct vfcal_node *node)
{
	return node && (!vfcal_property(node, "status") || vfcal_says(node, "status", "okay") ||
			vfcal_says(node, "status", "ok"));
}

bool vfcal_is_present(const struct vfcal_node *node)
{
	while (vfcal_is_enabled(node) && node->parent)
		node = node->parent;
	return vfcal_is_enabled(node);
}

const struct vfcal_node *vfcal_child(const struct vfcal_node *node, const char *name)
{
	if (!node)
		return NULL;
	vfcal_for_each_child(child, node)
		if (!strcmp(child->name, name))
			return child;
	return NULL;
}

const struct vfcal_node *vfcal_by_phandle(const struct vfcal_node *root, unsigned int phandle)
{
	for (const struct vfcal_node *node = root; phandle && node && node < root->end; node++)
		if (node->phandle == phandle)
			return node;
	return NULL;
}

const struct vfcal_node *vfcal_follow(const struct vfcal_node *node, const char *name)
{
	unsigned int phandle = vfcal_first_cell(node, name);

	while (node && node->parent)
		node = node->parent;
	return vfcal_by_phandle(node, phandle);
}

bool vfcal_is_supply(const struct vfcal_property *property)
{
	const char *dash = property ? strrchr(property->name, '-') : NULL;

	return dash && !strcmp(dash, "-supply");
}

bool vfcal_draws_from(const struct vfcal_node *node, const struct vfcal_node *regulator)
{
	if (!node || !regulator)
		return false;
	vfcal_for_each_property(property, node)
		if (vfcal_cell(property, 0) == regulator->phandle && vfcal_is_supply(property))
			return true;
	return false;
}

bool vfcal_is_microvolt(const struct vfcal_property *property)
{
	return property && (matches(property->name, "opp-microvolt") ||
			    matches(property->name, "opp-microvolt-*"));
}
