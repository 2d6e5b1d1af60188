// SPDX-License-Identifier: GPL-2.0-only
#include "board/tree-tables.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/util.h"

#define MAX_MASK_CELLS 32
#define BITS 32

/* The OPP nodes that one version of the hardware has. */
struct opp_selection {
	uint32_t version[TREE_MASK_LEVELS];
	bool has[TREE_MAX_OPPS];
};

struct choices {
	size_t n_nodes, n_selections;
	const struct vfcal_node *nodes[TREE_MAX_OPPS];
	const struct vfcal_property *masks[TREE_MAX_OPPS];
	int levels;
	struct opp_selection selections[TREE_MAX_VERSIONS];
};

static bool note_name(struct tree_names *names, const char *property)
{
	for (size_t i = 0; i < names->n; i++)
		if (!strcmp(names->properties[i], property))
			return true;
	if (names->n == ARRAY_SIZE(names->properties))
		return false;
	names->properties[names->n++] = property;
	return true;
}

int tree_names_find(struct tree_names *names, const struct tree *tree,
		    const struct vfcal_node *table, struct message *msg)
{
	int n = 0;

	*names = (struct tree_names){ 1, { TREE_PLAIN } };
	vfcal_for_each_child(opp, table) {
		if (n++ == TREE_MAX_OPPS)
			return tree_refuse(tree, table, msg, "more than %d OPPs", TREE_MAX_OPPS);
		if (!tree_opp_hz(opp))
			continue;
		vfcal_for_each_property(property, opp)
			if (vfcal_is_microvolt(property) && !note_name(names, property->name))
				return tree_refuse(tree, opp, msg, "more than %d names of voltages",
						   TREE_MAX_NAMES);
	}
	return 0;
}

struct tree_opp tree_opp_read(const struct vfcal_node *node, const char *property)
{
	const struct vfcal_property *cells = vfcal_property(node, property) ?:
						     vfcal_property(node, TREE_PLAIN);
	bool triplet = vfcal_n_cells(cells) % 3 == 0;

	return (struct tree_opp){
		.node = node,
		.hz = tree_opp_hz(node),
		.property = cells ? cells->name : NULL,
		.target_uv = vfcal_cell_uv(cells, 0),
		.min_uv = vfcal_cell_uv(cells, triplet ? 1 : 0),
		.max_uv = vfcal_cell_uv(cells, triplet ? 2 : 0),
	};
}

static int common_divisor(int a, int b)
{
	while (b) {
		int rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

/* Only the platform's driver knows the number of levels; every mask has a multiple of it. */
static int gather(struct choices *choices, const struct tree *tree, const struct vfcal_node *table,
		  struct message *msg)
{
	vfcal_for_each_child(opp, table) {
		const struct vfcal_property *mask = vfcal_property(opp, "opp-supported-hw");

		if (!tree_opp_hz(opp))
			continue;
		if (vfcal_n_cells(mask) > MAX_MASK_CELLS)
			return tree_refuse(tree, opp, msg, "more than %d cells in opp-supported-hw",
					   MAX_MASK_CELLS);
		choices->levels = common_divisor(choices->levels, vfcal_n_cells(mask));
		choices->nodes[choices->n_nodes] = opp;
		choices->masks[choices->n_nodes++] = mask;
	}
	return 0;
}

/* A platform that names a version gets no OPP without a mask, and one that does not gets no other.
 */
static bool supports(const struct vfcal_property *mask, int levels, const uint32_t *version)
{
	for (int at = 0; at < vfcal_n_cells(mask); at += levels)
		if (vfcal_cell(mask, at) & version[0] &&
		    (levels == 1 || vfcal_cell(mask, at + 1) & version[1]))
			return true;
	return !mask && !version[0];
}

static struct opp_selection select_opps(const struct choices *choices, uint32_t first,
					uint32_t second)
{
	struct opp_selection selection = { { first, second } };

	for (size_t i = 0; i < choices->n_nodes; i++)
		selection.has[i] = supports(choices->masks[i], choices->levels, selection.version);
	return selection;
}

static bool is_empty(const struct opp_selection *selection)
{
	return !memchr(selection->has, true, sizeof(selection->has));
}

/* Returns false if there is no room. */
static bool add_selection(struct choices *choices, uint32_t first, uint32_t second)
{
	struct opp_selection new = select_opps(choices, first, second);

	if (is_empty(&new))
		return true;
	for (size_t i = 0; i < choices->n_selections; i++)
		if (!memcmp(choices->selections[i].has, new.has, sizeof(new.has)))
			return true;
	if (choices->n_selections == TREE_MAX_VERSIONS)
		return false;
	choices->selections[choices->n_selections++] = new;
	return true;
}

static bool find_selections(struct choices *choices, const struct vfcal_node *table)
{
	/* TI's second level is no version, but a fuse for each OPP that the chip may use. */
	bool fuse_for_each = vfcal_says(table, "compatible", "operating-points-v2-ti-cpu");
	bool fits = add_selection(choices, 0, 0);

	for (uint32_t first = 1; choices->levels && fits && first; first <<= 1) {
		if (choices->levels == 1)
			fits = add_selection(choices, first, 0);
		else if (fuse_for_each)
			fits = add_selection(choices, first, UINT32_MAX);
		else
			for (uint32_t second = 1; fits && second; second <<= 1)
				fits = add_selection(choices, first, second);
	}
	return fits;
}

/* Of two at one frequency the first stands, as in the OPP core. */
static void insert(struct tree_table *table, const struct tree_opp *opp)
{
	size_t at = table->n_opps;

	while (at && table->opps[at - 1].hz > opp->hz)
		at--;
	if (at && table->opps[at - 1].hz == opp->hz)
		return;
	table->opps = xgrow(table->opps, table->n_opps, sizeof(*opp));
	memmove(table->opps + at + 1, table->opps + at, (table->n_opps++ - at) * sizeof(*opp));
	table->opps[at] = *opp;
}

static struct tree_table *add_table(struct tree_tables *tables, const char *name)
{
	tables->tables = xgrow(tables->tables, tables->n, sizeof(*tables->tables));
	tables->tables[tables->n] = (struct tree_table){ name };
	return &tables->tables[tables->n++];
}

static bool is_whole(const struct choices *choices, const struct opp_selection *selection,
		     const struct tree_opp *opps)
{
	for (size_t i = 0; i < choices->n_nodes; i++)
		if (selection->has[i] && !opps[i].property)
			return false;
	return true;
}

/* Allwinner's driver picks the name speedN together with the version 1 << N. */
static uint32_t version_of(const struct choices *choices, const char *name)
{
	size_t length = strlen("speed");
	unsigned long bin;
	char *end;

	if (choices->levels != 1 || strncmp(name, "speed", length) != 0 ||
	    !isdigit((unsigned char)name[length]))
		return 0;
	bin = strtoul(name + length, &end, 10);
	return !*end && bin < BITS ? 1U << bin : 0;
}

/*
 * Where there are names, one that leaves an OPP with no voltage is not meant for that version of
 * the hardware; and a table that has only named voltages is not meant to be read with no name.
 */
static void add_name(struct tree_tables *tables, const struct choices *choices,
		     const struct tree_names *names, size_t index)
{
	const char *property = names->properties[index];
	const char *name = index ? property + strlen(TREE_PLAIN "-") : "";
	uint32_t version = version_of(choices, name);
	bool must_be_whole = names->n > 1 && !version && (choices->levels || !index);
	struct opp_selection own = select_opps(choices, version, 0);
	struct tree_opp opps[TREE_MAX_OPPS];

	for (size_t i = 0; i < choices->n_nodes; i++)
		opps[i] = tree_opp_read(choices->nodes[i], property);
	for (size_t k = 0; k < (version ? 1 : choices->n_selections); k++) {
		const struct opp_selection *selection = version ? &own : &choices->selections[k];
		struct tree_table *table;

		if (is_empty(selection) || (must_be_whole && !is_whole(choices, selection, opps)))
			continue;
		table = add_table(tables, name);
		memcpy(table->version, selection->version, sizeof(table->version));
		for (size_t i = 0; i < choices->n_nodes; i++)
			if (selection->has[i])
				insert(table, &opps[i]);
	}
}

static int find_v2(struct tree_tables *tables, const struct tree *tree,
		   const struct vfcal_node *table, struct message *msg)
{
	struct choices *choices = xcalloc(1, sizeof(*choices));
	struct tree_names names;
	int err = tree_names_find(&names, tree, table, msg) ?: gather(choices, tree, table, msg);

	if (!err && !find_selections(choices, table))
		err = tree_refuse(tree, table, msg, "more than %d versions in opp-supported-hw",
				  TREE_MAX_VERSIONS);
	for (size_t i = 0; !err && i < names.n; i++)
		add_name(tables, choices, &names, i);
	free(choices);
	return err;
}

static int find_v1(struct tree_tables *tables, const struct tree *tree,
		   const struct vfcal_node *cpu, struct message *msg)
{
	const struct vfcal_property *pairs = vfcal_property(cpu, VFCAL_OPP_V1);
	int64_t tolerance_pct = vfcal_first_cell(cpu, "voltage-tolerance") % 100;
	struct tree_table *table;

	if (vfcal_n_cells(pairs) > 2 * TREE_MAX_OPPS)
		return tree_refuse(tree, cpu, msg, "more than %d OPPs", TREE_MAX_OPPS);
	table = add_table(tables, "");
	for (int i = 1; i < vfcal_n_cells(pairs); i += 2) {
		int uv = vfcal_cell_uv(pairs, i), slack_uv = (int)(uv * tolerance_pct / 100);

		insert(table, &(struct tree_opp){
				      .hz = 1000ULL * vfcal_cell(pairs, i - 1),
				      .target_uv = uv,
				      .min_uv = uv - slack_uv,
				      .max_uv = uv + vfcal_min(slack_uv, INT_MAX - uv),
			      });
	}
	return 0;
}

int tree_tables_find(struct tree_tables *tables, const struct tree *tree,
		     const struct vfcal_cluster *cluster, struct message *msg)
{
	*tables = (struct tree_tables){};
	return cluster->table ? find_v2(tables, tree, cluster->table, msg) :
				find_v1(tables, tree, cluster->first, msg);
}

void tree_tables_free(struct tree_tables *tables)
{
	for (size_t i = 0; i < tables->n; i++)
		free(tables->tables[i].opps);
	free(tables->tables);
}
