/* SPDX-License-Identifier: GPL-2.0-only */
/* Make a profile from a lot's readings. */
#ifndef VFCAL_MODEL_PROFILE_FROM_LOT_H
#define VFCAL_MODEL_PROFILE_FROM_LOT_H

#include "base/readings.h"
#include "model/profile/profile.h"

/* A nominal voltage or temperature of NAN takes the middle of the grid. */
int profile_from_lot(struct profile *profile, const struct readings *lot, double nominal_v,
		     double nominal_c, struct message *msg);

#endif
