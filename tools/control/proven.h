/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Remember the lowest voltages that have passed a trial, so that they are not on trial again. They
 * only say what needs no trial: no plan is ever made from them.
 */
#ifndef VFCAL_CONTROL_PROVEN_H
#define VFCAL_CONTROL_PROVEN_H

#include "model/domain.h"

/* All zeroes: only stock is proven. */
struct proven {
	struct vfcal_plan plan; /* with no lease and no caps */
	int n_opps, khz[VFCAL_MAX_OPPS];
	double wear_v; /* of the chip that these voltages hold for */
};

/* Forget what was proven on another OPP table, and raise the rest as the chip wears. */
void proven_update(struct proven *proven, const struct domain *domain, double wear_v);

/* @plan has passed its trial. */
void proven_add(struct proven *proven, const struct domain *domain, const struct vfcal_plan *plan,
		double wear_v);

/*
 * Raise each voltage of @plan that is lower than the proven one, the @present one and stock.
 * Returns whether there was one, which means that @plan as it came needs a trial.
 */
bool proven_hold(const struct proven *proven, const struct vfcal_plan *present,
		 const struct vfcal_limits *limits, struct vfcal_plan *plan);

#endif
