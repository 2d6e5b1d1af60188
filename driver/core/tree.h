/* SPDX-License-Identifier: GPL-2.0-only */
/* Run the check on the kernel's live device tree. Both calls may sleep. */
#ifndef VFCAL_DRIVER_CORE_TREE_H
#define VFCAL_DRIVER_CORE_TREE_H

#include "check.h"

struct device_node;

/* @cpu is any CPU of the domain; or NULL, on a machine with no device tree. */
void vfcal_tree_check(struct device_node *cpu, struct vfcal_topology *topology);

/* The CPU of that domain which names the supply, with a reference; or NULL. */
struct device_node *vfcal_tree_supplied_cpu(struct device_node *cpu);

#endif
