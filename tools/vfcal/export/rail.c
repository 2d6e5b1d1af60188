// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/export/rail.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>

#include "vfcal/export/opps.h"

#define V2 "operating-points-v2"
#define MONITOR "vfcal,monitor-v1"

static int follow(const struct tree *tree, uint32_t phandle)
{
	return fdt_node_offset_by_phandle(tree->blob, phandle);
}

/* The device b000000.monitor is the node monitor@b000000, unless a bus translates the address. */
static int find_monitor(const struct tree *tree, const struct domain *domain)
{
	const char *dot = strchr(domain->name, '.');
	char name[sizeof(domain->name) + 1] = "";
	int n = 0, last = -1;

	if (dot)
		snprintf(name, sizeof(name), "%s@%.*s", dot + 1, (int)(dot - domain->name),
			 domain->name);
	for (int node = -1;
	     (node = fdt_node_offset_by_compatible(tree->blob, node, MONITOR)) >= 0;) {
		if (!strcmp(fdt_get_name(tree->blob, node, NULL), name))
			return node;
		last = node;
		n++;
	}
	return n == 1 ? last : -1;
}

/* Returns the first CPU whose table has the domain's frequencies. */
static int match_cpu(const struct tree *tree, const struct domain *domain, struct diag *diag)
{
	int found = -1, first_v1 = -1;
	uint32_t tried = 0;

	for (size_t i = 0; i < tree->n_cpus; i++) {
		int cpu = tree->cpus[i], table;
		uint32_t phandle = tree_cell(tree, cpu, V2);

		if (first_v1 < 0 && !phandle && tree_has(tree, cpu, "operating-points"))
			first_v1 = cpu;
		if (!phandle || phandle == tried ||
		    (found >= 0 && phandle == tree_cell(tree, found, V2)))
			continue;
		tried = phandle;
		table = follow(tree, phandle);
		if (table < 0 || !opps_cover(tree, table, domain))
			continue;
		if (found >= 0)
			return diag_fail(diag, -EINVAL,
					 "%s: several OPP tables could be that of %s; give --cpu",
					 tree->path, domain->name);
		found = cpu;
	}
	if (found < 0 && first_v1 < 0)
		return diag_fail(
			diag, -EINVAL,
			"%s: no CPU has the OPPs of %s; give the tree that the board boots",
			tree->path, domain->name);
	return found < 0 ? first_v1 : found;
}

static int choose_cpu(const struct tree *tree, const struct domain *domain, int number,
		      struct diag *diag)
{
	int monitor = find_monitor(tree, domain);
	int cpu = monitor < 0 ? -1 : follow(tree, tree_cell(tree, monitor, "cpus"));

	if (number >= (int)tree->n_cpus)
		return diag_fail(diag, -EINVAL, "%s: its last CPU is %zu", tree->path,
				 tree->n_cpus - 1);
	if (number >= 0)
		return tree->cpus[number];
	return cpu >= 0 ? cpu : match_cpu(tree, domain, diag);
}

static bool is_cpu(const struct tree *tree, int node)
{
	for (size_t i = 0; i < tree->n_cpus; i++)
		if (tree->cpus[i] == node)
			return true;
	return false;
}

static bool draws_from(const struct tree *tree, int node, uint32_t regulator)
{
	int property;

	fdt_for_each_property_offset(property, tree->blob, node) {
		const char *name, *dash;
		int length;
		const fdt32_t *cell = fdt_getprop_by_offset(tree->blob, property, &name, &length);

		dash = strrchr(name, '-');
		if (dash && !strcmp(dash, "-supply") && length == sizeof(*cell) &&
		    fdt32_ld(cell) == regulator)
			return true;
	}
	return false;
}

/* What else does a change of @cpu's table reach, through the table itself or through the rail? */
static int check_neighbour(const struct tree *tree, int cpu, int table, uint32_t regulator,
			   int node, struct diag *diag)
{
	uint32_t own = 0;

	if (node == cpu)
		return 0;
	if (!tree_lists(tree, node, V2, tree_cell(tree, cpu, V2))) {
		/* With OPPs of its own it asks for what it needs, and the highest wish wins. */
		if (!regulator || !draws_from(tree, node, regulator) ||
		    !tree_is_enabled(tree, node) || tree_has(tree, node, V2) ||
		    tree_has(tree, node, "operating-points") ||
		    !fdt_node_check_compatible(tree->blob, node, MONITOR))
			return 0;
		return tree_refuse(
			tree, node, diag,
			"not supported: a shared rail, with a consumer that states no voltage");
	}
	if (!tree_has(tree, table, "opp-shared"))
		return tree_refuse(tree, table, diag,
				   "not supported: a table of several devices without opp-shared");
	if (!is_cpu(tree, node) || (tree_supplies(tree, node, &own) && own != regulator))
		return tree_refuse(tree, node, diag,
				   "not supported: another device or rail on the CPU's OPP table");
	return 0;
}

static int read_regulator(struct rail *rail, const struct tree *tree, int node, struct diag *diag)
{
	rail->floor_uv = 0;
	rail->ceiling_uv = INT_MAX;
	if (node < 0)
		return 0;
	if (tree_has(tree, node, "regulator-coupled-with"))
		return tree_refuse(tree, node, diag,
				   "not supported: coupled regulators (regulator-coupled-with)");
	rail->floor_uv = (int)(tree_cell(tree, node, "regulator-min-microvolt") & INT_MAX);
	rail->ceiling_uv = (int)(tree_cell(tree, node, "regulator-max-microvolt") & INT_MAX) ?:
				   INT_MAX;
	return 0;
}

int rail_find(struct rail *rail, const struct tree *tree, const struct domain *domain, int number,
	      struct diag *diag)
{
	int cpu = choose_cpu(tree, domain, number, diag), err = 0;
	uint32_t regulator = 0;

	if (cpu < 0)
		return cpu;
	rail->table = follow(tree, tree_cell(tree, cpu, V2));
	if (rail->table < 0)
		return tree_refuse(tree, cpu, diag, "not supported: %s",
				   tree_has(tree, cpu, "operating-points") ?
					   "v1 operating-points; convert it to " V2 :
					   "a CPU without " V2);
	if (tree_supplies(tree, cpu, &regulator) > 1)
		return tree_refuse(tree, cpu, diag, "not supported: a CPU with several supplies");
	/* Of the CPUs that switch together, often only one names the supply. */
	for (size_t i = 0; !regulator && i < tree->n_cpus; i++)
		if (tree_cell(tree, tree->cpus[i], V2) == tree_cell(tree, cpu, V2))
			tree_supplies(tree, tree->cpus[i], &regulator);
	for (int node = 0; !err && node >= 0; node = fdt_next_node(tree->blob, node, NULL))
		err = check_neighbour(tree, cpu, rail->table, regulator, node, diag);
	return err ?: read_regulator(rail, tree, follow(tree, regulator), diag);
}
