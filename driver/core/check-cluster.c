// SPDX-License-Identifier: GPL-2.0-only
#include "check-cluster.h"

/* A "disabled" CPU is only waiting to be started, but on RISC-V it is not Linux's to use. */
bool vfcal_is_cpu(const struct vfcal_node *node)
{
	const struct vfcal_node *cpus = node->parent;

	if (!cpus || !cpus->parent || cpus->parent->parent || strcmp(cpus->name, "cpus") != 0)
		return false;
	if (vfcal_says(node, "status", "fail*") ||
	    (!vfcal_is_enabled(node) && vfcal_says(node, "compatible", "riscv")))
		return false;
	return vfcal_says(node, "device_type", "cpu") || !strcmp(node->name, "cpu") ||
	       !strncmp(node->name, "cpu@", strlen("cpu@"));
}

const struct vfcal_node *vfcal_next_cpu(const struct vfcal_node *root, const struct vfcal_node *cpu)
{
	const struct vfcal_node *cpus = cpu ? cpu->parent : vfcal_child(root, "cpus");

	if (!cpus)
		return NULL;
	for (cpu = cpu ? cpu->end : cpus + 1; cpu < cpus->end; cpu = cpu->end)
		if (vfcal_is_cpu(cpu))
			return cpu;
	return NULL;
}

bool vfcal_cluster_has(const struct vfcal_cluster *cluster, const struct vfcal_node *node)
{
	if (cluster->members == VFCAL_ONE_CPU)
		return node == cluster->first;
	return vfcal_is_cpu(node) &&
	       (cluster->members == VFCAL_EVERY_CPU ||
		vfcal_first_cell(node, VFCAL_OPP_V2) == cluster->table->phandle);
}

bool vfcal_cluster_has_opps(const struct vfcal_cluster *cluster)
{
	return cluster->table || vfcal_property(cluster->first, VFCAL_OPP_V1);
}

static bool all_have_tables(const struct vfcal_node *root)
{
	vfcal_for_each_cpu(cpu, root)
		if (!vfcal_property(cpu, VFCAL_OPP_V2))
			return false;
	return true;
}

/*
 * Where dev_pm_opp_of_get_sharing_cpus() meets a CPU with no v2 table, cpufreq-dt gives the first
 * CPU's OPPs to every CPU. If it cannot, it gives up on them all.
 */
static void find_members(struct vfcal_cluster *cluster, const struct vfcal_node *cpu)
{
	const struct vfcal_node *boot = vfcal_next_cpu(cluster->root, NULL);
	const struct vfcal_node *boot_table = vfcal_follow(boot, VFCAL_OPP_V2);

	if (!all_have_tables(cluster->root)) {
		if (boot_table ? vfcal_property(boot_table, "opp-shared") :
				 vfcal_property(boot, VFCAL_OPP_V1)) {
			cluster->members = VFCAL_EVERY_CPU;
			cluster->first = boot;
			cluster->table = boot_table;
			return;
		}
		cluster->stranded = true;
	}
	cluster->first = cpu;
	cluster->table = vfcal_follow(cpu, VFCAL_OPP_V2);
	if (!vfcal_property(cluster->table, "opp-shared"))
		return;
	cluster->members = VFCAL_SAME_TABLE;
	vfcal_for_each_cpu(other, cluster->root)
		if (other < cluster->first && vfcal_cluster_has(cluster, other))
			cluster->first = other;
}

static void find_any_supply(struct vfcal_cluster *cluster)
{
	vfcal_for_each_cpu(cpu, cluster->root) {
		if (!vfcal_cluster_has(cluster, cpu))
			continue;
		vfcal_for_each_property(property, cpu) {
			if (vfcal_is_supply(property)) {
				cluster->supplied = cpu;
				cluster->supply = property;
				return;
			}
		}
	}
}

/* cpufreq-dt asks only the policy's first CPU, and takes the older name only from CPU 0. */
static void find_supply(struct vfcal_cluster *cluster)
{
	if (cluster->first == vfcal_next_cpu(cluster->root, NULL))
		cluster->supply = vfcal_property(cluster->first, "cpu0-supply");
	if (!cluster->supply)
		cluster->supply = vfcal_property(cluster->first, "cpu-supply");
	cluster->supply_is_used = cluster->supply;
	if (cluster->supply)
		cluster->supplied = cluster->first;
	else
		find_any_supply(cluster);
	cluster->regulator = vfcal_by_phandle(cluster->root, vfcal_cell(cluster->supply, 0));
	cluster->min_uv = vfcal_first_uv(cluster->regulator, "regulator-min-microvolt");
	cluster->max_uv = vfcal_first_uv(cluster->regulator, "regulator-max-microvolt");
}

void vfcal_cluster_find(struct vfcal_cluster *cluster, const struct vfcal_node *root,
			const struct vfcal_node *cpu)
{
	*cluster = (struct vfcal_cluster){ .root = root, .members = VFCAL_ONE_CPU };
	find_members(cluster, cpu);
	find_supply(cluster);
}
