// SPDX-License-Identifier: GPL-2.0-only
#include "voltages.h"

bool vfcal_voltages_append(struct vfcal_voltages *voltages, int uv)
{
	if (voltages->n_ranges) {
		struct vfcal_range *top = &voltages->ranges[voltages->n_ranges - 1];

		if (uv <= top->last_uv)
			return true;
		if (top->first_uv == top->last_uv)
			top->step_uv = uv - top->last_uv;
		if (uv - top->last_uv == top->step_uv) {
			top->last_uv = uv;
			return true;
		}
	}
	if (voltages->n_ranges == VFCAL_MAX_RANGES)
		return false;
	voltages->ranges[voltages->n_ranges++] = (struct vfcal_range){ uv, uv, 1 };
	return true;
}

int vfcal_round_up_uv(const struct vfcal_voltages *voltages, int uv)
{
	for (int i = 0; i < voltages->n_ranges; i++) {
		const struct vfcal_range *range = &voltages->ranges[i];

		if (uv <= range->first_uv)
			return range->first_uv;
		if (uv <= range->last_uv)
			return uv + (range->last_uv - uv) % range->step_uv;
	}
	return uv;
}

int vfcal_round_down_uv(const struct vfcal_voltages *voltages, int uv)
{
	for (int i = voltages->n_ranges - 1; i >= 0; i--) {
		const struct vfcal_range *range = &voltages->ranges[i];

		if (uv >= range->last_uv)
			return range->last_uv;
		if (uv >= range->first_uv)
			return uv - (uv - range->first_uv) % range->step_uv;
	}
	return uv;
}

int vfcal_widest_gap_uv(const struct vfcal_voltages *voltages, int low_uv, int high_uv)
{
	int widest_uv = 0;

	for (int i = 0; i < voltages->n_ranges; i++) {
		const struct vfcal_range *range = &voltages->ranges[i];

		if (vfcal_max(range->first_uv, low_uv) < vfcal_min(range->last_uv, high_uv))
			widest_uv = vfcal_max(widest_uv, range->step_uv);
		if (i && range->first_uv > low_uv && range[-1].last_uv < high_uv)
			widest_uv = vfcal_max(widest_uv, range->first_uv - range[-1].last_uv);
	}
	return widest_uv;
}
