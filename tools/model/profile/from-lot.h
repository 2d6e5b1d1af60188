/* SPDX-License-Identifier: GPL-2.0-only */
/* Make a lot, and from it a profile, out of a tester's readings. */
#ifndef VFCAL_MODEL_PROFILE_FROM_LOT_H
#define VFCAL_MODEL_PROFILE_FROM_LOT_H

#include "base/readings.h"
#include "model/profile/lot.h"

/* A nominal voltage or temperature of NAN takes the middle of the grid. */
int lot_from_readings(struct lot *lot, const struct readings *readings, double nominal_v,
		      double nominal_c, struct message *msg);

/* Finish a lot after impute_missing(): leave out repeated chips, and sum up the doubt. */
int lot_complete(struct lot *lot, struct message *msg);

/* The first of those, and then condense_lot(). */
int profile_from_lot(struct profile *profile, const struct readings *readings, double nominal_v,
		     double nominal_c, struct message *msg);

#endif
