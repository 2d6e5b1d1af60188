/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Check whether a domain can be steered. This is plain C, which 'vfcal doctor' and 'export' run
 * too.
 */
#ifndef VFCAL_DRIVER_CORE_CHECK_H
#define VFCAL_DRIVER_CORE_CHECK_H

#include "check-cluster.h"
#include "plan.h"
#include "refusal.h"

/* What the device tree says of a domain, before cpufreq is up. */
struct vfcal_topology {
	enum vfcal_refusal refusal; /* the first of the set */
	unsigned int refusals;
	char supply[32]; /* "cpu" for cpu-supply; or empty */
	char zone[32]; /* or empty */
	struct vfcal_voltages pwm; /* see vfcal_pwm_voltages() */
};

void vfcal_check_cluster(const struct vfcal_cluster *cluster, struct vfcal_topology *topology);

/* For the table that the OPP core has selected. n_opps may be more than there is room for. */
enum vfcal_refusal vfcal_check_table(const struct vfcal_limits *limits);

/* A part of vfcal_check_cluster(): the set of refusals for who else sets the voltage. */
unsigned int vfcal_check_platform(const struct vfcal_cluster *cluster);

#endif
