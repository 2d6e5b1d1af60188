// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/doctor/dtb.h"

#include <math.h>

#include "base/util.h"
#include "vfcal/input.h"

/* A property's first string, made fit to print; empty if it has none. */
static struct diag text_of(const struct vfcal_node *node, const char *name)
{
	const struct vfcal_property *property = vfcal_property(node, name);
	struct diag text = {};

	if (property)
		diag_set(&text, "%.*s", property->length, (const char *)property->value);
	return text;
}

/* A PMIC's regulators have no compatible of their own. */
static struct diag compatible_of(const struct vfcal_node *regulator)
{
	while (regulator && regulator->parent && !vfcal_property(regulator, "compatible"))
		regulator = regulator->parent;
	return text_of(regulator, "compatible");
}

static struct diag zone_of(const struct tree_domain *domain)
{
	struct diag zone = text_of(domain->device, "vfcal,thermal-zone");

	if (!*zone.text)
		diag_set(&zone, "%s", domain->topology.zone);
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
	struct diag supply = {};

	printf("CPU%s %s: ", strpbrk(domain->cpus, "-,") ? "s" : "", domain->cpus);
	if (domain->refusal)
		printf("not steerable (%s)\n", vfcal_refusal_name(domain->refusal));
	else
		puts("steerable");
	if (regulator)
		diag_set(&supply, "%.80s (%.80s), %g to %g V", regulator->name,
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
	static const struct report_column columns[] = {
		{ "cpus", REPORT_TEXT },	 { "steerable", 0 },
		{ "cause", REPORT_TEXT },	 { "refusal", REPORT_TEXT },
		{ "remedy", REPORT_TEXT },	 { "supply", REPORT_TEXT },
		{ "thermal_zone", REPORT_TEXT }, { "note", REPORT_TEXT },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (const struct tree_domain *at = all->domains; at < all->domains + all->n; at++) {
		report_text(report, at->cpus);
		report_number(report, !at->refusal);
		report_text(report, vfcal_refusal_cause(at->refusal));
		report_text(report, vfcal_refusal_name(at->refusal));
		report_text(report, vfcal_refusal_remedy(at->refusal));
		report_text(report, at->topology.supply);
		report_text(report, zone_of(at).text);
		report_text(report, doctor_notes(at).text);
	}
	report_close(report);
}

static void put_uv(struct report *report, int uv)
{
	report_number(report, uv ? (double)uv : NAN);
}

static void put_table(struct report *report, const struct tree_domain *domain, size_t index)
{
	const struct tree_table *table = &domain->tables.tables[index];
	struct diag compatible = compatible_of(domain->cluster.regulator);
	char version[TREE_MASK_LEVELS * sizeof(" 0x80000000")] = "", *end = version;

	for (size_t i = 0; i < TREE_MASK_LEVELS && table->version[i]; i++)
		end += sprintf(end, "%s%#x", i ? " " : "", table->version[i]);
	for (const struct tree_opp *opp = table->opps; opp < table->opps + table->n_opps; opp++) {
		report_text(report, domain->cpus);
		report_number(report, (double)index);
		report_text(report, table->name);
		report_text(report, version);
		report_number(report, (double)opp->hz);
		put_uv(report, opp->target_uv);
		put_uv(report, opp->min_uv);
		put_uv(report, opp->max_uv);
		report_number(report, tree_domain_reaches(domain, opp));
		report_text(report, compatible.text);
		put_uv(report, domain->cluster.min_uv);
		put_uv(report, domain->cluster.max_uv);
		report_text(report, opp->node ? tree_path(opp->node).text : NULL);
	}
}

static void list_opps(const struct cli *cli, const struct tree_domains *all)
{
	static const struct report_column columns[] = {
		{ "cpus", REPORT_TEXT },   { "table", 0 },
		{ "name", REPORT_TEXT },   { "supported_hw", REPORT_TEXT },
		{ "frequency_hz", 0 },	   { "target_uv", 0 },
		{ "min_uv", 0 },	   { "max_uv", 0 },
		{ "in_reach", 0 },	   { "regulator", REPORT_TEXT },
		{ "regulator_min_uv", 0 }, { "regulator_max_uv", 0 },
		{ "node", REPORT_TEXT },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (const struct tree_domain *at = all->domains; at < all->domains + all->n; at++)
		for (size_t i = 0; i < at->tables.n; i++)
			put_table(report, at, i);
	report_close(report);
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

int doctor_dtb(const struct cli *cli, struct diag *diag)
{
	struct tree_domains domains = {};
	struct tree tree;
	int err = tree_load(&tree, cli_text(cli, "dtb", NULL), diag);

	if (!err)
		err = tree_domains_find(&domains, &tree, diag);
	if (!err)
		show(cli, &domains);
	if (!err && !domains.n)
		field_warn(
			"%s: no CPU has an OPP table, so there is nothing to steer; if firmware adds one, give /sys/firmware/fdt",
			tree.path);
	tree_domains_free(&domains);
	tree_free(&tree);
	return err;
}
