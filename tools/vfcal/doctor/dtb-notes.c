// SPDX-License-Identifier: GPL-2.0-only
/* Put the details of a domain in a device tree into words, for 'vfcal doctor --dtb'. */
#include "vfcal/doctor/dtb.h"

static void add(struct message *notes, const char *sentence)
{
	struct message old = *notes;

	message_set(notes, "%s%s%s", old.text, *old.text ? " " : "", sentence);
}

static void note_clock(struct message *notes, const struct vfcal_cluster *cluster)
{
	const struct vfcal_node *clock = vfcal_follow(cluster->first, "clocks");

	if (!clock)
		add(notes, "The CPU names no clock, so cpufreq-dt may not start.");
	else if (!vfcal_says(clock->parent, "compatible", "arm,scmi*"))
		return;
	else if (vfcal_says(cluster->root, "compatible", "rockchip,rk3588*"))
		add(notes,
		    "At most rates the CPU's clock is itself a ring: a lower voltage slows it, and cpufreq does not show that.");
	else
		add(notes, "Firmware sets the clock, and its true rate may differ from cpufreq's.");
}

static void note_tables(struct message *notes, const struct tree_domain *domain)
{
	bool dropped = false, flat = true;

	for (size_t i = 0; i < domain->tables.n; i++) {
		const struct tree_table *table = &domain->tables.tables[i];
		int last_uv = 0;

		for (size_t k = 0; k < table->n_opps; k++) {
			if (!tree_domain_reaches(domain, &table->opps[k])) {
				dropped = true;
				continue;
			}
			flat &= !last_uv || last_uv == table->opps[k].target_uv;
			last_uv = table->opps[k].target_uv;
		}
	}
	if (dropped)
		add(notes, "Linux drops the OPPs that are outside the regulator's limits.");
	if (flat && !vfcal_property(domain->device, "vfcal,floor-microvolt"))
		add(notes,
		    "Stock is one voltage, so nothing is saved until a lower floor is stated.");
}

struct message doctor_notes(const struct tree_domain *domain)
{
	const struct vfcal_node *neighbour = tree_silent_neighbour(&domain->cluster);
	struct message notes = {}, sentence;

	if (domain->refusal)
		return notes;
	note_clock(&notes, &domain->cluster);
	note_tables(&notes, domain);
	if (neighbour) {
		message_set(
			&sentence,
			"%.80s is on the rail and states no voltage: keep the floor at the lowest stock voltage.",
			tree_path(neighbour).text);
		add(&notes, sentence.text);
	}
	if (!*domain->topology.zone && !vfcal_property(domain->device, "vfcal,thermal-zone") &&
	    !vfcal_says(domain->device, "compatible", "vfcal,monitor-v1"))
		add(&notes,
		    "No thermal zone was found: name one, or each OPP has one voltage for all temperatures.");
	return notes;
}
