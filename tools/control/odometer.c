// SPDX-License-Identifier: GPL-2.0-only
#include "control/odometer.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void odometer_advance(struct odometer *odometer, const char *boot_id, double awake_s, double due_s)
{
	double span_s = fmax(0, awake_s - odometer->awake_s);

	if (strcmp(odometer->boot_id, boot_id) != 0) {
		odometer->powered.most_s += odometer->due_s;
		span_s = awake_s;
		snprintf(odometer->boot_id, sizeof(odometer->boot_id), "%s", boot_id);
	}
	odometer->powered.least_s += span_s;
	odometer->powered.most_s += span_s;
	odometer->awake_s = awake_s;
	odometer->due_s = due_s;
}
