// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/export/tree.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"

bool tree_has(const struct tree *tree, int node, const char *name)
{
	return fdt_getprop(tree->blob, node, name, NULL);
}

static bool says(const struct tree *tree, int node, const char *name, const char *text)
{
	return !fdt_stringlist_search(tree->blob, node, name, text);
}

bool tree_is_enabled(const struct tree *tree, int node)
{
	return !tree_has(tree, node, "status") || says(tree, node, "status", "okay") ||
	       says(tree, node, "status", "ok");
}

uint32_t tree_cell(const struct tree *tree, int node, const char *name)
{
	int length;
	const fdt32_t *cells = fdt_getprop(tree->blob, node, name, &length);

	return cells && length >= (int)sizeof(*cells) ? fdt32_ld(cells) : 0;
}

bool tree_lists(const struct tree *tree, int node, const char *name, uint32_t value)
{
	int length;
	const fdt32_t *cells = fdt_getprop(tree->blob, node, name, &length);

	for (int i = 0; cells && i < length / (int)sizeof(*cells); i++)
		if (fdt32_ld(cells + i) == value)
			return true;
	return false;
}

int tree_supplies(const struct tree *tree, int node, uint32_t *first)
{
	int property, n = 0;

	fdt_for_each_property_offset(property, tree->blob, node) {
		const char *name, *dash;

		fdt_getprop_by_offset(tree->blob, property, &name, NULL);
		dash = strrchr(name, '-');
		if (dash && !strcmp(dash, "-supply") && !n++)
			*first = tree_cell(tree, node, name);
	}
	return n;
}

struct tree_path tree_path(const struct tree *tree, int node)
{
	struct tree_path path;

	if (fdt_get_path(tree->blob, node, path.text, sizeof(path.text)))
		path.text[0] = '\0';
	return path;
}

int tree_refuse(const struct tree *tree, int node, struct diag *diag, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(diag->text, sizeof(diag->text), format, args);
	va_end(args);
	diag_prefix(diag, tree_path(tree, node).text);
	diag_prefix(diag, tree->path);
	return -EINVAL;
}

static int check(const struct tree *tree, size_t length, struct diag *diag)
{
	int depth = 0, err;

	if (length < sizeof(struct fdt_header) || fdt_magic(tree->blob) != FDT_MAGIC)
		return diag_fail(diag, -EINVAL, "%s: not a .dtb; dtc compiles one from source",
				 tree->path);
	/* Older trees name their nodes by whole paths, and no kernel with OPPs boots one. */
	err = fdt_version(tree->blob) < 16 ? -FDT_ERR_BADVERSION :
					     fdt_check_full(tree->blob, length);
	if (!err && fdt_next_node(tree->blob, -1, NULL))
		err = -FDT_ERR_BADSTRUCTURE;
	if (err)
		return diag_fail(diag, -EBADMSG, "%s: damaged (%s); take another copy", tree->path,
				 fdt_strerror(err));
	for (int node = 0; node >= 0 && depth >= 0; node = fdt_next_node(tree->blob, node, &depth))
		if (depth > TREE_MAX_DEPTH)
			return diag_fail(diag, -E2BIG, "%s: nested more than %d deep", tree->path,
					 TREE_MAX_DEPTH);
	if (tree_has(tree, 0, TREE_MARK))
		return diag_fail(
			diag, -EINVAL,
			"%s: has an overlay of vfcal's already; boot without it, and export again",
			tree->path);
	return 0;
}

static int find_cpus(struct tree *tree, struct diag *diag)
{
	int cpus = fdt_subnode_offset(tree->blob, 0, "cpus"), node;

	if (cpus >= 0) {
		fdt_for_each_subnode(node, tree->blob, cpus) {
			if (!says(tree, node, "device_type", "cpu"))
				continue;
			if (tree->n_cpus == TREE_MAX_CPUS)
				return tree_refuse(tree, cpus, diag, "more than %d CPUs",
						   TREE_MAX_CPUS);
			tree->cpus[tree->n_cpus++] = node;
		}
	}
	if (!tree->n_cpus)
		return diag_fail(diag, -EINVAL, "%s: has no CPUs; give the board's whole tree",
				 tree->path);
	return 0;
}

int tree_load(struct tree *tree, const char *path, struct diag *diag)
{
	size_t length;
	int err;

	*tree = (struct tree){ path };
	err = file_read(path, TREE_MAX_BYTES, &tree->blob, &length, diag);
	if (!err)
		err = check(tree, length, diag);
	return err ?: find_cpus(tree, diag);
}

void tree_free(struct tree *tree)
{
	free(tree->blob);
}
