// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/export/opps.h"

#include <errno.h>

#include "base/util.h"

#define PLAIN "opp-microvolt"

struct search {
	const struct tree *tree;
	const struct domain *domain;
	size_t n_nodes, n_names;
	struct candidate {
		int node, opp;
	} nodes[TREE_MAX_NODES];
	const char *names[1 + TREE_MAX_NAMES];
};

/* The domain's OPP at the frequency of @node; or -1. */
static int opp_of(const struct tree *tree, int node, const struct domain *domain)
{
	int length;
	const fdt64_t *hz = fdt_getprop(tree->blob, node, "opp-hz", &length);

	if (!hz || length < (int)sizeof(*hz) || !tree_is_enabled(tree, node))
		return -1;
	for (int opp = 0; opp < domain->limits.n_opps; opp++)
		if (fdt64_ld(hz) / 1000 == (uint64_t)domain->khz[opp])
			return opp;
	return -1;
}

static unsigned int all_opps(const struct domain *domain)
{
	return (1U << domain->limits.n_opps) - 1;
}

bool opps_cover(const struct tree *tree, int table, const struct domain *domain)
{
	unsigned int seen = 0;
	int node;

	fdt_for_each_subnode(node, tree->blob, table) {
		int opp = opp_of(tree, node, domain);

		seen |= opp < 0 ? 0 : 1U << opp;
	}
	return seen == all_opps(domain);
}

static int note_names(struct search *search, int node, struct diag *diag)
{
	const struct tree *tree = search->tree;
	int property;

	fdt_for_each_property_offset(property, tree->blob, node) {
		const char *name;
		size_t at = 0;
		int length;

		fdt_getprop_by_offset(tree->blob, property, &name, &length);
		if (strcmp(name, PLAIN) != 0 && strncmp(name, PLAIN "-", strlen(PLAIN "-")) != 0)
			continue;
		if (length != sizeof(fdt32_t) && length != 3 * sizeof(fdt32_t))
			return tree_refuse(
				tree, node, diag,
				"not supported: %s has %d cells, as for several supplies", name,
				length / (int)sizeof(fdt32_t));
		while (at < search->n_names && strcmp(search->names[at], name) != 0)
			at++;
		if (at == ARRAY_SIZE(search->names))
			return tree_refuse(tree, node, diag, "more than %d names of voltages",
					   TREE_MAX_NAMES);
		search->names[at] = name;
		search->n_names += at == search->n_names;
	}
	return 0;
}

static int gather(struct search *search, int table, struct diag *diag)
{
	int node, n = 0;

	fdt_for_each_subnode(node, search->tree->blob, table) {
		int opp = opp_of(search->tree, node, search->domain), err;

		if (n++ == TREE_MAX_NODES)
			return tree_refuse(search->tree, table, diag, "more than %d OPPs",
					   TREE_MAX_NODES);
		if (opp < 0)
			continue;
		search->nodes[search->n_nodes++] = (struct candidate){ node, opp };
		err = note_names(search, node, diag);
		if (err)
			return err;
	}
	return 0;
}

/* The property in force if the platform picks @name, provided that it gives the stock voltage. */
static const char *in_force(const struct search *search, const struct candidate *at,
			    const char *name)
{
	name = tree_has(search->tree, at->node, name) ? name : PLAIN;
	return tree_cell(search->tree, at->node, name) ==
			       (uint32_t)search->domain->limits.stock_uv[at->opp] ?
		       name :
		       NULL;
}

/* A bit for each OPP whose stock voltage @name gives. */
static unsigned int explained(const struct search *search, const char *name)
{
	unsigned int seen = 0;

	for (size_t i = 0; i < search->n_nodes; i++)
		if (in_force(search, &search->nodes[i], name))
			seen |= 1U << search->nodes[i].opp;
	return seen;
}

static int keep_fitting_names(struct search *search, int table, struct diag *diag)
{
	const struct domain *domain = search->domain;
	unsigned int best = 0;
	size_t kept = 0;
	int opp;

	for (size_t i = 0; i < search->n_names; i++) {
		unsigned int seen = explained(search, search->names[i]);

		if (__builtin_popcount(seen) > __builtin_popcount(best))
			best = seen;
		if (seen == all_opps(domain))
			search->names[kept++] = search->names[i];
	}
	search->n_names = kept;
	if (kept)
		return 0;
	opp = __builtin_ctz(~best);
	return tree_refuse(
		search->tree, table, diag,
		"no OPP has %g MHz at %g V, as %s does; give the tree that the board has booted",
		domain->khz[opp] / 1e3, domain->limits.stock_uv[opp] / 1e6, domain->name);
}

static void take(struct opps *opps, const struct tree *tree, const struct candidate *at,
		 const char *name)
{
	int length;
	const fdt32_t *cells = fdt_getprop(tree->blob, at->node, name, &length);

	for (size_t i = opps->n; i && opps->properties[i - 1].node == at->node; i--)
		if (!strcmp(opps->properties[i - 1].name, name))
			return;
	opps->properties = xgrow(opps->properties, opps->n, sizeof(*opps->properties));
	opps->properties[opps->n++] = (struct opp_property){
		at->opp, at->node, name, fdt32_ld(cells + length / sizeof(*cells) - 1)
	};
	if (tree_has(tree, at->node, "opp-suspend") && at->opp > opps->suspend)
		opps->suspend = at->opp;
}

int opps_find(struct opps *opps, const struct tree *tree, int table, const struct domain *domain,
	      struct diag *diag)
{
	struct search search = { tree, domain, .n_names = 1, .names = { PLAIN } };
	int err = gather(&search, table, diag) ?: keep_fitting_names(&search, table, diag);

	*opps = (struct opps){ .suspend = -1 };
	for (size_t i = 0; !err && i < search.n_nodes; i++) {
		for (size_t k = 0; k < search.n_names; k++) {
			const char *name = in_force(&search, &search.nodes[i], search.names[k]);

			if (name)
				take(opps, tree, &search.nodes[i], name);
		}
	}
	return err;
}
