// SPDX-License-Identifier: GPL-2.0-only
#include "board/tree-domains.h"

#include <stdlib.h>

#include "base/util.h"

const struct vfcal_node *tree_silent_neighbour(const struct vfcal_cluster *cluster)
{
	for (const struct vfcal_node *node = cluster->root; node < cluster->root->end; node++)
		if (vfcal_draws_from(node, cluster->regulator) && vfcal_is_present(node) &&
		    !vfcal_cluster_has(cluster, node) && !vfcal_property(node, VFCAL_OPP_V2) &&
		    !vfcal_property(node, VFCAL_OPP_V1) &&
		    !vfcal_says(node, "compatible", "vfcal,*"))
			return node;
	return NULL;
}

/* As regulator_is_supported_voltage(), which asks more of a continuous regulator. */
bool tree_domain_reaches(const struct tree_domain *domain, const struct tree_opp *opp)
{
	if (!domain->cluster.max_uv || !opp->target_uv)
		return true;
	if (domain->topology.pwm.n_ranges)
		return opp->min_uv >= domain->cluster.min_uv &&
		       opp->max_uv <= domain->cluster.max_uv;
	return opp->max_uv >= domain->cluster.min_uv && opp->min_uv <= domain->cluster.max_uv;
}

static enum vfcal_refusal check_table(const struct tree_domain *domain,
				      const struct tree_table *table)
{
	int step_uv = vfcal_first_uv(domain->device, "vfcal,max-step-microvolt");
	struct vfcal_limits limits = {
		.floor_uv = vfcal_first_uv(domain->device, "vfcal,floor-microvolt"),
		.ceiling_uv = vfcal_first_uv(domain->device, "vfcal,ceiling-microvolt") ?: INT_MAX,
		.voltages = domain->topology.pwm,
	};
	enum vfcal_refusal refusal;

	if (!limits.voltages.n_ranges && domain->cluster.min_uv < domain->cluster.max_uv)
		limits.voltages = (struct vfcal_voltages){
			1, { { domain->cluster.min_uv, domain->cluster.max_uv, 1 } }
		};
	for (const struct tree_opp *opp = table->opps; opp < table->opps + table->n_opps; opp++)
		if (tree_domain_reaches(domain, opp) && limits.n_opps++ < VFCAL_MAX_OPPS)
			limits.stock_uv[limits.n_opps - 1] = opp->target_uv;
	if (table->n_opps && !limits.n_opps)
		return VFCAL_REFUSAL_OUT_OF_REACH;
	refusal = vfcal_check_table(&limits);
	if (!refusal && step_uv &&
	    vfcal_widest_gap_uv(&limits.voltages, limits.floor_uv ?: limits.stock_uv[0],
				limits.stock_uv[limits.n_opps - 1]) > step_uv)
		return VFCAL_REFUSAL_WIDE_GAP;
	return refusal;
}

/* How many of the cluster's CPUs a node of ours lists. */
static int count_listed(const struct vfcal_cluster *cluster, const struct vfcal_node *device)
{
	const struct vfcal_property *cpus = vfcal_property(device, "cpus");
	int n = 0;

	vfcal_for_each_cpu(cpu, cluster->root)
		if (cpu->phandle && vfcal_cluster_has(cluster, cpu))
			for (int i = 0; i < vfcal_n_cells(cpus); i++)
				n += vfcal_cell(cpus, i) == cpu->phandle;
	return n;
}

static const struct vfcal_node *find_device(const struct vfcal_cluster *cluster)
{
	for (const struct vfcal_node *node = cluster->root; node < cluster->root->end; node++)
		if (tree_is_domain(node) && count_listed(cluster, node))
			return node;
	return NULL;
}

static enum vfcal_refusal check_device(const struct tree_domain *domain)
{
	const struct vfcal_node *device = domain->device;

	if (device &&
	    count_listed(&domain->cluster, device) != vfcal_n_cells(vfcal_property(device, "cpus")))
		return VFCAL_REFUSAL_NOT_SHARED;
	if (vfcal_property(device, "vdd-supply") &&
	    vfcal_follow(device, "vdd-supply") != domain->cluster.regulator)
		return VFCAL_REFUSAL_OTHER_SUPPLY;
	return VFCAL_STEERABLE;
}

static enum vfcal_refusal judge(const struct tree_domain *domain)
{
	unsigned int set = domain->topology.refusals | vfcal_refusal_bit(check_device(domain));

	if (!domain->tables.n)
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_NO_VOLTAGE);
	for (size_t i = 0; i < domain->tables.n; i++)
		set |= vfcal_refusal_bit(check_table(domain, &domain->tables.tables[i]));
	return vfcal_refusal_first(set);
}

static char *list_cpus(const struct tree *tree, const struct vfcal_cluster *cluster)
{
	char *list = xcalloc(tree->n_cpus, sizeof(",511")), *end = list;

	for (size_t first = 0, last; first < tree->n_cpus; first = last + 1) {
		last = first;
		if (!vfcal_cluster_has(cluster, tree->cpus[first]))
			continue;
		while (last + 1 < tree->n_cpus && vfcal_cluster_has(cluster, tree->cpus[last + 1]))
			last++;
		end += sprintf(end, "%s%zu", end == list ? "" : ",", first);
		if (last > first)
			end += sprintf(end, "-%zu", last);
	}
	return list;
}

static int describe(struct tree_domain *domain, const struct tree *tree, struct message *msg)
{
	const struct vfcal_cluster *cluster = &domain->cluster;
	int err = tree_tables_find(&domain->tables, tree, cluster, msg);

	if (err)
		return err;
	vfcal_check_cluster(cluster, &domain->topology);
	domain->cpus = list_cpus(tree, cluster);
	domain->device = find_device(cluster);
	domain->refusal = judge(domain);
	return 0;
}

int tree_domains_find(struct tree_domains *domains, const struct tree *tree, struct message *msg)
{
	int err = 0;

	*domains = (struct tree_domains){ 0,
					  xcalloc(TREE_MAX_DOMAINS, sizeof(struct tree_domain)) };
	for (size_t i = 0; !err && i < tree->n_cpus; i++) {
		struct vfcal_cluster cluster;

		vfcal_cluster_find(&cluster, tree->root, tree->cpus[i]);
		if (cluster.first != tree->cpus[i] || !vfcal_cluster_has_opps(&cluster))
			continue;
		if (domains->n == TREE_MAX_DOMAINS)
			return message_fail(msg, -E2BIG, "%s: has more than %d CPU domains",
					    tree->path, TREE_MAX_DOMAINS);
		domains->domains[domains->n].cluster = cluster;
		err = describe(&domains->domains[domains->n++], tree, msg);
	}
	return err;
}

void tree_domains_free(struct tree_domains *domains)
{
	for (size_t i = 0; i < domains->n; i++) {
		free(domains->domains[i].cpus);
		tree_tables_free(&domains->domains[i].tables);
	}
	free(domains->domains);
}
