// SPDX-License-Identifier: GPL-2.0-only
/* Find the thermal zone that gives a cluster's temperature. */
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
	NAMED_FOR_THESE_CPUS = 8,
	COOLS_THESE_CPUS = 16,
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

/* SoCs count their clusters from 0, in the order of their CPUs. */
static int number_of(const struct vfcal_cluster *cluster)
{
	unsigned int table = vfcal_first_cell(vfcal_next_cpu(cluster->root, NULL), VFCAL_OPP_V2);
	int number = 0;

	vfcal_for_each_cpu(cpu, cluster->root) {
		number += vfcal_first_cell(cpu, VFCAL_OPP_V2) != table;
		table = vfcal_first_cell(cpu, VFCAL_OPP_V2);
		if (cpu == cluster->first)
			break;
	}
	return number;
}

static int merit_of_name(const char *name, const char *own_name)
{
	if (strstr(name, own_name))
		return NAMED_FOR_THESE_CPUS;
	if (strstr(name, "cpu") || strstr(name, "cluster") || strstr(name, "bigcore") ||
	    strstr(name, "littlecore"))
		return NAMED_FOR_CPUS;
	return strstr(name, "soc") || strstr(name, "package") ? NAMED_FOR_THE_DIE : 0;
}

static int merit_of(const struct vfcal_cluster *cluster, const struct vfcal_node *zone,
		    const char *own_name)
{
	int merit = merit_of_name(zone->name, own_name);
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
	char own_name[24];
	int best_merit = 0;

	if (!zones)
		return NULL;
	snprintf(own_name, sizeof(own_name), "cluster%d", number_of(cluster));
	vfcal_for_each_child(zone, zones) {
		int merit = is_usable(zone) ? merit_of(cluster, zone, own_name) : 0;

		if (merit > best_merit) {
			best = zone;
			best_merit = merit;
		}
	}
	return best;
}
