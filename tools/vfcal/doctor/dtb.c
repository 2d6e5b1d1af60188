// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/doctor/dtb.h"

#include <math.h>

#include "base/util.h"
#include "vfcal/doctor/doctor.h"
#include "vfcal/input.h"

/* A property's first string, made fit to print; empty if it has none. */
static struct message text_of(const struct vfcal_node *node, const char *name)
{
	const struct vfcal_property *property = vfcal_property(node, name);
	struct message text = {};

	if (property)
		message_set(&text, "%.*s", property->length, (const char *)property->value);
	return text;
}

/* A PMIC's regulators have no compatible of their own. */
static struct message compatible_of(const struct vfcal_node *regulator)
{
	while (regulator && regulator->parent && !vfcal_property(regulator, "compatible"))
		regulator = regulator->parent;
	return text_of(regulator, "compatible");
}

static struct message zone_of(const struct tree_domain *domain)
{
	struct message zone = text_of(domain->device, "vfcal,thermal-zone");

	if (!*zone.text)
		message_set(&zone, "%s", domain->topology.zone);
	return zone;
}

static void print_line(const char *subject, const char *detail)
{
	if (*detail)
		doctor_print(subject, detail);
}

static void print_domain(const struct tree_domain *domain)
{
	const struct vfcal_node *regulator = domain->cluster.regulator;
	struct message supply = {};

	printf("CPU%s %s: ", strpbrk(domain->cpus, "-,") ? "s" : "", domain->cpus);
	if (domain->refusal)
		printf("not steerable (%s)\n", vfcal_refusal_name(domain->refusal));
	else
		puts("steerable");
	if (regulator)
		message_set(&supply, "%.80s (%.80s), %g to %g V", regulator->name,
			    compatible_of(regulator).text, domain->cluster.min_uv / 1e6,
			    domain->cluster.max_uv / 1e6);
	print_line("cause", vfcal_refusal_cause(domain->refusal));
	print_line("remedy", vfcal_refusal_remedy(domain->refusal));
	print_line("regulator", supply.text);
	print_line("thermal zone", zone_of(domain).text);
	print_line("note", doctor_notes(domain).text);
}

static void list_domains(const struct cli *cli, const struct tree_domains *all)
{
	static const struct table_column columns[] = {
		{ "cpus", COLUMN_TEXT },	 { "steerable", 0 },
		{ "cause", COLUMN_TEXT },	 { "refusal", COLUMN_TEXT },
		{ "remedy", COLUMN_TEXT },	 { "supply", COLUMN_TEXT },
		{ "thermal_zone", COLUMN_TEXT }, { "note", COLUMN_TEXT },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (const struct tree_domain *at = all->domains; at < all->domains + all->n; at++) {
		table_put_text(writer, at->cpus);
		table_put_number(writer, !at->refusal);
		table_put_text(writer, vfcal_refusal_cause(at->refusal));
		table_put_text(writer, vfcal_refusal_name(at->refusal));
		table_put_text(writer, vfcal_refusal_remedy(at->refusal));
		table_put_text(writer, at->topology.supply);
		table_put_text(writer, zone_of(at).text);
		table_put_text(writer, doctor_notes(at).text);
	}
	table_close(writer);
}

static void put_uv(struct table_writer *writer, int uv)
{
	table_put_number(writer, uv ? (double)uv : NAN);
}

static void put_table(struct table_writer *writer, const struct tree_domain *domain, size_t index)
{
	const struct tree_table *table = &domain->tables.tables[index];
	struct message compatible = compatible_of(domain->cluster.regulator);
	char version[TREE_MASK_LEVELS * sizeof(" 0x80000000")] = "", *end = version;

	for (size_t i = 0; i < TREE_MASK_LEVELS && table->version[i]; i++)
		end += sprintf(end, "%s%#x", i ? " " : "", table->version[i]);
	for (const struct tree_opp *opp = table->opps; opp < table->opps + table->n_opps; opp++) {
		table_put_text(writer, domain->cpus);
		table_put_number(writer, (double)index);
		table_put_text(writer, table->name);
		table_put_text(writer, version);
		table_put_number(writer, (double)opp->hz);
		put_uv(writer, opp->target_uv);
		put_uv(writer, opp->min_uv);
		put_uv(writer, opp->max_uv);
		table_put_number(writer, tree_domain_reaches(domain, opp));
		table_put_text(writer, compatible.text);
		put_uv(writer, domain->cluster.min_uv);
		put_uv(writer, domain->cluster.max_uv);
		table_put_text(writer, opp->node ? tree_path(opp->node).text : NULL);
	}
}

static void list_opps(const struct cli *cli, const struct tree_domains *all)
{
	static const struct table_column columns[] = {
		{ "cpus", COLUMN_TEXT },   { "table", 0 },
		{ "name", COLUMN_TEXT },   { "supported_hw", COLUMN_TEXT },
		{ "frequency_hz", 0 },	   { "target_uv", 0 },
		{ "min_uv", 0 },	   { "max_uv", 0 },
		{ "in_reach", 0 },	   { "regulator", COLUMN_TEXT },
		{ "regulator_min_uv", 0 }, { "regulator_max_uv", 0 },
		{ "node", COLUMN_TEXT },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (const struct tree_domain *at = all->domains; at < all->domains + all->n; at++)
		for (size_t i = 0; i < at->tables.n; i++)
			put_table(writer, at, i);
	table_close(writer);
}

static void show(const struct cli *cli, const struct tree_domains *all)
{
	if (cli_given(cli, "opps")) {
		list_opps(cli, all);
	} else if (cli_format(cli) != FORMAT_TEXT) {
		list_domains(cli, all);
	} else {
		for (size_t i = 0; i < all->n; i++) {
			fputs(i ? "\n" : "", stdout);
			print_domain(&all->domains[i]);
		}
	}
}

int doctor_dtb(const struct cli *cli, struct message *msg)
{
	struct tree_domains domains = {};
	struct tree tree;
	int err = tree_load(&tree, cli_text(cli, "dtb", NULL), msg);

	if (!err)
		err = tree_domains_find(&domains, &tree, msg);
	if (!err)
		show(cli, &domains);
	if (!err && !domains.n)
		input_warn(
			"%s: no CPU has an OPP table, so there is nothing to steer; if firmware adds one, give /sys/firmware/fdt",
			tree.path);
	tree_domains_free(&domains);
	tree_free(&tree);
	return err;
}
