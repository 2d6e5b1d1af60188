// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/export/rail.h"

#include <stdlib.h>

#include "base/util.h"
#include "board/tree-domains.h"
#include "vfcal/export/opps.h"

#define ATTACHED "vfcal-cpu."

/* These stop only changes at run time: what reads the table at boot still follows it. */
static const enum vfcal_refusal harmless[] = {
	VFCAL_REFUSAL_MEDIATEK, VFCAL_REFUSAL_REQUIRED_OPPS, VFCAL_REFUSAL_BANDWIDTH,
	VFCAL_REFUSAL_MAX_STEP, VFCAL_REFUSAL_NOT_SHARED,    VFCAL_REFUSAL_NEIGHBOUR,
};

/*
 * The node monitor@b000000 is the device b000000.monitor, unless a bus translates the address.
 * With no address, its name comes last, after those of its parents.
 */
static bool is_device(const struct vfcal_node *node, const char *device)
{
	const char *colon = strrchr(device, ':'), *at = strchr(node->name, '@');
	char name[sizeof(((struct domain *)0)->name)];

	if (!strcmp(node->name, colon ? colon + 1 : device))
		return true;
	if (!at)
		return false;
	snprintf(name, sizeof(name), "%s.%.*s", at + 1, (int)(at - node->name), node->name);
	return !strcmp(name, device);
}

/* The first CPU of the domain's node, or of the only node of ours; or NULL. */
static const struct vfcal_node *listed_cpu(const struct tree *tree, const struct domain *domain)
{
	const struct vfcal_node *found = NULL, *cpu;
	int n = 0;

	for (const struct vfcal_node *node = tree->root; node < tree->root->end; node++) {
		if (!tree_is_domain(node))
			continue;
		found = node;
		n++;
		if (is_device(node, domain->name)) {
			n = 1;
			break;
		}
	}
	cpu = n == 1 ? vfcal_follow(found, "cpus") : NULL;
	return cpu && vfcal_is_cpu(cpu) ? cpu : NULL;
}

/* The first CPU whose table has the domain's frequencies; failing that, one with a v1 table. */
static int match_cpu(const struct vfcal_node **cpu, const struct tree *tree,
		     const struct domain *domain, struct message *msg)
{
	const struct vfcal_node *found = NULL, *tried = NULL;

	for (size_t i = 0; i < tree->n_cpus; i++) {
		const struct vfcal_node *table = vfcal_follow(tree->cpus[i], VFCAL_OPP_V2);

		if (!*cpu && !table && vfcal_property(tree->cpus[i], VFCAL_OPP_V1))
			*cpu = tree->cpus[i];
		if (!table || table == tried || table == found)
			continue;
		tried = table;
		if (!opps_cover(table, domain))
			continue;
		if (found)
			return message_fail(
				msg, -EINVAL,
				"%s: several OPP tables could be that of %s; give --cpu",
				tree->path, domain->name);
		found = table;
		*cpu = tree->cpus[i];
	}
	if (!*cpu)
		return message_fail(
			msg, -EINVAL,
			"%s: no CPU has the OPPs of %s; give the tree that the board boots",
			tree->path, domain->name);
	return 0;
}

static int choose_cpu(const struct vfcal_node **cpu, const struct tree *tree,
		      const struct domain *domain, long number, struct message *msg)
{
	if (number < 0 && !strncmp(domain->name, ATTACHED, strlen(ATTACHED)))
		number = strtol(domain->name + strlen(ATTACHED), NULL, 10);
	if (tree->n_cpus && number >= (long)tree->n_cpus)
		return message_fail(msg, -EINVAL, "%s: its last CPU is %zu", tree->path,
				    tree->n_cpus - 1);
	*cpu = tree->n_cpus && number >= 0 ? tree->cpus[number] : listed_cpu(tree, domain);
	return *cpu ? 0 : match_cpu(cpu, tree, domain, msg);
}

static int refuse(const struct tree *tree, const struct vfcal_node *node,
		  enum vfcal_refusal refusal, struct message *msg)
{
	return tree_refuse(tree, node, msg, "not supported: %s; %s", vfcal_refusal_cause(refusal),
			   vfcal_refusal_remedy(refusal));
}

static int check_overlay(const struct tree *tree, const struct vfcal_cluster *cluster,
			 unsigned int refusals, struct message *msg)
{
	const struct vfcal_node *neighbour = tree_silent_neighbour(cluster);

	if (!cluster->table)
		return tree_refuse(tree, cluster->first, msg, "not supported: %s",
				   vfcal_cluster_has_opps(cluster) ?
					   "v1 operating-points; convert it to " VFCAL_OPP_V2 :
					   "a CPU without " VFCAL_OPP_V2);
	for (size_t i = 0; i < ARRAY_SIZE(harmless); i++)
		refusals &= ~vfcal_refusal_bit(harmless[i]);
	if (refusals)
		return refuse(tree, cluster->first, vfcal_refusal_first(refusals), msg);
	/* The driver edits one policy's copy of the table, but an overlay edits it for all. */
	vfcal_for_each_cpu(cpu, tree->root)
		if (!vfcal_cluster_has(cluster, cpu) &&
		    vfcal_first_cell(cpu, VFCAL_OPP_V2) == cluster->table->phandle)
			return tree_refuse(
				tree, cluster->table, msg,
				"not supported: a table of several devices without opp-shared");
	if (neighbour)
		return tree_refuse(
			tree, neighbour, msg,
			"not supported: a shared rail, with a consumer that states no voltage");
	return 0;
}

int rail_find(struct rail *rail, const struct tree *tree, const struct domain *domain, int number,
	      struct message *msg)
{
	const struct vfcal_node *cpu = NULL;
	struct vfcal_topology topology;
	struct vfcal_cluster cluster;
	int err = choose_cpu(&cpu, tree, domain, number, msg);

	if (err)
		return err;
	vfcal_cluster_find(&cluster, tree->root, cpu);
	vfcal_check_cluster(&cluster, &topology);
	*rail = (struct rail){ cluster.table, cluster.min_uv, cluster.max_uv, topology.pwm };
	return check_overlay(tree, &cluster, topology.refusals, msg);
}
