// SPDX-License-Identifier: GPL-2.0-only
#include "check.h"

#define TRIPLET 3 /* target, minimum, maximum */

/* What a device's OPPs ask of its rail, over every name and mask. */
struct demand {
	int n_opps;
	int top_uv; /* the highest target; 0 if there is none */
	int cap_uv; /* the lowest maximum */
	unsigned int refusals; /* if the device is the cluster */
};

static void add_voltage(struct demand *demand, int target_uv, int max_uv)
{
	demand->top_uv = vfcal_max(demand->top_uv, target_uv);
	demand->cap_uv = vfcal_min(demand->cap_uv, max_uv);
}

static void add_microvolt(struct demand *demand, const struct vfcal_property *microvolt)
{
	int n = vfcal_n_cells(microvolt), stride = n % TRIPLET ? 1 : TRIPLET;

	if (n > stride)
		demand->refusals |= vfcal_refusal_bit(VFCAL_REFUSAL_SEVERAL_SUPPLIES);
	for (int i = 0; i < n; i += stride)
		add_voltage(demand, vfcal_cell_uv(microvolt, i),
			    vfcal_cell_uv(microvolt, i + stride - 1));
}

/* To enter the running OPP again the driver must leave it, which withdraws all of its votes. */
static void add_opp(struct demand *demand, const struct vfcal_node *opp, bool has_power_domain)
{
	demand->n_opps++;
	if (vfcal_property(opp, "required-opps") ||
	    (has_power_domain && vfcal_property(opp, "opp-level")))
		demand->refusals |= vfcal_refusal_bit(VFCAL_REFUSAL_REQUIRED_OPPS);
	if (vfcal_property(opp, "opp-peak-kBps"))
		demand->refusals |= vfcal_refusal_bit(VFCAL_REFUSAL_BANDWIDTH);
	vfcal_for_each_property(property, opp)
		if (vfcal_is_microvolt(property))
			add_microvolt(demand, property);
}

static struct demand demand_of(const struct vfcal_node *device)
{
	const struct vfcal_node *table = vfcal_follow(device, VFCAL_OPP_V2);
	const struct vfcal_property *pairs = vfcal_property(device, VFCAL_OPP_V1);
	bool has_power_domain = vfcal_property(device, "power-domains");
	struct demand demand = { .cap_uv = INT_MAX };

	if (table) {
		vfcal_for_each_child(opp, table)
			if (vfcal_is_enabled(opp))
				add_opp(&demand, opp, has_power_domain);
		return demand;
	}
	for (int i = 1; i < vfcal_n_cells(pairs); i += 2) {
		demand.n_opps++;
		add_voltage(&demand, vfcal_cell_uv(pairs, i), vfcal_cell_uv(pairs, i));
	}
	return demand;
}

/* A memory rail is no second supply if it is the same regulator under another name. */
static unsigned int check_supplies(const struct vfcal_cluster *cluster,
				   const struct vfcal_node *cpu)
{
	unsigned int set = 0;

	vfcal_for_each_property(property, cpu) {
		if (!vfcal_is_supply(property) ||
		    vfcal_cell(property, 0) == vfcal_cell(cluster->supply, 0))
			continue;
		set |= vfcal_refusal_bit(strcmp(property->name, cluster->supply->name) ?
						 VFCAL_REFUSAL_SEVERAL_SUPPLIES :
						 VFCAL_REFUSAL_SHARED_TABLE);
	}
	return set;
}

static unsigned int check_regulator(const struct vfcal_cluster *cluster)
{
	const struct vfcal_node *regulator = cluster->regulator;
	unsigned int set = 0;

	if (!vfcal_is_present(regulator))
		return vfcal_refusal_bit(VFCAL_REFUSAL_NO_SUPPLY);
	/* The regulator core allows a change only between two limits. */
	if (vfcal_says(regulator, "compatible", "regulator-fixed*") ||
	    cluster->min_uv >= cluster->max_uv)
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_FIXED_RAIL);
	if (vfcal_property(regulator, "regulator-coupled-with"))
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_COUPLED);
	if (vfcal_property(regulator, "regulator-max-step-microvolt"))
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_MAX_STEP);
	return set;
}

static bool same_clock(const struct vfcal_node *cpu, const struct vfcal_node *other)
{
	const struct vfcal_property *a = vfcal_property(cpu, "clocks");
	const struct vfcal_property *b = vfcal_property(other, "clocks");

	return a && b && a->length && a->length == b->length &&
	       !memcmp(a->value, b->value, a->length);
}

/* Would a policy of its own change this cluster's clock, or be its twin on the rail? */
static bool belongs_in(const struct vfcal_cluster *cluster, const struct vfcal_node *cpu,
		       bool same_table)
{
	if (!vfcal_property(cpu, VFCAL_OPP_V2))
		return false;
	return same_clock(cluster->first, cpu) ||
	       (same_table && vfcal_draws_from(cpu, cluster->regulator));
}

static enum vfcal_refusal check_neighbour(const struct vfcal_cluster *cluster,
					  const struct vfcal_node *node, int top_uv)
{
	bool same_table = cluster->table &&
			  vfcal_first_cell(node, VFCAL_OPP_V2) == cluster->table->phandle;

	if (vfcal_is_cpu(node)) {
		if (vfcal_cluster_has(cluster, node))
			return VFCAL_STEERABLE;
		if (belongs_in(cluster, node, same_table))
			return VFCAL_REFUSAL_NOT_SHARED;
	} else if (same_table && vfcal_is_present(node)) {
		return VFCAL_REFUSAL_SHARED_TABLE;
	}
	/* regulator_check_consumers() lets the highest request win only below every maximum. */
	if (vfcal_draws_from(node, cluster->regulator) &&
	    (vfcal_is_cpu(node) || vfcal_is_present(node)) && demand_of(node).cap_uv < top_uv)
		return VFCAL_REFUSAL_NEIGHBOUR;
	return VFCAL_STEERABLE;
}

static unsigned int check_all(const struct vfcal_cluster *cluster)
{
	struct demand demand = demand_of(cluster->first);
	unsigned int platform = vfcal_check_platform(cluster);
	unsigned int set = platform | demand.refusals | check_regulator(cluster);

	if (!demand.n_opps)
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_NO_TABLE);
	else if (!demand.top_uv)
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_NO_VOLTAGE);
	/* Other cpufreq drivers have names of their own for the supply. */
	if (!platform && !cluster->supply_is_used)
		set |= vfcal_refusal_bit(VFCAL_REFUSAL_NO_SUPPLY);
	vfcal_for_each_cpu(cpu, cluster->root)
		if (vfcal_cluster_has(cluster, cpu))
			set |= check_supplies(cluster, cpu);
	for (const struct vfcal_node *node = cluster->root; node < cluster->root->end; node++)
		set |= vfcal_refusal_bit(check_neighbour(cluster, node, demand.top_uv));
	return set;
}

/* Leaves @name empty if @length characters do not fit. */
static void copy_name(char *name, size_t size, const char *text, size_t length)
{
	if (length < size)
		memcpy(name, text, length);
}

void vfcal_check_cluster(const struct vfcal_cluster *cluster, struct vfcal_topology *topology)
{
	const struct vfcal_node *zone = vfcal_cluster_zone(cluster);

	memset(topology, 0, sizeof(*topology));
	topology->refusals = check_all(cluster);
	topology->refusal = vfcal_refusal_first(topology->refusals);
	if (vfcal_is_present(cluster->regulator))
		copy_name(topology->supply, sizeof(topology->supply), cluster->supply->name,
			  strlen(cluster->supply->name) - strlen("-supply"));
	if (zone)
		copy_name(topology->zone, sizeof(topology->zone), zone->name,
			  strcspn(zone->name, "@"));
	vfcal_pwm_voltages(cluster->regulator, &topology->pwm);
}

enum vfcal_refusal vfcal_check_table(const struct vfcal_limits *limits)
{
	const struct vfcal_voltages *voltages = &limits->voltages;
	const int *uv = limits->stock_uv;
	int n = limits->n_opps;

	if (n <= 0)
		return VFCAL_REFUSAL_NO_TABLE;
	if (n > VFCAL_MAX_OPPS)
		return VFCAL_REFUSAL_TOO_MANY_OPPS;
	for (int i = 0; i < n; i++)
		if (uv[i] <= 0)
			return VFCAL_REFUSAL_NO_VOLTAGE;
	for (int i = 1; i < n; i++)
		if (uv[i] < uv[i - 1])
			return VFCAL_REFUSAL_FALLING_VOLTAGE;
	if (voltages->n_ranges && uv[n - 1] > voltages->ranges[voltages->n_ranges - 1].last_uv)
		return VFCAL_REFUSAL_OUT_OF_REACH;
	if (uv[0] < limits->floor_uv || uv[n - 1] > limits->ceiling_uv)
		return VFCAL_REFUSAL_OUTSIDE_LIMITS;
	return VFCAL_STEERABLE;
}
