// SPDX-License-Identifier: GPL-2.0-only
#include "plan.h"

#include "words.h"

const char *vfcal_check_voltages(const int *uv, const struct vfcal_limits *limits)
{
	for (int i = 0; i < limits->n_opps; i++) {
		if (uv[i] < limits->floor_uv)
			return "a voltage is below the floor";
		if (uv[i] > limits->ceiling_uv)
			return "a voltage is above the ceiling";
		if (i && uv[i] < uv[i - 1])
			return "a voltage falls as the frequency rises";
	}
	return NULL;
}

static const char *check_band(const struct vfcal_band *band, const struct vfcal_limits *limits)
{
	if (band->low_mc < VFCAL_MIN_TEMP_MC || band->high_mc > VFCAL_MAX_TEMP_MC)
		return "a band lies outside -100 to 200 C";
	if (band->low_mc >= band->high_mc)
		return "a band is empty";
	if (band->cap_khz < 0)
		return "a cap is negative";
	return vfcal_check_voltages(band->uv, limits);
}

const char *vfcal_plan_check(const struct vfcal_plan *plan, const struct vfcal_limits *limits)
{
	if (plan->lease_s < 1 || plan->lease_s > VFCAL_MAX_LEASE_S)
		return "the lease must be from 1 s to 366 days";
	if (plan->n_bands < 1 || plan->n_bands > VFCAL_MAX_BANDS)
		return "a plan has 1 to 16 bands";
	for (int i = 0; i < plan->n_bands; i++) {
		const char *wrong = check_band(&plan->bands[i], limits);

		if (wrong)
			return wrong;
		if (i && plan->bands[i].low_mc != plan->bands[i - 1].high_mc)
			return "a band does not start where the last one ends";
	}
	return NULL;
}

static bool take_band(const char **text, struct vfcal_band *band, int n_opps)
{
	int extra;

	if (!vfcal_take_number(text, &band->low_mc) || !vfcal_take_number(text, &band->high_mc))
		return false;
	for (int i = 0; i < n_opps; i++)
		if (!vfcal_take_number(text, &band->uv[i]))
			return false;
	if (vfcal_take_word(text, "cap") && !vfcal_take_number(text, &band->cap_khz))
		return false;
	return !vfcal_take_number(text, &extra);
}

const char *vfcal_plan_parse(struct vfcal_plan *plan, const char *text,
			     const struct vfcal_limits *limits)
{
	memset(plan, 0, sizeof(*plan));
	if (!vfcal_take_word(&text, "lease_s") || !vfcal_take_number(&text, &plan->lease_s))
		return "a plan starts with 'lease_s SECONDS'";
	while (vfcal_take_word(&text, "band")) {
		if (plan->n_bands == VFCAL_MAX_BANDS)
			return "a plan has 1 to 16 bands";
		if (!take_band(&text, &plan->bands[plan->n_bands++], limits->n_opps))
			return "a band needs two temperatures and a voltage for each OPP";
	}
	if (!vfcal_is_end(text))
		return "a plan ends with 'end'";
	return vfcal_plan_check(plan, limits);
}

static size_t append(char *text, size_t size, size_t used, const char *before, int value)
{
	return used < size ? used + snprintf(text + used, size - used, "%s%d", before, value) :
			     used;
}

size_t vfcal_plan_format(char *text, size_t size, const struct vfcal_plan *plan, int n_opps)
{
	size_t used = append(text, size, 0, "lease_s ", plan->lease_s);

	for (int b = 0; b < plan->n_bands; b++) {
		used = append(text, size, used, "\nband ", plan->bands[b].low_mc);
		used = append(text, size, used, " ", plan->bands[b].high_mc);
		for (int i = 0; i < n_opps; i++)
			used = append(text, size, used, " ", plan->bands[b].uv[i]);
		if (plan->bands[b].cap_khz)
			used = append(text, size, used, " cap ", plan->bands[b].cap_khz);
	}
	if (used < size)
		used += snprintf(text + used, size - used, "\nend\n");
	return used < size ? used : size - 1;
}

const char *vfcal_cause_name(enum vfcal_cause cause)
{
	static const char *const names[] = {
		[VFCAL_CAUSE_NONE] = "none",
		[VFCAL_CAUSE_REQUEST] = "requested",
		[VFCAL_CAUSE_LEASE] = "lease-expired",
		[VFCAL_CAUSE_SUSPEND] = "suspend",
		[VFCAL_CAUSE_RAIL] = "rail-fault",
		[VFCAL_CAUSE_THERMOMETER] = "thermometer-fault",
		[VFCAL_CAUSE_CPUFREQ] = "no-cpufreq",
		[VFCAL_CAUSE_OPP_EDITED] = "opp-edited",
	};

	return names[cause];
}

void vfcal_lease_start(struct vfcal_lease *lease, const struct vfcal_plan *plan, long long now_ms)
{
	vfcal_lease_end(lease);
	lease->plan = *plan;
	lease->ends_ms = now_ms + 1000LL * plan->lease_s;
}

void vfcal_lease_end(struct vfcal_lease *lease)
{
	lease->plan.n_bands = 0;
	lease->band = VFCAL_NO_BAND;
	/* An empty window: there has been no reading yet. */
	lease->low_mc = 1;
	lease->high_mc = 0;
}

bool vfcal_lease_expired(const struct vfcal_lease *lease, long long now_ms)
{
	return lease->plan.n_bands && now_ms >= lease->ends_ms;
}

static void choose_band(struct vfcal_lease *lease, int temp_mc)
{
	const struct vfcal_band *band = lease->plan.bands;
	int first_mc = band->low_mc, last_mc = band[lease->plan.n_bands - 1].high_mc - 1;

	if (temp_mc < first_mc || temp_mc > last_mc) {
		lease->band = VFCAL_NO_BAND;
		lease->low_mc = temp_mc < first_mc ? VFCAL_MIN_TEMP_MC : last_mc + 1;
		lease->high_mc = temp_mc < first_mc ? first_mc - 1 : VFCAL_MAX_TEMP_MC;
		return;
	}
	for (lease->band = 0; temp_mc >= band->high_mc; lease->band++)
		band++;
	/* There is no hysteresis at the outer ends: beyond them is stock, at once. */
	lease->low_mc = band->low_mc - VFCAL_HYSTERESIS_MC;
	lease->high_mc = band->high_mc - 1 + VFCAL_HYSTERESIS_MC;
	if (lease->low_mc < first_mc)
		lease->low_mc = first_mc;
	if (lease->high_mc > last_mc)
		lease->high_mc = last_mc;
}

bool vfcal_lease_overshot(const struct vfcal_lease *lease, int temp_mc)
{
	return lease->low_mc <= lease->high_mc &&
	       (temp_mc < lease->low_mc - VFCAL_MAX_OVERSHOOT_MC ||
		temp_mc > lease->high_mc + VFCAL_MAX_OVERSHOOT_MC);
}

bool vfcal_lease_follow(struct vfcal_lease *lease, int temp_mc)
{
	if (temp_mc < VFCAL_MIN_TEMP_MC || temp_mc > VFCAL_MAX_TEMP_MC)
		return false;
	if (lease->plan.n_bands && (temp_mc < lease->low_mc || temp_mc > lease->high_mc))
		choose_band(lease, temp_mc);
	return true;
}

int vfcal_lease_cap_khz(const struct vfcal_lease *lease, int stock_cap_khz)
{
	return lease->band == VFCAL_NO_BAND ? stock_cap_khz :
					      lease->plan.bands[lease->band].cap_khz;
}

const int *vfcal_lease_voltages(const struct vfcal_lease *lease, const struct vfcal_limits *limits)
{
	return lease->band == VFCAL_NO_BAND ? limits->stock_uv : lease->plan.bands[lease->band].uv;
}
