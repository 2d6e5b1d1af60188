/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These ranges describe the voltages that a regulator really has. This is plain C, which the tools
 * compile too.
 */
#ifndef VFCAL_DRIVER_CORE_VOLTAGES_H
#define VFCAL_DRIVER_CORE_VOLTAGES_H

#include "portable.h"

#define VFCAL_MAX_RANGES 32

struct vfcal_range {
	int first_uv, last_uv, step_uv; /* the step is at least 1 */
};

/* Evenly spaced ranges, rising. With none, the regulator is taken to have every voltage. */
struct vfcal_voltages {
	int n_ranges;
	struct vfcal_range ranges[VFCAL_MAX_RANGES];
};

/* Add @uv, unless it is not above all that are there. Returns false if there is no room. */
bool vfcal_voltages_append(struct vfcal_voltages *voltages, int uv);

/* The nearest voltage on that side of @uv, or @uv itself if there is none. */
int vfcal_round_up_uv(const struct vfcal_voltages *voltages, int uv);
int vfcal_round_down_uv(const struct vfcal_voltages *voltages, int uv);

/* The widest single move on the way from @low_uv to @high_uv. */
int vfcal_widest_gap_uv(const struct vfcal_voltages *voltages, int low_uv, int high_uv);

#endif
