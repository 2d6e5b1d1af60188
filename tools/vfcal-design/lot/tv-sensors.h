/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This models the monitor block's own instruments, the temperature-voltage (TV) sensors and the
 * delay line, as chains of the library's cells.
 */
#ifndef VFCAL_DESIGN_LOT_TV_SENSORS_H
#define VFCAL_DESIGN_LOT_TV_SENSORS_H

#include "base/layout.h"
#include "vfcal-design/process/virtual-chip.h"

/* Identical cells in a row, each driving @fanout of its kind. */
struct cell_chain {
	uint32_t cell;
	double fanout;
	double stage_ps[GRID_MAX_POINTS]; /* by point: the mean of both edges */
};

struct tv_sensors {
	struct cell_chain rings[RINGS_PER_SENSOR];
	struct cell_chain line;
};

/* The three rings are those that respond to voltage and temperature most differently. */
void tv_sensors_design(struct tv_sensors *sensors, const struct process_model *process,
		       uint32_t inverter);

/* How one chip's instruments differ from the library's. */
struct tv_sensor_deviations {
	struct gate_deviation rings[SENSOR_SITES][RINGS_PER_SENSOR];
	struct gate_deviation line;
};

void tv_sensors_draw(struct tv_sensor_deviations *deviations, const struct virtual_chip *chip);

/* Fill in the step and the sensors' frequencies, at their places in @values. */
void tv_sensors_read(const struct tv_sensors *sensors,
		     const struct tv_sensor_deviations *deviations,
		     const struct process_model *process, size_t point, double age_years,
		     const struct layout *layout, double *values);

#endif
