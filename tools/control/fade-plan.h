/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Turn a domain's faded tunings into a plan, as the servo does a profile's Vmin. A tuning never
 * takes a voltage above stock, and moves no cap.
 */
#ifndef VFCAL_CONTROL_FADE_PLAN_H
#define VFCAL_CONTROL_FADE_PLAN_H

#include "control/fade.h"
#include "control/lifetime.h"

struct fade_planner {
	const struct domain *domain;
	const struct policy *policy;
	const struct fade *fade; /* with at least one tuning */
	double ahead_s; /* for how much more powered time the voltages must hold */
	double more_guard_v;
};

/* The lease is ahead_s. Every band keeps @cap_khz. */
void fade_plan(const struct fade_planner *planner, int cap_khz, struct vfcal_plan *plan);

/* Give one band its voltages, whatever its width. */
void fade_fill_band(const struct fade_planner *planner, struct vfcal_band *band);

/*
 * Fill in the voltages of @life, and its wear unless that is given. They hold for its years,
 * whatever the planner's own time ahead.
 */
void fade_lifetime(const struct fade_planner *planner, struct lifetime *life);

/* The need is the voltage that passed. An OPP that no tuning covers has only a limit, at stock. */
void fade_explain(const struct fade_planner *planner, const struct vfcal_band *band, int opp,
		  double temperature_c, double parts_v[N_PARTS]);

/* What a tuning now, at this temperature, would take off @band if the chip passed as it did. */
double fade_retune_gain_v(const struct fade_planner *planner, const struct vfcal_band *band,
			  int opp, double temperature_c);

/* The voltage that the first plan gives @opp, at the temperature of the newest tuning. */
int fade_fresh_uv(const struct tunings *tunings, const struct domain *domain,
		  const struct policy *policy, int opp);

#endif
