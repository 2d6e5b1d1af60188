/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The range is where a profile can give a safe value: between points that its lot measured. The
 * doubt is how far it may be off there, because the lot did not measure that very point. Every
 * user of a profile takes both from here.
 */
#ifndef VFCAL_MODEL_PROFILE_RANGE_H
#define VFCAL_MODEL_PROFILE_RANGE_H

#include "model/profile/profile.h"

/* If it is empty, @low_v is INFINITY and @high_v is -INFINITY. */
struct voltage_range {
	double low_v, high_v;
};

/* Like grid_contains(), but false too in a corner of the grid that the lot left out. */
bool profile_covers(const struct profile *profile, size_t value, double voltage_v,
		    double temperature_c);
/* The voltages that are covered at every temperature of the grid from @low_c to @high_c. */
struct voltage_range profile_range(const struct profile *profile, size_t value, double low_c,
				   double high_c);

/* As a logarithm. It is 0 at a point where every chip was measured. */
double profile_doubt(const struct profile *profile, size_t value, double voltage_v,
		     double temperature_c);
double profile_point_doubt(const struct profile *profile, size_t value, size_t point);
/* The same for any curve of @speeds that is interpolated along @voltage_v. */
double interpolation_doubt(const struct axis *voltage_v, const double *speeds, double at_v);

#endif
