/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The servo turns a chip's Vmin into a plan. It adds the guard bands, divides the temperature range
 * into bands, applies the board's limits, and caps the frequency where no allowed voltage is
 * enough.
 */
#ifndef VFCAL_CONTROL_SERVO_H
#define VFCAL_CONTROL_SERVO_H

#include "control/schedule.h"
#include "model/fmax/vmin.h"

/* The most that one calibration takes off a voltage, if the regulator has a step that short. */
#define SERVO_STEP_DOWN_UV 25000

struct servo {
	const struct domain *domain;
	const struct policy *policy;
	const struct vmin_table *vmin;
	const struct schedule *schedule;
	double trial_guard_v; /* added to each voltage after interrupted trials; it moves no cap */
};

struct advice {
	struct vfcal_plan goal;
	int stock_cap_khz; /* what makes stock safe at any temperature; 0 if it is already */
	int n_safe_at_stock; /* OPPs, from the lowest, that stock voltages can run */
	double margin_v; /* by which stock clears the tightest OPP's need and droop */
};

/* These add up to a voltage of the goal. */
enum part {
	PART_NEED,
	PART_BAND,
	PART_MODEL,
	PART_WEAR,
	PART_DROOP,
	PART_RAIL,
	PART_ROUNDING,
	PART_LIMIT,
	N_PARTS,
};

/* Paths that no instrument covers may have worn this much more than those that one does. */
double servo_unseen_wear_v(const struct vmin_table *vmin);

/* The least voltage from @v up that @opp can have: one of the regulator's, or its stock. */
int servo_round_up_uv(const struct domain *domain, int opp, double v);

/* @stock_cap_khz is in force. It is lifted only when the whole guard fits again. */
void servo_advise(const struct servo *servo, int stock_cap_khz, struct advice *advice);

/* Give @band its voltages and cap. Returns how many OPPs, from the lowest, they can run. */
int servo_fill_band(const struct servo *servo, struct vfcal_band *band);

/* The next plan on the way from @present, which may have no bands. Returns whether it is there. */
bool servo_approach(const struct vfcal_plan *goal, const struct vfcal_plan *present,
		    const struct vfcal_limits *limits, struct vfcal_plan *next);

/* Whether @plan has any voltage below that of @than, or below stock if that has no bands. */
bool servo_lowers(const struct vfcal_plan *plan, const struct vfcal_plan *than,
		  const struct vfcal_limits *limits);

void servo_explain(const struct servo *servo, const struct vfcal_band *band, int opp,
		   double temperature_c, double parts_v[N_PARTS]);

#endif
