// SPDX-License-Identifier: GPL-2.0-only
#include <linux/of.h>
#include <linux/slab.h>

#include "tree.h"

/* It holds a reference to every node, and a node keeps even the properties that it has lost. */
struct view {
	int n_nodes, max_nodes, n_properties, max_properties;
	struct vfcal_node *nodes;
	struct device_node **sources;
	struct vfcal_property *properties;
};

static void count(struct view *view, struct device_node *source)
{
	struct property *property;
	struct device_node *child;

	view->max_nodes++;
	for_each_property_of_node(source, property)
		view->max_properties++;
	for_each_child_of_node(source, child)
		count(view, child);
}

/* Returns false if an overlay has made the tree larger since it was counted. */
static bool fill(struct view *view, struct device_node *source, const struct vfcal_node *parent)
{
	struct vfcal_node *node = &view->nodes[view->n_nodes];
	struct property *property;
	struct device_node *child;

	if (view->n_nodes == view->max_nodes)
		return false;
	view->sources[view->n_nodes++] = of_node_get(source);
	node->name = kbasename(source->full_name);
	node->parent = parent;
	node->phandle = source->phandle;
	node->properties = &view->properties[view->n_properties];
	for_each_property_of_node(source, property) {
		if (view->n_properties == view->max_properties)
			return false;
		view->properties[view->n_properties++] = (struct vfcal_property){
			property->name, property->value, property->length
		};
		node->n_properties++;
	}
	for_each_child_of_node(source, child) {
		if (!fill(view, child, node)) {
			of_node_put(child);
			return false;
		}
	}
	node->end = &view->nodes[view->n_nodes];
	return true;
}

static bool view_open(struct view *view)
{
	struct device_node *root = of_find_node_by_path("/");
	bool filled;

	if (!root)
		return false;
	count(view, root);
	view->nodes = kvcalloc(view->max_nodes, sizeof(*view->nodes), GFP_KERNEL);
	view->sources = kvcalloc(view->max_nodes, sizeof(*view->sources), GFP_KERNEL);
	view->properties = kvcalloc(view->max_properties, sizeof(*view->properties), GFP_KERNEL);
	filled = view->nodes && view->sources && view->properties && fill(view, root, NULL);
	of_node_put(root);
	return filled;
}

static void view_close(struct view *view)
{
	for (int i = 0; i < view->n_nodes; i++)
		of_node_put(view->sources[i]);
	kvfree(view->nodes);
	kvfree(view->sources);
	kvfree(view->properties);
}

/* Close @view whatever the result. */
static enum vfcal_refusal find_cluster(struct view *view, struct device_node *cpu,
				       struct vfcal_cluster *cluster)
{
	if (!cpu)
		return VFCAL_REFUSAL_NO_TABLE;
	if (!view_open(view))
		return VFCAL_REFUSAL_NO_MEMORY;
	for (int i = 0; i < view->n_nodes; i++) {
		if (view->sources[i] == cpu && vfcal_is_cpu(&view->nodes[i])) {
			vfcal_cluster_find(cluster, view->nodes, &view->nodes[i]);
			return VFCAL_STEERABLE;
		}
	}
	return VFCAL_REFUSAL_NO_DOMAIN;
}

void vfcal_tree_check(struct device_node *cpu, struct vfcal_topology *topology)
{
	struct vfcal_cluster cluster;
	struct view view = {};
	enum vfcal_refusal refusal = find_cluster(&view, cpu, &cluster);

	if (refusal)
		*topology = (struct vfcal_topology){ refusal, vfcal_refusal_bit(refusal) };
	else
		vfcal_check_cluster(&cluster, topology);
	view_close(&view);
}

struct device_node *vfcal_tree_supplied_cpu(struct device_node *cpu)
{
	struct device_node *supplied = NULL;
	struct vfcal_cluster cluster;
	struct view view = {};

	if (!find_cluster(&view, cpu, &cluster) && cluster.supplied)
		supplied = of_node_get(view.sources[cluster.supplied - view.nodes]);
	view_close(&view);
	return supplied;
}
