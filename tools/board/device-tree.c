// SPDX-License-Identifier: GPL-2.0-only
#include "board/device-tree.h"

#include <libfdt.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/util.h"

uint64_t tree_opp_hz(const struct vfcal_node *opp)
{
	const struct vfcal_property *hz = vfcal_property(opp, "opp-hz");

	if (vfcal_n_cells(hz) < 2 || !vfcal_is_enabled(opp))
		return 0;
	return (uint64_t)vfcal_cell(hz, 0) << 32 | vfcal_cell(hz, 1);
}

bool tree_is_domain(const struct vfcal_node *node)
{
	return vfcal_property(node, "cpus") && vfcal_says(node, "compatible", "vfcal,*") &&
	       vfcal_is_present(node);
}

struct tree_path tree_path(const struct vfcal_node *node)
{
	struct tree_path path = { "/" };
	size_t length = 0;

	for (const struct vfcal_node *at = node; at->parent; at = at->parent)
		length += 1 + strlen(at->name);
	if (length >= sizeof(path.text))
		return (struct tree_path){};
	for (const struct vfcal_node *at = node; at->parent; at = at->parent) {
		length -= strlen(at->name);
		memcpy(path.text + length, at->name, strlen(at->name));
		path.text[--length] = '/';
	}
	return path;
}

int tree_refuse(const struct tree *tree, const struct vfcal_node *node, struct message *msg,
		const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(msg->text, sizeof(msg->text), format, args);
	va_end(args);
	message_prefix(msg, tree_path(node).text);
	message_prefix(msg, tree->path);
	return -EINVAL;
}

static int refuse_blob(const struct tree *tree, int fdt_err, struct message *msg)
{
	return message_fail(msg, -EBADMSG, "%s: damaged (%s); take another copy", tree->path,
			    fdt_strerror(fdt_err));
}

static int too_large(const struct tree *tree, int limit, const char *what, struct message *msg)
{
	return message_fail(msg, -E2BIG, "%s: has more than %d %s", tree->path, limit, what);
}

static int check_blob(const struct tree *tree, size_t length, struct message *msg)
{
	int err;

	if (length < sizeof(struct fdt_header) || fdt_magic(tree->blob) != FDT_MAGIC)
		return message_fail(msg, -EINVAL, "%s: not a .dtb; dtc compiles one from source",
				    tree->path);
	/* Older trees name their nodes by whole paths, and no kernel with OPPs boots one. */
	err = fdt_version(tree->blob) < 16 ? -FDT_ERR_BADVERSION :
					     fdt_check_full(tree->blob, length);
	if (!err && fdt_next_node(tree->blob, -1, NULL))
		err = -FDT_ERR_BADSTRUCTURE;
	return err ? refuse_blob(tree, err, msg) : 0;
}

struct reader {
	struct tree *tree;
	int n_nodes, n_properties;
};

static int read_properties(struct reader *reader, struct vfcal_node *node, int offset,
			   struct message *msg)
{
	struct tree *tree = reader->tree;
	int at;

	node->properties = tree->properties + reader->n_properties;
	fdt_for_each_property_offset(at, tree->blob, offset) {
		struct vfcal_property *property = tree->properties + reader->n_properties;

		if (reader->n_properties++ == TREE_MAX_PROPERTIES)
			return too_large(tree, TREE_MAX_PROPERTIES, "properties", msg);
		property->value = fdt_getprop_by_offset(tree->blob, at, &property->name,
							&property->length);
		if (!property->value || property->length < 0)
			return refuse_blob(tree, -FDT_ERR_BADSTRUCTURE, msg);
		node->n_properties++;
	}
	node->phandle = vfcal_first_cell(node, "phandle") ?:
							    vfcal_first_cell(node, "linux,phandle");
	return 0;
}

static int read_nodes(struct tree *tree, struct message *msg)
{
	struct vfcal_node *open[TREE_MAX_DEPTH + 1];
	struct reader reader = { tree };
	int depth = 0, err = 0;

	/* Pages that are never touched cost nothing. */
	tree->root = xcalloc(TREE_MAX_NODES, sizeof(*tree->root));
	tree->properties = xcalloc(TREE_MAX_PROPERTIES, sizeof(*tree->properties));
	for (int at = 0; !err && at >= 0 && depth >= 0;
	     at = fdt_next_node(tree->blob, at, &depth)) {
		struct vfcal_node *node = tree->root + reader.n_nodes;

		if (depth > TREE_MAX_DEPTH)
			return message_fail(msg, -E2BIG, "%s: nested more than %d deep", tree->path,
					    TREE_MAX_DEPTH);
		if (reader.n_nodes++ == TREE_MAX_NODES)
			return too_large(tree, TREE_MAX_NODES, "nodes", msg);
		node->name = fdt_get_name(tree->blob, at, NULL);
		if (!node->name)
			return refuse_blob(tree, -FDT_ERR_BADSTRUCTURE, msg);
		node->parent = depth ? open[depth - 1] : NULL;
		open[depth] = node;
		for (int i = 0; i <= depth; i++)
			open[i]->end = node + 1;
		err = read_properties(&reader, node, at, msg);
	}
	return err;
}

static int find_cpus(struct tree *tree, struct message *msg)
{
	vfcal_for_each_cpu(cpu, tree->root) {
		if (tree->n_cpus == TREE_MAX_CPUS)
			return too_large(tree, TREE_MAX_CPUS, "CPUs", msg);
		tree->cpus[tree->n_cpus++] = cpu;
	}
	/* Some old boards' trees list none. */
	if (!tree->n_cpus &&
	    (!vfcal_property(tree->root, "model") || vfcal_child(tree->root, "fragment@0")))
		return message_fail(msg, -EINVAL, "%s: has no CPUs; give the board's whole tree",
				    tree->path);
	return 0;
}

static int count_items(const struct vfcal_node *top)
{
	int n = 0;

	for (const struct vfcal_node *node = top; top && node < top->end; node++) {
		n++;
		vfcal_for_each_property(property, node)
			n += 1 + vfcal_n_cells(property);
	}
	return n;
}

static int check_size(const struct tree *tree, struct message *msg)
{
	int n_devices = 0, n_items = 0;

	if (count_items(vfcal_child(tree->root, "thermal-zones")) > TREE_MAX_ZONE_ITEMS)
		return too_large(tree, TREE_MAX_ZONE_ITEMS, "items in its thermal zones", msg);
	for (const struct vfcal_node *node = tree->root; node < tree->root->end; node++) {
		const struct vfcal_property *pairs = vfcal_property(node, VFCAL_OPP_V1);

		if (tree_is_domain(node))
			n_devices += vfcal_max(1, vfcal_n_cells(vfcal_property(node, "cpus")));
		if (pairs || vfcal_property(node, VFCAL_OPP_V2)) {
			n_devices++;
			n_items += vfcal_n_cells(pairs) +
				   count_items(vfcal_follow(node, VFCAL_OPP_V2));
		}
		if (n_devices > TREE_MAX_DEVICES)
			return too_large(tree, TREE_MAX_DEVICES, "devices with OPPs", msg);
		if (n_items > TREE_MAX_OPP_ITEMS)
			return too_large(tree, TREE_MAX_OPP_ITEMS, "items in its OPP tables", msg);
	}
	return 0;
}

int tree_load(struct tree *tree, const char *path, struct message *msg)
{
	size_t length;
	int err;

	*tree = (struct tree){ path };
	err = file_read(path, TREE_MAX_BYTES, &tree->blob, &length, msg);
	if (!err)
		err = check_blob(tree, length, msg);
	if (!err)
		err = read_nodes(tree, msg);
	if (!err)
		err = find_cpus(tree, msg);
	return err ?: check_size(tree, msg);
}

void tree_free(struct tree *tree)
{
	free(tree->blob);
	free(tree->root);
	free(tree->properties);
}
