// SPDX-License-Identifier: GPL-2.0-only
#include "board/thermal.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "board/platform.h"
#include "board/sensor.h"
#include "board/sysfs.h"

/* A trip point that is not in use reads 0 or less. */
static double lowest_limit_c(const char *zone)
{
	double lowest_c = INFINITY;

	for (int trip = 0;; trip++) {
		char name[40], type[16];
		int mc;

		snprintf(name, sizeof(name), "trip_point_%d_type", trip);
		if (sysfs_read(zone, name, type, sizeof(type)))
			return lowest_c;
		snprintf(name, sizeof(name), "trip_point_%d_temp", trip);
		if (strcmp(type, "active") != 0 && !sysfs_read_int(zone, name, &mc) && mc > 0)
			lowest_c = fmin(lowest_c, mc / 1e3);
	}
}

double thermal_headroom_c(const char *root, struct message *which)
{
	double least_c = INFINITY;
	glob_t found;

	platform_glob(&found, root, "/sys/class/thermal/thermal_zone*");
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *zone = found.gl_pathv[i];
		double limit_c = lowest_limit_c(zone);
		char type[64];
		int mc;

		if (isinf(limit_c) || sysfs_read_int(zone, "temp", &mc) ||
		    !quantity_is_plausible(TEMPERATURE, mc / 1e3) || limit_c - mc / 1e3 >= least_c)
			continue;
		least_c = limit_c - mc / 1e3;
		sysfs_read(zone, "type", type, sizeof(type));
		message_set(which, "%s is at %.0f C, and its limit is %.0f C", type, mc / 1e3,
			    limit_c);
	}
	globfree(&found);
	return least_c;
}
