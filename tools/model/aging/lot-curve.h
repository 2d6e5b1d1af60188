/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fit a log of self-test delays, corrected by the lot's curve over voltage and temperature. Where
 * the log lacks those, the TV sensors give them.
 */
#ifndef VFCAL_MODEL_AGING_LOT_CURVE_H
#define VFCAL_MODEL_AGING_LOT_CURVE_H

#include "base/readings.h"
#include "model/aging/aging.h"
#include "model/aging/tv-correction.h"

/* TV rings are mostly idle, but they do wear, which reads as heat and hides some of the logic's. */
#define AGING_SENSOR_WEAR 0.05

/*
 * The rows come from @log, which has the profile's layout. @sensor_wear is the sensors' wear as a
 * share of the logic's.
 */
void lot_curve_fit(struct aging *aging, const struct tv_correction *correction,
		   struct reading *const *log, double sensor_wear);

#endif
