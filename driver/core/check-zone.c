// SPDX-License-Identifier: GPL-2.0-only
/* Which thermal zone tells a cluster's temperature. */
#include "check-cluster.h"

/* The binding fixes #cooling-cells at 2. */
#define COOLING_CELLS 3
/* THERMAL_NAME_LENGTH: the thermal core registers no zone with a longer name. */
#define MAX_NAME_LENGTH 19

/* Each outweighs all that come before it. */
enum merit {
	NAMED_FOR_THE_DIE = 1,
	COOLS_NO_OTHER_CPU = 2,
	NAMED_FOR_CPUS = 4,
	COOLS_THESE_CPUS = 8,
};

static bool cools(const struct vfcal_node *zone, const struct vfcal_node *cpu)
{
	const struct vfcal_node *maps = vfcal_child(zone, "cooling-maps");

	if (!maps || !cpu->phandle)
		return false;
	vfcal_for_each_child(map, maps) {
		const struct vfcal_property *devices = vfcal_property(map, "cooling-device");

		for (int i = 0; i < vfcal_n_cells(devices); i += COOLING_CELLS)
			if (vfcal_cell(devices, i) == cpu->phandle)
				return true;
	}
	return false;
}

/* A thermistor on an ADC is somewhere on the board, and says little about the die. */
static bool is_usable(const struct vfcal_node *zone)
{
	const struct vfcal_node *sensor = vfcal_follow(zone, "thermal-sensors");

	return vfcal_is_enabled(zone) && vfcal_is_present(sensor) &&
	       !vfcal_says(sensor, "compatible", "generic-adc-thermal") &&
	       strcspn(zone->name, "@") <= MAX_NAME_LENGTH;
}

static int merit_of_name(const char *name)
{
	if (strstr(name, "cpu") || strstr(name, "cluster") || strstr(name, "bigcore") ||
	    strstr(name, "littlecore"))
		return NAMED_FOR_CPUS;
	return strstr(name, "soc") || strstr(name, "package") ? NAMED_FOR_THE_DIE : 0;
}

static int merit_of(const struct vfcal_cluster *cluster, const struct vfcal_node *zone)
{
	int merit = merit_of_name(zone->name);
	bool cools_others = false;

	vfcal_for_each_cpu(cpu, cluster->root) {
		if (!cools(zone, cpu))
			continue;
		if (vfcal_cluster_has(cluster, cpu))
			merit |= COOLS_THESE_CPUS;
		else
			cools_others = true;
	}
	return merit && !cools_others ? merit | COOLS_NO_OTHER_CPU : merit;
}

const struct vfcal_node *vfcal_cluster_zone(const struct vfcal_cluster *cluster)
{
	const struct vfcal_node *zones = vfcal_child(cluster->root, "thermal-zones"), *best = NULL;
	int best_merit = 0;

	if (!zones)
		return NULL;
	vfcal_for_each_child(zone, zones) {
		int merit = is_usable(zone) ? merit_of(cluster, zone) : 0;

		if (merit > best_merit) {
			best = zone;
			best_merit = merit;
		}
	}
	return best;
}
