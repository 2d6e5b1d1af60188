/* SPDX-License-Identifier: GPL-2.0-only */
/* Find in the device tree the CPUs that cpufreq-dt would make one policy of. This is plain C. */
#ifndef VFCAL_DRIVER_CORE_CHECK_CLUSTER_H
#define VFCAL_DRIVER_CORE_CHECK_CLUSTER_H

#include "tree-view.h"
#include "voltages.h"

#define VFCAL_OPP_V1 "operating-points"
#define VFCAL_OPP_V2 "operating-points-v2"

struct vfcal_cluster {
	const struct vfcal_node *root;
	const struct vfcal_node *first; /* of its CPUs */
	enum { VFCAL_ONE_CPU, VFCAL_SAME_TABLE, VFCAL_EVERY_CPU } members;
	bool stranded; /* a CPU with no table, here or elsewhere, stops cpufreq-dt */
	/* Each of the rest may be NULL. */
	const struct vfcal_node *table; /* operating-points-v2 */
	const struct vfcal_node *supplied; /* the CPU that names the supply */
	const struct vfcal_property *supply;
	bool supply_is_used; /* it is the one that cpufreq-dt looks for */
	const struct vfcal_node *regulator;
	int min_uv, max_uv; /* its limits; 0 where it states none */
};

bool vfcal_is_cpu(const struct vfcal_node *node);
/* The CPU after @cpu in the tree's order, or the first after NULL; or NULL. */
const struct vfcal_node *vfcal_next_cpu(const struct vfcal_node *root,
					const struct vfcal_node *cpu);

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare */
#define vfcal_for_each_cpu(cpu, root)                                        \
	for (const struct vfcal_node *cpu = vfcal_next_cpu(root, NULL); cpu; \
	     cpu = vfcal_next_cpu(root, cpu))
/* NOLINTEND(bugprone-macro-parentheses) */

void vfcal_cluster_find(struct vfcal_cluster *cluster, const struct vfcal_node *root,
			const struct vfcal_node *cpu);
bool vfcal_cluster_has(const struct vfcal_cluster *cluster, const struct vfcal_node *node);
bool vfcal_cluster_has_opps(const struct vfcal_cluster *cluster);

/* The thermal zone that best tells these CPUs' temperature; or NULL. */
const struct vfcal_node *vfcal_cluster_zone(const struct vfcal_cluster *cluster);
/* What a continuous pwm-regulator gives, to within microvolts below. Any other gets no ranges. */
void vfcal_pwm_voltages(const struct vfcal_node *regulator, struct vfcal_voltages *voltages);

#endif
