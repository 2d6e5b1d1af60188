/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate Vmin from one reading of a vendor's rings. Such a ring may stand idle and hardly wear,
 * so this is the Vmin of the chip when it was as new as the lot, and only at the lot's
 * temperatures.
 */
#ifndef VFCAL_MODEL_FMAX_RING_VMIN_H
#define VFCAL_MODEL_FMAX_RING_VMIN_H

#include "model/fmax/vmin.h"

/* Fails, naming it, if a ring gave no count or does not follow the voltage as the lot's do. */
int ring_vmin_check_sweep(const struct profile *profile, const struct sweep *sweep,
			  struct message *msg);

/* The point of @sweep that serves best, or NULL if the lot's rings were read at none of them. */
const struct sample *ring_vmin_pick(const struct profile *profile, const struct sweep *sweep);

/* How far @reading is from the temperatures of the lot; INFINITY if it is of no use. */
double ring_vmin_distance_c(const struct profile *profile, const struct sample *reading);

/* The lot must have passed sweep_fit_check_profile(), and @reading must be of use. */
int ring_vmin_estimate(struct vmin_table *vmin, const struct vmin_estimator *lot,
		       const struct domain *domain, const struct sample *reading, double sigmas,
		       struct message *msg);

#endif
