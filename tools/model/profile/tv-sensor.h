/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate the die's voltage and temperature from the rings of its TV (temperature and voltage)
 * sensors.
 */
#ifndef VFCAL_MODEL_PROFILE_TV_SENSOR_H
#define VFCAL_MODEL_PROFILE_TV_SENSOR_H

#include "model/profile/profile.h"

#define TV_SENSOR_MAX_POINTS 8

/* What to add to the given voltages and temperatures. */
struct tv_offsets {
	double offset_v, offset_c;
	unsigned int outvoted; /* a bit for each sensor that was rejected */
};

/*
 * @anchor is the same chip when new, at a known point. The @n @points share one error in voltage
 * and one in temperature; a single point may start from any guess. What the lot did not vary is
 * taken as given. Returns false unless at least half of the sensors agree.
 */
bool tv_sensor_solve(const struct profile *profile, const struct sample *anchor,
		     const struct sample *points, size_t n, struct tv_offsets *offsets);

/*
 * The same, for readings as good as a tester's, from which the caller has taken the sensors' wear.
 * It is more accurate on those, and outvotes a sensor that has drifted only a little.
 */
bool tv_sensor_solve_precise(const struct profile *profile, const struct sample *anchor,
			     const struct sample *points, size_t n, struct tv_offsets *offsets);

#endif
