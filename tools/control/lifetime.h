/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Choose one fixed voltage for each OPP that stays safe over a range of temperature for years, as
 * an overlay needs.
 */
#ifndef VFCAL_CONTROL_LIFETIME_H
#define VFCAL_CONTROL_LIFETIME_H

#include "control/servo.h"
#include "model/aging/wear-law.h"

struct lifetime {
	double low_c, high_c; /* by the thermometer */
	double years;
	struct wear_law law; /* from a burn-in; or none */
	double wear_v, likely_wear_v; /* still to come: at most, and as expected */
	int uv[VFCAL_MAX_OPPS];
	int n_safe; /* OPPs, from the lowest, that these voltages can run to the end */
};

/* Fill in the wear, for a chip that has been watched, while powered, for @watched_s. */
void lifetime_forecast(struct lifetime *life, const struct servo *servo, double watched_s);

/* Fill in the voltages. The servo's schedule is not used. */
void lifetime_plan(struct lifetime *life, const struct servo *servo);

#endif
