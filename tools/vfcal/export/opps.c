// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/export/opps.h"

#include "base/util.h"
#include "board/tree-tables.h"

/* The domain's OPP at the frequency of @node; or -1. */
static int opp_of(const struct vfcal_node *node, const struct domain *domain)
{
	uint64_t khz = tree_opp_hz(node) / 1000;

	for (int opp = 0; khz && opp < domain->limits.n_opps; opp++)
		if (khz == (uint64_t)domain->khz[opp])
			return opp;
	return -1;
}

static unsigned int all_opps(const struct domain *domain)
{
	return (1U << domain->limits.n_opps) - 1;
}

bool opps_cover(const struct vfcal_node *table, const struct domain *domain)
{
	unsigned int seen = 0;

	vfcal_for_each_child(node, table) {
		int opp = opp_of(node, domain);

		seen |= opp < 0 ? 0 : 1U << opp;
	}
	return seen == all_opps(domain);
}

/* The domain's OPP whose stock voltage @node gives if the platform picks @name; or -1. */
static int explains(const struct vfcal_node *node, const char *name, const struct domain *domain)
{
	int opp = opp_of(node, domain);

	if (opp < 0 || tree_opp_read(node, name).target_uv != domain->limits.stock_uv[opp])
		return -1;
	return opp;
}

/* A bit for each OPP whose stock voltage @name gives. */
static unsigned int explained(const struct vfcal_node *table, const char *name,
			      const struct domain *domain)
{
	unsigned int seen = 0;

	vfcal_for_each_child(node, table) {
		int opp = explains(node, name, domain);

		seen |= opp < 0 ? 0 : 1U << opp;
	}
	return seen;
}

static int keep_fitting_names(struct tree_names *names, const struct tree *tree,
			      const struct vfcal_node *table, const struct domain *domain,
			      struct message *msg)
{
	unsigned int best = 0;
	size_t kept = 0;
	int opp;

	for (size_t i = 0; i < names->n; i++) {
		unsigned int seen = explained(table, names->properties[i], domain);

		if (__builtin_popcount(seen) > __builtin_popcount(best))
			best = seen;
		if (seen == all_opps(domain))
			names->properties[kept++] = names->properties[i];
	}
	names->n = kept;
	if (kept)
		return 0;
	opp = __builtin_ctz(~best);
	return tree_refuse(
		tree, table, msg,
		"no OPP has %g MHz at %g V, as %s does; give the tree that the board has booted",
		domain->khz[opp] / 1e3, domain->limits.stock_uv[opp] / 1e6, domain->name);
}

static void take(struct opps *opps, int opp, struct tree_opp found)
{
	for (size_t i = opps->n; i && opps->properties[i - 1].node == found.node; i--)
		if (!strcmp(opps->properties[i - 1].name, found.property))
			return;
	opps->properties = xgrow(opps->properties, opps->n, sizeof(*opps->properties));
	opps->properties[opps->n++] = (struct opp_property){ opp, found.node, found.property,
							     found.max_uv };
	if (vfcal_property(found.node, "opp-suspend") && opp > opps->suspend)
		opps->suspend = opp;
}

int opps_find(struct opps *opps, const struct tree *tree, const struct vfcal_node *table,
	      const struct domain *domain, struct message *msg)
{
	struct tree_names names;
	int err = tree_names_find(&names, tree, table, msg) ?:
			  keep_fitting_names(&names, tree, table, domain, msg);

	*opps = (struct opps){ .suspend = -1 };
	if (err)
		return err;
	vfcal_for_each_child(node, table) {
		for (size_t i = 0; i < names.n; i++) {
			int opp = explains(node, names.properties[i], domain);

			if (opp >= 0)
				take(opps, opp, tree_opp_read(node, names.properties[i]));
		}
	}
	return 0;
}
