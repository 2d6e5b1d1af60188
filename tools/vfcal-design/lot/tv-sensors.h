/* SPDX-License-Identifier: GPL-2.0-only */
/* The monitor block's own instruments, built from the library: TV sensors and the delay line. */
#ifndef VFCAL_DESIGN_LOT_TV_SENSORS_H
#define VFCAL_DESIGN_LOT_TV_SENSORS_H

#include "base/layout.h"
#include "vfcal-design/process/virtual-chip.h"

/* Identical cells in a row, each driving @fanout of its kind. */
struct chain {
	uint32_t cell;
	double fanout;
	double stage_ps[LIBRARY_MAX_FILES]; /* by point: the mean of both edges */
};

struct sensors {
	struct chain rings[RINGS_PER_SENSOR];
	struct chain line;
};

/* The three rings are those that answer voltage and temperature most differently. */
void sensors_design(struct sensors *sensors, const struct factory *factory, uint32_t inverter);

/* How one chip's instruments differ from the library's. */
struct sensor_deviations {
	struct deviation rings[FACTORY_SITES][RINGS_PER_SENSOR];
	struct deviation line;
};

void sensors_draw(struct sensor_deviations *deviations, const struct specimen *specimen);

/* Fill in the step and the sensors' frequencies, at their places in @values. */
void sensors_read(const struct sensors *sensors, const struct sensor_deviations *deviations,
		  const struct factory *factory, size_t point, double age_years,
		  const struct layout *layout, double *values);

#endif
