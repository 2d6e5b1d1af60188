// SPDX-License-Identifier: GPL-2.0-only
/*
 * Work out the voltages of a continuous pwm-regulator, which lists none and rounds to the nearest.
 */
#include "check-cluster.h"

#define DEFAULT_DUTY_STEPS 100
/* With more, a step is a fraction of a millivolt, and every voltage is as good as there. */
#define MAX_DUTY_STEPS 4096

/* A vctrl-regulator that hands each voltage on unchanged has those of its control. */
static const struct vfcal_node *behind(const struct vfcal_node *regulator)
{
	const struct vfcal_property *range = vfcal_property(regulator, "ctrl-voltage-range");

	if (vfcal_says(regulator, "compatible", "vctrl-regulator") &&
	    vfcal_cell_uv(range, 0) == vfcal_first_uv(regulator, "regulator-min-microvolt") &&
	    vfcal_cell_uv(range, 1) == vfcal_first_uv(regulator, "regulator-max-microvolt"))
		return vfcal_follow(regulator, "ctrl-supply");
	return regulator;
}

static unsigned int duty_steps(const struct vfcal_node *pwm)
{
	const struct vfcal_property *range = vfcal_property(pwm, "pwm-dutycycle-range");
	unsigned int from = vfcal_cell(range, 0), to = vfcal_cell(range, 1);

	if (vfcal_n_cells(range) < 2)
		return DEFAULT_DUTY_STEPS;
	return from < to ? to - from : from - to;
}

/*
 * A step is seldom a whole number of microvolts. Each range starts on a true level and takes the
 * step rounded down, so that no voltage listed is above the one that it selects.
 */
static void divide(struct vfcal_voltages *voltages, int min_uv, int max_uv, int n_steps)
{
	int step_uv = (max_uv - min_uv) / n_steps, rest_uv = (max_uv - min_uv) % n_steps;
	int per_range = (n_steps + VFCAL_MAX_RANGES - 2) / (VFCAL_MAX_RANGES - 1);

	if (!rest_uv || step_uv <= 2 * per_range) {
		voltages->ranges[voltages->n_ranges++] =
			(struct vfcal_range){ min_uv, max_uv, rest_uv ? 1 : step_uv };
		return;
	}
	for (int i = 0; i < n_steps; i += per_range) {
		int first_uv = min_uv + i * step_uv + (i * rest_uv + n_steps / 2) / n_steps;
		int last_uv = first_uv + (vfcal_min(per_range, n_steps - i) - 1) * step_uv;

		voltages->ranges[voltages->n_ranges++] = (struct vfcal_range){ first_uv, last_uv,
									       step_uv };
	}
	voltages->ranges[voltages->n_ranges++] = (struct vfcal_range){ max_uv, max_uv, step_uv };
}

void vfcal_pwm_voltages(const struct vfcal_node *regulator, struct vfcal_voltages *voltages)
{
	const struct vfcal_node *pwm = behind(regulator);
	int min_uv = vfcal_first_uv(pwm, "regulator-min-microvolt");
	int max_uv = vfcal_first_uv(pwm, "regulator-max-microvolt");
	unsigned int n_steps = duty_steps(pwm);

	voltages->n_ranges = 0;
	if (!vfcal_says(pwm, "compatible", "pwm-regulator") ||
	    vfcal_property(pwm, "voltage-table") || min_uv >= max_uv || !n_steps)
		return;
	if (n_steps > MAX_DUTY_STEPS)
		voltages->ranges[voltages->n_ranges++] = (struct vfcal_range){ min_uv, max_uv, 1 };
	else
		divide(voltages, min_uv, max_uv, (int)n_steps);
}
